"""Checkpoints of versions 2 and 3 resume, to the bytes that the release which wrote them would have given."""

import json
import shutil
from pathlib import Path

import pytest
from checkpointing import on_root
from stored_runs import RUNS, digest_of, folder_of

import mpigraph as mg

DIGESTS = json.loads(Path(__file__).with_name("stored_runs.json").read_text())


@pytest.mark.parametrize("name", RUNS)
def test_a_stored_checkpoint_resumes_whole(name, folder, notes):
    solve, graph, options = RUNS[name]
    on_root(lambda: shutil.copytree(folder_of(name), folder, dirs_exist_ok=True))
    assert f"v{json.loads(max(folder.glob('*.json')).read_text())['version']}" == name[:2]
    with_any_memory = {option: value for option, value in options.items() if option != "memory"}
    resumed = solve(mg.read(graph), checkpoint=folder, **with_any_memory)
    assert resumed.summary["resumed"] > 0
    assert digest_of(resumed) == DIGESTS[name]
    assert ("exact limit" in notes()) == (name in ("v3/float-limit", "v3/centrality-limit"))
    resumed.verify()
