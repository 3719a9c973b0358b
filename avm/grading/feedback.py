"""A text file for each student. Hidden cases are always concealed."""

import io
import os
import re
import zipfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from glob import glob
from pathlib import Path
from textwrap import indent

from avm.files.file_kinds import has_program_suffix
from avm.grading.destinations import check_destinations, copies_beside
from avm.grading.downloads import feedback_name
from avm.grading.marks import Grade
from avm.grading.reports import (
    NOT_THE_STUDENTS_FAULT,
    account,
    assembly_text,
    messages_text,
    score_text,
)
from avm.grading.submissions import Submission
from common.diagnostics import Diagnostic, Refused, printable

_ARCHIVE_COMMENT = b"Feedback from avm grade"
_HEADING = "Feedback on "
_LONGEST_NAME = 60  # characters, of up to four bytes each
_NOT_IN_A_NAME = re.compile(r"[^\w .,+@'()-]|^[. -]|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))", re.IGNORECASE)


class Feedback:
    """The files go into a folder, or into a zip file that Canvas or Moodle can import."""

    def __init__(self, path: str, submissions: Sequence[Submission], inputs: Sequence[str]) -> None:
        """Raises `Refused` if it cannot be written, or would replace a file that the grading reads."""
        self.path = path
        self.is_archive = is_feedback_archive(path)
        self.warnings: list[Diagnostic] = []
        self._names = _file_names(submissions)
        if self.is_archive:
            self._use_the_systems_names(submissions)
        else:
            self._check_folder(inputs)

    def files(self, grades: Sequence[Grade], path: str) -> Mapping[str, str | bytes]:
        """What to write for a folder or an archive at this path."""
        parts: defaultdict[str, list[str]] = defaultdict(list)
        for grade in grades:
            parts[self._names[grade.submission.owner]].append(_text(grade.concealed()))
        texts = {name: "\n\n".join(own) for name, own in parts.items()}
        if not self.is_archive:
            return {os.path.join(path, name): text for name, text in texts.items()}
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.comment = _ARCHIVE_COMMENT
            for name, text in texts.items():
                archive.writestr(printable(name), text)
        return {path: packed.getvalue()}

    def _use_the_systems_names(self, submissions: Sequence[Submission]) -> None:
        students = {each.owner: each.student for each in submissions}
        systems = {student.system for student in students.values() if student}
        can_import = systems & {"Canvas", "Moodle"}
        for owner, student in students.items():
            if name := student and feedback_name(owner, student.system):
                self._names[owner] = name
            elif can_import:
                message = f"the feedback on {owner} cannot be imported: its name lacks the ids for that"
                help = f"send {self._names[owner]} from the archive yourself"
                self.warnings.append(Diagnostic(message, self.path, severity="warning", help=help))
        if systems and not can_import:
            message = "only Canvas and Moodle can import this archive, so send its files yourself"
            self.warnings.append(Diagnostic(message, self.path, severity="warning"))

    def _check_folder(self, inputs: Sequence[str]) -> None:
        existing = os.path.abspath(self.path)
        while not os.path.lexists(existing) and existing != os.path.dirname(existing):
            existing = os.path.dirname(existing)
        if not os.path.isdir(existing):
            message = "cannot write the feedback: it needs a folder's name, or one that ends in .zip"
            raise Refused(Diagnostic(message, self.path))
        check_destinations({"--feedback": os.path.join(existing, f"{os.urandom(6).hex()}.txt")}, ())
        for path in (os.path.join(self.path, name) for name in self._names.values()):
            if os.path.lexists(path) and not _starts_as_feedback(path):
                check_destinations({"--feedback": path}, inputs)


def is_feedback_archive(path: str) -> bool:
    return path.lower().endswith(".zip") and not os.path.isdir(path)


def earlier_feedback(path: str) -> list[str]:
    """What earlier gradings wrote there and beside it. It is no student's work, and may be replaced."""
    places = [path, *copies_beside(path, "partial")]
    if is_feedback_archive(path):
        return [*filter(_is_our_archive, places)]
    texts = (os.path.join(folder, name) for folder in places for name in glob("*.txt", root_dir=folder))
    return [*filter(_starts_as_feedback, texts)]


def _is_our_archive(path: str) -> bool:
    try:
        return os.path.isfile(path) and Path(path).read_bytes().endswith(_ARCHIVE_COMMENT)
    except OSError:
        return False


def _file_names(submissions: Sequence[Submission]) -> dict[str, str]:
    """By the submissions' `owner`. No two differ only in letter case, which some systems ignore."""
    names, taken = dict[str, str](), set[str]()
    for submission in submissions:
        if submission.owner not in names:
            name = first = _NOT_IN_A_NAME.sub("_", _title(submission))
            number = 1
            while name.casefold() in taken:
                number += 1
                name = f"{first}-{number}"
            taken.add(name.casefold())
            names[submission.owner] = f"{name}.txt"
    return names


def _title(submission: Submission) -> str:
    if (student := submission.student) and student.id:
        return (
            student.id if student.name == student.id else f"{student.name[: _LONGEST_NAME - 20]}_{student.id}"
        )
    name = submission.owner
    return (os.path.splitext(name)[0] if has_program_suffix(name) else name)[-_LONGEST_NAME:]


def _starts_as_feedback(path: str) -> bool:
    try:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            return file.read(len(_HEADING)) == _HEADING.encode()
    except OSError:
        return False


def _text(grade: Grade) -> str:
    parts = [f"{_HEADING}{printable(grade.submission.name)}\nScore: {score_text(grade)}"]
    parts += [] if grade.is_complete else [NOT_THE_STUDENTS_FAULT]
    lines = []
    for case, mark in grade.marks:
        name = printable(case.name) + " (hidden)" * case.hidden
        first, _, rest = account(case, mark).partition("\n")
        lines.append(f"{name}: {'?' if mark.verdict.is_ours else mark.points(case)}/{case.points}, {first}")
        lines += [indent(rest, "  ")] if rest else []
    parts += [messages_text(grade), "\n".join(lines), *(assembly_text(*marked) for marked in grade.marks)]
    return "\n\n".join(filter(None, parts)) + "\n"
