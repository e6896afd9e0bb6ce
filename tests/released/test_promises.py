"""What has been released keeps working. promises.py says what is pinned, and what is free to change."""

import json
import logging
import sys
from pathlib import Path

import promises
import pytest

import mpigraph as mg

RELEASED = json.loads(Path(__file__).with_name("promises.json").read_text(encoding="utf-8"))

# These keep their old default, except where the data leave it in doubt. docs/changes.md gives the upgrade step.
NOW_ASKED_FOR = {("read", "duplicates"), ("from_scipy", "duplicates"), ("from_points", "metric")}


def assert_takes_the_same_calls(name, now, then):
    """New parameters need defaults, and must not move the old ones."""
    positional = [parameter for parameter in then if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional, name
    then = [[title, kind, "None" if (name, title) in NOW_ASKED_FOR else default] for title, kind, default in then]
    assert [parameter for parameter in then if parameter not in now] == [], name
    assert [parameter for parameter in now if parameter not in then and parameter[2] is None] == [], name


@pytest.mark.parametrize("kind", ["functions", "objects"])
def test_names_and_signatures(kind):
    offered = getattr(promises, kind)()
    for name, parameters in RELEASED[kind].items():
        assert_takes_the_same_calls(name, offered[name], parameters)


def test_classes_keep_their_bases():
    offered = promises.classes()
    assert [name for name, bases in RELEASED["classes"].items() if not set(bases) <= set(offered[name])] == []


def test_commands_options_and_choices():
    offered = promises.options()
    assert [name for name, form in RELEASED["options"].items() if not set(form) <= set(offered[name])] == []


@pytest.mark.parametrize("line", RELEASED["keys"])
def test_keys_of_summaries(line, folder):
    assert set(RELEASED["keys"][line]) <= set(promises.keys_of(promises.summary_of(line, folder)))


@pytest.mark.parametrize("line", RELEASED["runs"])
def test_summaries_and_output_bytes(line, folder):
    released, outcome = RELEASED["runs"][line], promises.outcome(line, folder)
    for key, value in released.items():
        assert outcome[key] == (pytest.approx(value, rel=1e-12) if isinstance(value, float) else value), key


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (mg.Error, 1),
        (mg.InputError, 2),
        (mg.CycleError, 3),
        (mg.NegativeCycleError, 3),
        (mg.VerificationError, 4),
        (mg.StoppedError, 75),
    ],
)
def test_exit_codes(error, status, monkeypatch):
    from mpigraph.cli import main

    def fail(*_, **__):
        raise error("planted")

    monkeypatch.setattr(mg, "bfs", fail, raising=False)
    monkeypatch.setattr(sys, "argv", ["mpigraph", "bfs", "grid:side=2"])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with pytest.raises(SystemExit) as leaving:
        main()
    assert leaving.value.code == status


@pytest.fixture(autouse=True)
def logging_put_back(monkeypatch):
    """The command line takes over the package's logger."""
    log = logging.getLogger("mpigraph")
    monkeypatch.setattr(log, "handlers", [])
    monkeypatch.setattr(log, "propagate", True)
    yield
    log.setLevel(logging.NOTSET)
