"""Amounts of memory, as people write them."""

import pytest

import mpigraph as mg
from mpigraph.parallel.memory import parse_bytes


def test_amounts_are_read_in_binary_and_decimal_units():
    amounts = {1000: 1000, "2k": 2048, "2kB": 2000, "1.5GiB": 3 << 29, "1e9": 10**9}
    assert {written: parse_bytes(written) for written in amounts} == amounts


def test_what_is_no_amount_is_refused_with_an_example():
    with pytest.raises(mg.InputError, match="500M"):
        parse_bytes("lots")


def test_less_than_a_byte_of_memory_is_too_little():
    with pytest.raises(mg.InputError, match="a rank may use 1 bytes"):
        mg.apsp(mg.read("dense:n=100"), method="floyd", memory="0.5")
