"""What each student is told, and the archive that a course system imports."""

import os
import zipfile

import pytest

from tests.grading.programs import DOUBLE, FAULTY, SPEC, SQUARE, grade, load_json, under, zipped


def test_feedback_is_a_file_a_student_and_gives_no_hidden_case_away(files):
    spec = SPEC + '[[case]]\nname = "h"\nhidden = true\nstdin = "271"\nstdout = "542"\n'
    work = {"ann.asm": SQUARE, "Ann/a.asm": FAULTY, "Ann/b.asm": DOUBLE, "x_1_2_p.asm": DOUBLE}
    root = files({"tests.toml": spec} | under("c", work))
    for _ in range(2):  # the first files are no submissions the second time
        assert "4 submissions" in grade("c", "--feedback", "c/notes", "--show-hidden").stdout
    texts = {name: (root / "c/notes" / name).read_text() for name in os.listdir("c/notes")}
    assert sorted(texts) == ["Ann.txt", "ann-2.txt", "x_1.txt"]
    assert "Score: 1/3" in texts["ann-2.txt"] and 'got:      "9"' in texts["ann-2.txt"]
    assert "Ann/a.asm" in texts["Ann.txt"] and "Ann/b.asm" in texts["Ann.txt"]
    assert not [secret for secret in ("271", "542", "73441") if secret in str(texts)]


def test_feedback_never_replaces_a_submission(files):
    root = files({"tests.toml": SPEC, "c/ann/p.asm": DOUBLE, "c/ann.txt": "CODE\ntypos\n"})
    assert "would replace" in grade("c", "--feedback", "c").stderr
    assert "folder's name" in grade("c", "--feedback", "tests.toml/notes").stderr
    assert (root / "c/ann.txt").read_text() == "CODE\ntypos\n"


def unpacked(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@pytest.mark.parametrize(
    ("names", "left_out"),
    [
        (
            {
                "one_11_901_p.asm": "one_11_901_feedback.txt",
                "twö_LATE_12_902_my_link.asm": "twö_LATE_12_902_feedback.txt",
                "team_2_102_9002_p.asm": "team_2_102_9002_feedback.txt",
                "anon_Xy7_906_p.asm": "anon_Xy7_906_feedback.txt",
                "three_13_text.html": "three_13.txt",
            },
            "three_13_text.html",
        ),
        (
            {
                "Ann Lee_501_assignsubmission_file/p.asm": "Ann Lee_501_assignsubmission_file/feedback.txt",
                "Bö_502_assignsubmission_file_/p.asm": "Bö_502_assignsubmission_file_/feedback.txt",
                "Cy_503_assignsubmission_file_p.asm": "Cy_503_assignsubmission_file_feedback.txt",
                "Di_504_assignsubmission_onlinetext/t.html": "Di_504_assignsubmission_file/feedback.txt",
                "Default group_assignsubmission_file/p.asm": "Default group_assignsubmission_file.txt",
            },
            "Default group_assignsubmission_file",
        ),
        (
            {f"Lab_{name}_attempt_2026-10-01-10-00-00_p.asm": f"{name}.txt" for name in ("ann", "bo")},
            "only Canvas and Moodle",
        ),
    ],
    ids=["Canvas", "Moodle", "Blackboard"],
)
def test_an_archive_has_the_names_that_the_system_imports(files, names, left_out):
    files({"tests.toml": SPEC, "d.zip": zipped(dict.fromkeys(names, DOUBLE))})
    done = grade("d.zip", "--feedback", "notes.zip")
    texts = unpacked("notes.zip")
    assert sorted(texts) == sorted(names.values())
    for upload, name in names.items():
        assert texts[name].startswith(f"Feedback on {upload.partition('/')[0]}\n")
    assert done.stderr.count("warning:") == 1 and left_out in done.stderr


def test_an_archive_is_no_submission_and_replaces_none(files):
    work = zipped({"p.asm": DOUBLE})
    root = files({"tests.toml": SPEC, "c/ann.zip": work, "c/bo.asm": DOUBLE, "old.zip/": ""})
    for _ in range(2):
        assert "2 submissions" in grade("c", "--feedback", "c/notes.zip").stdout
    assert sorted(unpacked("c/notes.zip")) == ["ann.zip.txt", "bo.txt"]
    for paths in ("c", "c/ann.zip"):
        assert "would replace" in grade(paths, "--feedback", "c/ann.zip").stderr
    assert (root / "c/ann.zip").read_bytes() == work
    assert grade("c/bo.asm", "--feedback", "old.zip").code == 0 and os.listdir("old.zip") == ["bo.txt"]


def test_a_visible_case_shows_its_input(files):
    spec = '[[case]]\nname = "long"\nstdin = "5\\n6\\n"\ninitial = { r7 = 1 }\nstdout = "10"\n'
    root = files({"tests.toml": SPEC + spec, "a.asm": SQUARE})
    done = grade("a.asm", "--feedback", "notes", "--junit", "r.xml", "--gradescope", "g.json")
    on_gradescope = "".join(test["output"] for test in load_json(root / "g.json")["tests"])
    for text in (
        done.stdout,
        (root / "notes/a.txt").read_text(),
        (root / "r.xml").read_text(),
        on_gradescope,
    ):
        assert all(shown in text for shown in ('input: "3"', "1 | 5\n", "2 | 6\n", "initial: r7 = 1"))
