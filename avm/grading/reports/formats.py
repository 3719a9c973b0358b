"""Grades as files for other programs. In each format, names and output stay text."""

import csv
import io
import json
import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from avm.grading.marks import Grade, Mark, total
from avm.grading.reports.summary import account, messages_about, messages_text
from avm.grading.specs.cases import Case, Spec
from avm.grading.submissions.course_names import Student
from avm.grading.submissions.students import Submission
from common.diagnostics import as_fields, printable

JSON_VERSION = 1

# Where decimals are written with a comma, spreadsheets also start a new cell at a semicolon.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')  # noqa: RUF001


class Report(NamedTuple):
    spec: Spec
    grades: Sequence[Grade]
    unfinished: Sequence[Submission] = ()  # the submissions that an interruption left without a grade


def as_csv(report: Report) -> str:
    heading = ["submission", "score", "max_score"]
    for case in report.spec.cases:
        column = _cell(case.name)
        while column in heading:
            column = f"case {column}"
        heading.append(column)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(heading)
    for grade in report.grades:
        points = ["" if mark.verdict.is_ours else mark.points(case) for case, mark in grade.marks]
        score = grade.score if grade.is_complete else ""
        writer.writerow([_cell(grade.submission.name), score, grade.max_score, *points])
    return text.getvalue()


def as_json(report: Report) -> str:
    def case_fields(case: Case, mark: Mark) -> dict[str, object]:
        return {
            "name": case.name,
            "verdict": mark.verdict,
            "score": mark.points(case),
            "max_score": total([case.points]),
            "hidden": case.hidden,
            "steps": mark.steps,
            "detail": mark.detail,
            "assembly": mark.assembly or None,
        }

    def student_fields(student: Student | None) -> dict[str, object]:
        return {
            "student": student and student.name,
            "id": (student and student.id) or None,
            "late": bool(student and student.late),
        }

    submissions = [
        {
            "name": grade.submission.name,
            "path": grade.submission.path,
            **student_fields(grade.submission.student),
            "graded": grade.is_complete,
            "score": grade.score,
            "max_score": grade.max_score,
            "messages": [as_fields(message) for message in messages_about(grade)],
            "cases": [case_fields(case, mark) for case, mark in grade.marks],
        }
        for grade in report.grades
    ]
    unfinished = [submission.name for submission in report.unfinished]
    fields = {"version": JSON_VERSION, "submissions": submissions, "unfinished": unfinished}
    return json.dumps(fields, indent=2) + "\n"


def as_junit(report: Report) -> str:
    """A suite for each submission. XML has no way to write control characters, so they are spelt out."""

    def counts(grades: Sequence[Grade]) -> dict[str, str]:
        tags = [_junit_tag(mark) for grade in grades for _, mark in grade.failures]
        tests = len(grades) * len(report.spec.cases)
        return {
            "tests": str(tests),
            "failures": str(tags.count("failure")),
            "errors": str(tags.count("error")),
        }

    root = ElementTree.Element("testsuites", {"name": "avm grade", **counts(report.grades)})
    for grade in report.grades:
        name, messages = printable(grade.submission.name), messages_text(grade)
        suite = ElementTree.SubElement(root, "testsuite", {"name": name, **counts([grade])})
        for case, mark in grade.marks:
            test = ElementTree.SubElement(suite, "testcase", classname=name, name=printable(case.name))
            if not mark.passed:
                failure = ElementTree.SubElement(test, _junit_tag(mark), message=str(mark.verdict))
                failure.text = f"{account(case, mark)}\n{messages}".rstrip()
            elif mark.steps is not None:
                ElementTree.SubElement(test, "system-out").text = account(case, mark)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _junit_tag(mark: Mark) -> str:
    return "error" if mark.verdict.is_ours else "failure"


def _cell(name: str) -> str:
    """A spreadsheet takes what follows an apostrophe as text, never as a formula."""
    return _FORMULA_START.sub(r"\1'", printable(name))
