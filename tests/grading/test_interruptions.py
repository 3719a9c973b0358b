"""Ctrl-C, a kill and a closed terminal lose no work and leave nothing behind."""

import json
import os
import signal
import subprocess
import sys
import zipfile
from functools import partial

import pytest

from tests.grading.programs import load_json, started, zipped

pty = pytest.importorskip("pty", reason="needs signals and a terminal")

SPEC = f"""\
compile = {json.dumps([sys.executable, "-S", "compiler.py"])}
[[case]]
name = "a"
source_file = "a.src"
stdout = "7"
"""
EXPORT = "Student,ID,Username,Lab\nPoints Possible,,,10\nAnn,1,ann,{}\nBo,2,bo,\n"
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}


@pytest.fixture
def root(files, tmp_path, monkeypatch):
    """Ann's compiler works. Bo's never ends, and holds a pipe open for as long as it lives."""
    os.mkfifo(tmp_path / "pipe")
    endless = f"import time\npipe = open({str(tmp_path / 'pipe')!r}, 'w')\ntime.sleep(100)"
    work = {"ann/compiler.py": "print('CODE\\niprint 7')", "bo/compiler.py": endless}
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    return files({"tests.toml": SPEC, "a.src": "", "c.zip": zipped(work), "temporary/": ""})


def interrupted(number, *options, before=lambda: None, **streams):
    arguments = ["c.zip", "--run-commands", "--jobs", "1", *options]
    heed = partial(signal.signal, number, signal.SIG_DFL)  # the tests themselves may run under nohup
    with started(*arguments, preexec_fn=heed, **(streams or QUIET)) as process, open("pipe") as pipe:
        before()
        process.send_signal(number)
        said = process.communicate(timeout=50)[1]
        assert pipe.read() == ""
    assert process.returncode == 130 and os.listdir("temporary") == []
    return said and said.decode()


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"])
def test_each_signal_writes_the_reports_and_cleans_up(root, name):
    interrupted(getattr(signal, name), "--json", "r.json")
    report = load_json(root / "r.json")
    assert (report["submissions"][0]["score"], report["unfinished"]) == (1, ["bo"])


def test_a_terminal_that_is_gone_does_not_cost_the_reports(root):
    screen, terminal = pty.openpty()
    interrupted(
        signal.SIGHUP, "--csv", "r.csv", before=lambda: os.close(screen), stdout=terminal, stderr=terminal
    )
    os.close(terminal)
    assert (root / "r.csv").read_text().splitlines()[1:] == ["ann,1,1,1"]


def test_nohup_is_respected(root):
    def ignore():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    with (
        started("c.zip", "--run-commands", "--timeout", "3", preexec_fn=ignore, **QUIET) as process,
        open("pipe"),
    ):
        process.send_signal(signal.SIGHUP)
        assert process.wait(50) == 1


def test_a_signal_before_the_work_cleans_up_too(root):
    options = ["--gradebook", "pipe", "--column", "Lab", "--filled", "f.csv"]
    with started("c.zip", "--run-commands", *options, **QUIET) as process, open("pipe", "w"):
        assert os.listdir("temporary")
        process.terminate()
        assert process.wait(50) == 130
    assert os.listdir("temporary") == []


@pytest.mark.parametrize("feedback", ["notes", "notes.zip"])
def test_older_reports_are_kept_and_the_partial_ones_go_beside_them(root, files, feedback):
    older = ["r.csv", "r.json", "r.xml", "f.csv", "notes.zip", "notes/ann.txt", "r-partial.xml"]
    files(dict.fromkeys(older, "Feedback on all") | {"g.csv": EXPORT.format("")})
    options = ["--csv", "r.csv", "--json", "r.json", "--junit", "r.xml", "--feedback", feedback]
    said = interrupted(
        signal.SIGINT, *options, "--gradebook", "g.csv", "--column", "Lab", "--filled", "f.csv"
    )
    assert {(root / name).read_text() for name in older} == {"Feedback on all"}
    assert "the partial one is in r-partial.csv" in said and "ann,1,1" in (root / "r-partial.csv").read_text()
    assert load_json(root / "r-partial.json")["unfinished"] == ["bo"] and (root / "r-partial-2.xml").exists()
    assert (root / "f-partial.csv").read_text() == EXPORT.format(10)
    folder = zipfile.Path("notes-partial.zip") if feedback == "notes.zip" else root / "notes-partial"
    assert "Score: 1/1" in (folder / "ann.txt").read_text()


def test_gradescopes_older_results_move_aside(root, files):
    endless = zipfile.Path("c.zip", "bo/compiler.py").read_text()
    files({"g.json": '{"score": 5}', "c.zip": zipped({"compiler.py": endless})})
    interrupted(signal.SIGTERM, "--gradescope", "g.json")
    assert (
        load_json(root / "g-older.json") == {"score": 5}
        and "interrupted" in load_json(root / "g.json")["output"]
    )
