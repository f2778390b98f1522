"""Programs written against the release keep working.

This is the one test whose expected values come from our own code: record.py takes them from the release.
Left open are the wording of messages, the layout of text, the values of estimates, the r and q that are
chosen, and which equations are refused as unsupported.
"""

import json
import shutil
from pathlib import Path

import pytest

from tests.release import commands, files, library, roots
from tests.release.values import differences, plain

HERE = Path(__file__).parent
RECORDED = json.loads((HERE / "recorded.json").read_text())
USES = library.USES | files.USES | roots.USES | commands.USES


@pytest.mark.filterwarnings("ignore::symbolic_hybrid.HybridWarning")
@pytest.mark.parametrize("name", RECORDED | USES)
def test_as_in_the_release(name, tmp_path, monkeypatch):
    shutil.copytree(HERE / "stored", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    assert list(differences(plain(USES[name]()), RECORDED[name])) == []


@pytest.mark.parametrize(
    "found",
    [
        {},
        {"Y": []},
        {"Y": ["Float 0.5"]},
        {"Y": [0.5]},
        {"Y": ["mpf 0.500000000000000000000000001"]},
    ],
)
def test_a_change_is_seen(found):
    assert list(differences(found, {"Y": ["mpf 0.5"]}))
