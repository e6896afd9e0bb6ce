"""Messages and files whose sizes do not fit a 32-bit count."""

import numpy as np
import pytest
from launching import python, summary

pytestmark = pytest.mark.long

HUGE_MESSAGE = """
import numpy as np
from mpigraph.parallel.team import Team
team, size = Team.of(), 2**31 + 12345
data = np.zeros(size, np.uint8)
marks = [0, 2**30, 2**31 - 1, 2**31, size - 1]
data[marks] = [1, 2, 3, 4, 5] if team.is_root else 0
team.transfer({1: data} if team.is_root else {}, {} if team.is_root else {0: data})
assert data[marks].tolist() == [1, 2, 3, 4, 5]
data[marks] *= team.rank + 1
assert team.broadcast(data, 1)[marks].tolist() == [2, 4, 6, 8, 10]
print(team.rank)
"""


def test_a_message_above_2_gib_arrives_whole():
    printed = python(2, "-c", HUGE_MESSAGE)
    assert printed.split() in (["0", "1"], ["1", "0"], ["01"], ["10"])  # the ranks' lines may run together


def test_a_matrix_file_above_2_gib_is_written_and_read_back():
    side = 130
    last = side**2 - 1
    diameter = 2 * side - 2
    summary(2, "apsp", f"grid:side={side},weights=none", "-o", "huge.npy")
    matrix = np.load("huge.npy", mmap_mode="r")
    assert matrix.nbytes > 2**31
    assert matrix[last].tolist() == [diameter - v // side - v % side for v in range(side**2)]
    back = summary(1, "sssp", "huge.npy", "--source", last)
    assert back["max_distance"] == diameter
    assert back["sum_distance"] == matrix[last].sum()
