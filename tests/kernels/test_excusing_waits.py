import logging

import pytest

from mpigraph.logs import excuse_wait, log


@pytest.mark.parametrize(
    ("is_terminal", "level", "is_shown"),
    [(True, logging.NOTSET, True), (False, logging.NOTSET, False), (True, logging.WARNING, False)],
)
def test_compiling_is_told_unasked_only_to_a_person(is_terminal, level, is_shown, monkeypatch, caplog):
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    before = log.level
    log.setLevel(level)
    excuse_wait("compiling")
    log.setLevel(before)
    assert ("compiling" in caplog.text) == is_shown
