"""Gradescope's results.json, for one submission. Students read it, so hidden cases are always concealed."""

import json
import os
from collections.abc import Sequence

from avm.grading.marks import Grade, Mark, total
from avm.grading.reports.summary import NOT_THE_STUDENTS_FAULT, account, assembly_text, messages_text
from avm.grading.specs.cases import Case
from common.diagnostics import Diagnostic, Refused, counted, printable
from common.text import read_text

_MOST_MESSAGES = 10


def as_gradescope(grade: Grade | None, cases: int) -> str:
    """The grade may be missing or hold only the first of the cases, as the file is written after each."""
    if grade is None:
        return _results(0, "The grading was interrupted before any case had ended.", [])
    output = messages_text(grade)
    if not grade.is_complete:
        output = f"{NOT_THE_STUDENTS_FAULT}\n{output}"
    if left := cases - len(grade.marks):
        output += f"\nThe grading was interrupted with {counted(left, 'case')} still to run."
        output += " Programs that loop for ever use up its time."
    return _results(grade.score, output.strip(), _tests(grade))


def refusal_for_gradescope(messages: Sequence[Diagnostic]) -> str:
    """Without the lines that the messages quote, which may be those of a hidden case."""
    lines = [str(Diagnostic(each.message, each.file, each.line)) for each in messages[:_MOST_MESSAGES]]
    apology = "Nothing was graded, through no fault of your program. Please show this to your instructor."
    return _results(0, "\n".join([apology, *lines]), [])


def holds_results(path: str) -> bool:
    """Whether the file has an earlier grading's results, or nothing yet."""
    try:
        fields = json.loads(read_text(path).strip() or "{}") if os.path.isfile(path) else None
    except (Refused, ValueError, RecursionError):
        return False
    return isinstance(fields, dict) and (not fields or "score" in fields or "tests" in fields)


def _tests(grade: Grade) -> list[dict[str, object]]:
    return [
        {
            "name": printable(case.name),
            "score": mark.points(case),
            "max_score": total([case.points]),
            "status": "passed" if mark.passed else "failed",
            "output": "This case is hidden." if case.hidden else _explained(case, mark),
            "visibility": _visibility(case),
        }
        for case, mark in grade.marks
    ]


def _explained(case: Case, mark: Mark) -> str:
    return f"{account(case, mark)}\n\n{assembly_text(case, mark)}".rstrip()


def _visibility(case: Case) -> str:
    if not case.hidden:
        return "visible"
    return "after_published" if case.points else "hidden"


def _results(score: float, output: str, tests: list[dict[str, object]]) -> str:
    formats = dict.fromkeys(("output_format", "test_output_format", "test_name_format"), "text")
    fields = {"score": score, "output": output, "stdout_visibility": "hidden", **formats, "tests": tests}
    return json.dumps(fields, indent=2) + "\n"
