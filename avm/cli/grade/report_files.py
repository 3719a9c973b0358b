"""The files that one grading writes. One that fails costs neither its own content nor the others."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress

from avm.cli.grade.request import Request
from avm.grading.destinations import check_destinations, free_name_beside, rescue
from avm.grading.feedback import Feedback, is_feedback_archive
from avm.grading.gradebook import Gradebook
from avm.grading.marks import Grade
from avm.grading.reports import (
    Report,
    as_csv,
    as_gradescope,
    as_json,
    as_junit,
    holds_results,
    refusal_for_gradescope,
)
from avm.grading.roster import Names
from avm.grading.submissions import Submission
from common.console import write_stream
from common.diagnostics import Diagnostic, Refused
from common.files import is_ordinary, write_files
from common.text import read_bytes, reason

_FORMATS = {"--csv": as_csv, "--json": as_json, "--junit": as_junit}


class ReportFiles:
    def __init__(self, request: Request, submissions: Sequence[Submission], inputs: Sequence[str]) -> None:
        """Raises `Refused` for whatever can be seen to fail before the work starts."""
        self._request = request
        single_files = dict(request.reports)
        if request.feedback and is_feedback_archive(request.feedback):
            single_files["--feedback"] = request.feedback
        check_destinations(single_files, inputs)
        self._gradebook = self._feedback = None
        if request.gradebook is not None:
            names = None if request.names is None else Names(read_bytes(request.names), request.names)
            export = read_bytes(request.gradebook)
            self._gradebook = Gradebook(export, request.gradebook, request.column or "", names)
        if request.feedback is not None:
            self._feedback = Feedback(request.feedback, submissions, inputs)

    def write(self, report: Report, early: "EarlyResults") -> tuple[bool, list[Diagnostic]]:
        """Gives the warnings, and False if a file could not be written where it belongs."""
        request = self._request
        written, warnings = [], list[Diagnostic]()

        def place(path: str, has_older: bool) -> str:
            """An interrupted grading never replaces an older report."""
            if not (report.unfinished and has_older):
                return path
            beside = free_name_beside(path, "partial")
            message = f"the older report is kept, and the partial one is in {beside}"
            warnings.append(Diagnostic(message, path, severity="note"))
            return beside

        for option, path in request.reports.items():
            content: str | bytes
            if option == "--gradescope":
                warnings += early.save_older() if report.unfinished else ()
                grade = report.grades[0] if report.grades else early.latest
                written.append(save(request, {path: as_gradescope(grade, len(report.spec.cases))}))
                continue
            if option == "--filled" and self._gradebook:
                content, doubts = self._gradebook.filled(report.grades, report.unfinished)
                warnings += doubts
            elif option in _FORMATS:
                content = "\ufeff" * (option == "--csv" and request.excel) + _FORMATS[option](report)
            else:
                continue
            written.append(save(request, {place(path, _holds_something(path)): content}))
        if feedback := self._feedback:
            waiting = {submission.owner for submission in report.unfinished}
            grades = [grade for grade in report.grades if grade.submission.owner not in waiting]
            older = feedback.files(grades, feedback.path) if waiting else ()
            path = place(feedback.path, any(map(_holds_something, older)))
            written.append(save(request, feedback.files(grades, path)))
            warnings += feedback.warnings
        return all(written), warnings


def _holds_something(path: str) -> bool:
    return path != "-" and is_ordinary(path) and os.path.isfile(path) and os.path.getsize(path) > 0


class EarlyResults:
    """Keeps a valid results.json on disk, since Gradescope may end the command at any moment."""

    def __init__(self, request: Request) -> None:
        self._path = request.reports.get("--gradescope", "-")
        self.latest: Grade | None = None
        # It is not yet known which files the grading reads, so only earlier results may be replaced.
        self._is_harmless = not os.path.exists(self._path) or holds_results(self._path)
        self._older = b""
        if self._is_harmless:
            self._older = read_bytes(self._path) if _holds_something(self._path) else b""
            self._write(as_gradescope(None, 0))

    def save_older(self) -> list[Diagnostic]:
        """After an interruption. Gradescope reads only this name, so here it is the older file that moves."""
        if not self._older:
            return []
        beside = free_name_beside(self._path, "older")
        try:
            write_files({beside: self._older})
        except Refused as refusal:
            return [*refusal.diagnostics]
        return [Diagnostic(f"the older results are kept in {beside}", self._path, severity="note")]

    def update(self, grade: Grade, cases: int) -> None:
        self.latest = grade
        self._write(as_gradescope(grade, cases))

    def refuse(self, messages: Sequence[Diagnostic]) -> None:
        if self._is_harmless and self.latest is None:
            self._write(refusal_for_gradescope(messages))

    def _write(self, text: str) -> None:
        if self._path != "-" and is_ordinary(self._path):
            with suppress(Refused):  # the last write reports it
                write_files({self._path: text})


def save(request: Request, files: Mapping[str, str | bytes]) -> bool:
    """All of the files, with any folders that they need. If that fails they go elsewhere, and it is False."""
    try:
        if "-" in files:
            content = files["-"]
            data = content if isinstance(content, bytes) else content.encode("utf-8", "backslashreplace")
            with suppress(BrokenPipeError):
                write_stream(1, data)
        else:
            for folder in filter(None, {*map(os.path.dirname, files)}):
                os.makedirs(folder, exist_ok=True)
            write_files(files)
    except OSError as error:
        refusal = Refused(Diagnostic(f"cannot write: {reason(error)}", error.filename or "<stdout>"))
    except Refused as failure:
        refusal = failure
    else:
        return True
    request.tell(*rescue(files, refusal))
    return False
