"""A report that cannot be written. On Windows, one that is open in Excel cannot even be opened."""

import builtins
import os
import tempfile

import pytest

from avm import Refused
from avm.cli.grade import app
from avm.grading.destinations import check_destinations
from common.files import Replacement
from tests.grading.programs import DOUBLE, SPEC


def test_it_is_found_before_the_work(files, monkeypatch):
    def locked(path, mode="r", real=open, **keywords):
        if not mode.startswith("r"):
            raise PermissionError(13, "Permission denied")
        return real(path, mode, **keywords)

    files({"marks.csv": "old"})
    with monkeypatch.context() as patch, pytest.raises(Refused, match="Excel"):
        patch.setattr(builtins, "open", locked)
        check_destinations({"--csv": "marks.csv"}, ())


def test_if_it_is_opened_meanwhile_the_results_go_elsewhere(files, monkeypatch, capfd):
    def replace(source, target, real=os.replace):
        if os.path.basename(target) == "marks.csv" or "notes" in target:
            raise PermissionError(13, "Permission denied")
        real(source, target)

    root = files(
        {"tests.toml": SPEC, "c/a.asm": DOUBLE, "c/b.asm": DOUBLE, "marks.csv": "old", "temporary/": ""}
    )
    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(tempfile, "tempdir", str(root / "temporary"))
    with pytest.raises(SystemExit) as leaving:
        app(["tests.toml", "c", "--csv", "marks.csv", "--feedback", "notes"])
    said = capfd.readouterr().err
    assert leaving.value.code == 1 and (root / "marks.csv").read_text() == "old"
    assert "saved in marks-2.csv" in said and "a.asm,2,2" in (root / "marks-2.csv").read_text()
    (folder,) = (root / "temporary").iterdir()
    assert f"saved in {folder}" in said and sorted(os.listdir(folder)) == ["a.txt", "b.txt"]


def test_on_a_full_disk_the_older_report_stays_and_the_results_are_shown(files, monkeypatch, capfd):
    def write(self, text):
        raise OSError(28, "No space left on device")

    root = files({"tests.toml": SPEC, "a.asm": DOUBLE, "marks.csv": "old", "temporary/": ""})
    monkeypatch.setattr(Replacement, "write", write)
    monkeypatch.setattr(tempfile, "tempdir", str(root / "temporary"))
    with pytest.raises(SystemExit) as leaving:
        app(["tests.toml", "a.asm", "--csv", "marks.csv"])
    assert leaving.value.code == 1 and (root / "marks.csv").read_text() == "old"
    assert "a.asm,2,2,1,1" in capfd.readouterr().err
