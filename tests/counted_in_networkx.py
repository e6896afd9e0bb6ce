"""A pytest plugin that counts how many of NetworkX's own tests have a call answered by the backend."""

import os

from mpigraph.compat.for_networkx import backend, backend_info

tests = set()
functions = set()


def counted(name):
    function = getattr(backend, name)

    def call(*arguments, **keywords):
        is_declined = False
        try:
            return function(*arguments, **keywords)
        except NotImplementedError:
            is_declined = True
            raise
        finally:
            if not is_declined:
                tests.add(os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")[0])
                functions.add(name)

    return call


for name in backend_info()["functions"]:
    setattr(backend, name, counted(name))


def pytest_terminal_summary(terminalreporter):
    missed = sorted(backend_info()["functions"].keys() - functions)
    terminalreporter.write_line(f"{len(tests - {''})} tests reached mpigraph; never reached: {missed}")
