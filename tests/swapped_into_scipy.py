"""A pytest plugin that puts mpigraph's functions in the place of SciPy's, before SciPy's own tests import them."""

from collections import Counter
from functools import wraps

from scipy.sparse import csgraph as theirs
from scipy.sparse.csgraph import _min_spanning_tree

from mpigraph import csgraph as ours

NAMES = [name for name in theirs.__all__ if getattr(ours, name) is not getattr(theirs, name)]
calls = Counter()


def counted(function):
    @wraps(function)
    def call(*arguments, **keywords):
        calls[function.__name__] += 1
        return function(*arguments, **keywords)

    return call


for name in NAMES:
    setattr(theirs, name, counted(getattr(ours, name)))
_min_spanning_tree.minimum_spanning_tree = theirs.minimum_spanning_tree  # one test imports it from there


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"swapped {len(NAMES)} functions, which had {calls.total()} calls")
