"""Submissions to an exercise, which is to double a number, and ways to grade them."""

import io
import json
import os
import subprocess
import sys
import tarfile
import zipfile

from avm.grading.archives import Scratch
from avm.grading.assembling import with_data_objects
from avm.grading.cases import Case, Settings
from avm.grading.downloads import by_student
from avm.grading.grader import grade_class
from avm.grading.marks import Grade, Mark, Verdict
from avm.grading.spec_reader import read_spec
from avm.grading.submissions import FileTree, Submission, find_submissions
from tests.support import command

DOUBLE = "CODE\niread r0\nimul 2, r0\niprint r0\n"
SQUARE = "CODE\niread r0\nimul r0, r0\niprint r0\n"
ENDLESS = "CODE\nagain: bra again\n"
CHATTY = "CODE\nagain: iprint 1234\nbra again\n"
GROWING = 'STRING\ns: "ab"\nCODE\nicopy s, r0\nagain: sadd [r0], [r0]\nbra again\n'
FAULTY = "CODE\niread r0\nidiv r1, r0\n"
MISSPELT = "CODE\niprnt r0\n"

SPEC = """\
machine = "ace"
max_steps = 5000
max_output = 1000

[[case]]
name = "two"
stdin = "2"
stdout = "4"

[[case]]
name = "three"
stdin = "3"
stdout = "6"
"""


def graded(*paths, **settings):
    """The grades by name, from the library and against tests.toml."""
    spec = with_data_objects(read_spec("tests.toml"), Settings())
    with Scratch() as scratch:
        found = find_submissions(paths, FileTree(scratch, None, spec.files, spec.commands))
        grades = grade_class(spec, found.submissions, Settings(**settings))
        return {grade.submission.name: grade.with_paths(scratch.shown) for grade in grades}


def scored(submission, points):
    """A grade of so many points out of three, without running anything."""
    verdicts = [Verdict.PASSED if number < points else Verdict.WRONG for number in range(3)]
    return Grade(submission, [(Case(str(n)), Mark(verdict)) for n, verdict in enumerate(verdicts)])


def named(name, points):
    """Likewise, for a file or a folder/ of that name in a class's folder."""
    path = name.removesuffix("/")
    student = next(iter(by_student([path])), None)
    return scored(Submission(path, path, owner=path, student=student, is_folder=path != name), points)


def search(paths, **keywords):
    """With the paths as the user sees them."""
    with Scratch() as scratch:
        found = find_submissions(paths, FileTree(scratch, **keywords))
        return found._replace(submissions=[s._replace(path=scratch.shown(s.path)) for s in found.submissions])


def found(*paths, **keywords):
    """The program of each row."""
    submissions = search(paths, **keywords).submissions
    return {each.name: None if each.missing else each.path.replace(os.sep, "/") for each in submissions}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(files, mode="w:gz"):
    """A name may be a `TarInfo`, for a link."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=mode) as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name) if isinstance(name, str) else name
            content = text.encode() if isinstance(text, str) else text
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


def under(folder, files):
    return {f"{folder}/{name}": content for name, content in files.items()}


def details(grade):
    return [mark.detail for _, mark in grade.marks]


def verdicts(grades):
    return {name: [mark.verdict for _, mark in grade.marks] for name, grade in grades.items()}


def grade(*arguments):
    return command("avm", "grade", "tests.toml", *arguments)


def started(*arguments, **keywords):
    """The command, still running."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "avm", "grade", "tests.toml", *arguments], **keywords
    )


def load_json(path):
    return json.loads(path.read_text())
