"""A failure of this computer is no student's result."""

import json
import os
import subprocess
import sys

import pytest

from tests.grading.programs import DOUBLE, SPEC, grade, load_json, started, zipped

resource = pytest.importorskip("resource")

ROOM = 50_000
LARGE = DOUBLE + "# padding\n" * ROOM
EXPORT = "Student,ID,SIS Login ID,Lab\nPoints Possible,,,10\nAnn,1,ann,{}\nBo,2,bo,{}\n"
REPORTS = ["-q", "--gradebook", "g.csv", "--column", "Lab", "--filled", "f.csv", "--csv", "r.csv"]
REPORTS += ["--json", "r.json", "--junit", "r.xml", "--feedback", "notes"]


def with_little_room(*arguments):
    """No file may grow past `ROOM`, so a write fails as it does on a full disk. Gives what was printed."""

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (ROOM, ROOM))

    with started(*arguments, preexec_fn=limit, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        return [text.decode() for text in process.communicate(timeout=100)]


def assert_only_ann_is_ungraded(root, stdout, stderr):
    assert (root / "f.csv").read_text() == EXPORT.format(7, 10)
    assert "warning: not graded, through no fault" in stderr and "stays as it was" in stderr
    assert "1 not graded" in stdout and "?/" in stdout
    ann, bo = load_json(root / "r.json")["submissions"]
    assert (ann["graded"], bo["graded"], ann["cases"][0]["verdict"]) == (False, True, "not graded")
    assert (root / "r.csv").read_text().splitlines()[1].split(",")[1] == ""
    assert 'failures="0"' in (root / "r.xml").read_text() and "<error" in (root / "r.xml").read_text()
    assert "no fault of your program" in min((root / "notes").iterdir()).read_text()


@pytest.mark.parametrize(
    "work",
    [
        {"c": None, "ann.asm": LARGE, "bo.asm": DOUBLE},
        {"c": None, "ann/p.asm": DOUBLE, "ann/lib/data.inc": LARGE, "bo/p.asm": DOUBLE},
        {"c": None, "ann_1_8_p.asm": LARGE, "bo_2_9_p.asm": DOUBLE},
        {"c": None, "ann.zip": zipped({"p.asm": LARGE}, 0), "bo.asm": DOUBLE},
        {"c/ann.zip": zipped({"p.asm": LARGE}), "c/bo.asm": DOUBLE},
        {"c/ann_1_8_p.asm": LARGE, "c/bo_2_9_p.asm": DOUBLE},
    ],
    ids=["file", "library", "download", "inner archive", "own archive", "copy"],
)
def test_a_program_that_finds_no_room_keeps_its_cell(files, work):
    packed = {"c.zip": zipped({name: text for name, text in work.items() if text})} if "c" in work else None
    root = files({"tests.toml": SPEC, "g.csv": EXPORT.format(7, "")} | (packed or work))
    assert_only_ann_is_ungraded(root, *with_little_room("c.zip" if packed else "c", *REPORTS))


@pytest.mark.parametrize(
    ("ann", "top", "expects"),
    [
        (f"print('CODE\\niprint 7' + '\\n' * {2 * ROOM})", "", 'stdout = "7"'),
        (f"import os; os.write(1, b'CODE' + b'\\n' * {2 * ROOM} + b'iprint 7')", "", 'stdout = "7"'),
        (f"print('\\n' * {2 * ROOM})", "", "exit = 1"),
        (f"open('x.o', 'w').write(' ' * {2 * ROOM})", "build = {}", 'stdout = "7"'),
        ("#" * 2 * ROOM, "", 'stdout = "7"'),
    ],
    ids=["fails", "writes less", "seems to refuse", "build", "copy"],
)
def test_a_compiler_that_finds_no_room_keeps_its_cell(files, ann, top, expects):
    command = json.dumps([sys.executable, "-S", "compiler.py"])
    spec = (
        f'{top.format(command)}\ncompile = {command}\n[[case]]\nname = "a"\nsource_file = "a.src"\n{expects}'
    )
    bo = "raise SystemExit(1)" if "exit" in expects else "print('CODE\\niprint 7')"
    work = {"c/ann/compiler.py": ann, "c/bo/compiler.py": bo}
    root = files({"tests.toml": spec, "a.src": "", "g.csv": EXPORT.format(7, "")} | work)
    assert_only_ann_is_ungraded(root, *with_little_room("c", "--run-commands", "--jobs", "1", *REPORTS))


def test_a_compiler_cannot_just_claim_that_the_disk_is_full(files):
    spec = f'compile = {json.dumps([sys.executable, "c.py"])}\n[[case]]\nname = "a"\nsource_file = "a.src"'
    files({"tests.toml": spec, "a.src": "", "ann/c.py": "raise SystemExit('No space left on device')"})
    assert "did not compile" in grade("ann", "--run-commands").stdout


def test_gradescope_tells_the_student_that_it_is_not_the_mark(files):
    root = files({"tests.toml": SPEC, "up/w.zip": zipped({"p.asm": LARGE})})
    with_little_room("up", "--gradescope", "g.json")
    assert "no fault of your program" in load_json(root / "g.json")["output"]


@pytest.mark.skipif(os.geteuid() == 0, reason="root may read any file")
@pytest.mark.parametrize("locked", ["c/ann", "c/ann/p.asm"])
def test_work_that_may_not_be_read_keeps_its_cell(files, locked):
    root = files(
        {"tests.toml": SPEC, "g.csv": EXPORT.format(7, ""), "c/ann/p.asm": DOUBLE, "c/bo.asm": DOUBLE}
    )
    os.chmod(locked, 0)
    done = grade("c", *REPORTS)
    os.chmod(locked, 0o700)
    assert_only_ann_is_ungraded(root, done.stdout, done.stderr)
