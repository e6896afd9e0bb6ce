"""A kernel runs only the variant that fits its arguments, and its file's name follows what it is made from."""

from typing import NamedTuple

import numpy as np
import pytest

from mpigraph.kernels import loader, variants
from mpigraph.kernels.dependencies import kernel_digest
from mpigraph.kernels.jit import inline, kernel, record

pytestmark = pytest.mark.floors


class Span(NamedTuple):
    low: int
    high: int


class Backwards(NamedTuple):
    high: int
    low: int


@kernel
def ends(matrix):
    return matrix[0, 1], matrix[-1, 0]


@kernel
def width(span):
    return span.high - span.low


@kernel
def echo(number):
    return number


@kernel
def clear(items):
    if len(items) == 0:
        raise IndexError("nothing to clear")
    items[0] = 0


def unaligned(matrix):
    room = np.zeros(matrix.nbytes + 1, np.uint8)[1:].view(matrix.dtype).reshape(matrix.shape)
    room[...] = matrix
    return room


def test_each_dtype_and_layout_gets_its_own_variant():
    whole = np.arange(24).reshape(4, 6) - 9
    layouts = [whole, whole.T, whole[::2, ::3], whole[::-1], np.broadcast_to(whole[0], (3, 6)), unaligned(whole)]
    types = [whole.astype(dtype) for dtype in (np.int32, np.uint32, np.float32, np.float64)]
    for matrix in 2 * [*layouts, *types]:  # the second time, all variants are there to be mistaken for each other
        assert ends(matrix) == (matrix[0, 1], matrix[-1, 0])


def test_tuples_and_records_are_told_apart_by_their_fields():
    spans = [Span(1, 5), Backwards(5, 1), Span(1.5, 5.5), record(low=1, high=5), record(high=5, low=1)]
    spans += [record(low=np.int32(1), high=np.int32(5)), record(low=1.0, high=5.0)]
    assert [width(span) for span in 2 * spans] == [4] * 14


def test_numbers_keep_their_values():
    numbers = [-3, 2**63 - 1, 0.1, True, False, None, np.uint64(2**64 - 1), np.int8(-3), np.float32(0.1), np.True_]
    for number in 2 * numbers:
        plain = number.item() if isinstance(number, np.generic) else number
        assert (echo(number), type(echo(number))) == (plain, type(plain))
    with pytest.raises(OverflowError):
        echo(2**63)


@pytest.mark.parametrize("items", [[1], "1", np.ones(1, ">i8"), np.ma.array([1], mask=[True])], ids=repr)
def test_what_no_variant_can_take_is_refused(items):
    clear(np.ones(1, np.int64))
    with pytest.raises(TypeError, match="a kernel takes"):
        clear(items)


def test_a_read_only_array_is_not_written():
    items = np.ones(1, np.int64)
    clear(items.copy())
    items.flags.writeable = False
    with pytest.raises(Exception, match=r"readonly|immutable"):
        clear(items)
    assert items[0] == 1


def test_an_exception_comes_out_whole():
    with pytest.raises(IndexError, match="nothing to clear"):
        clear(np.ones(0, np.int64))


def test_llvm_loads_the_same_file_where_our_loader_cannot(monkeypatch):
    monkeypatch.setattr(loader, "_load_directly", lambda code: None)
    monkeypatch.setattr(variants, "_loaded", {})
    assert kernel(width.py_func)(Span(2, 9)) == 7


SOURCE = '''
STEP = 3
UNUSED = 4
TABLE = np.array([1, 2])

@inline
def helper(x):
    """Words."""
    return x + STEP + TABLE[0]

@inline
def other(x):
    return -x

def caller(x):
    return 2 * helper(x)
'''


def digest_after(old, new):
    namespace = {"__name__": "edited", "inline": inline, "np": np}
    exec(SOURCE.replace(old, new), namespace)
    return kernel_digest(namespace["caller"])


@pytest.mark.parametrize("edit", [("2 *", "3 *"), ("x + STEP", "x - STEP"), ("= 3", "= 3.0"), ("[1, 2]", "[1, 3]")])
def test_an_edit_that_can_change_the_code_changes_the_digest(edit):
    assert digest_after(*edit) != digest_after("", "")


@pytest.mark.parametrize(
    "edit", [("Words", "Others"), ("= 4", "= 5"), ("-x", "~x"), ("\ndef caller", "\n\ndef caller")]
)
def test_any_other_edit_does_not(edit):
    assert digest_after(*edit) == digest_after("", "")
