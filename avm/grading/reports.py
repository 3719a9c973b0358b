"""Grades as text for people, and as files for other programs. In each, names and output stay text."""

import csv
import io
import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from textwrap import indent
from typing import NamedTuple
from xml.etree import ElementTree

from avm.grading.cases import Case, Spec
from avm.grading.downloads import Student
from avm.grading.marks import Grade, Mark, Verdict, gist, total
from avm.grading.submissions import Submission
from common.diagnostics import Diagnostic, Refused, as_fields, counted, display_width, printable, shortened
from common.text import read_text, split_lines

NOT_THE_STUDENTS_FAULT = (
    "The grading failed, through no fault of your program, so this is not your mark. "
    "Please show this to your instructor."
)

_WIDEST_NAME = 60
_WIDEST_INPUT, _MOST_INPUT_LINES = 200, 20

JSON_VERSION = 1

# Where decimals are written with a comma, spreadsheets also start a new cell at a semicolon.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')  # noqa: RUF001

_MOST_MESSAGES = 10


# Text for people.


def account(case: Case, mark: Mark) -> str:
    """The verdict with the steps used. For a failure, also the case's input and what went wrong."""
    steps = "" if mark.steps is None else f" after {counted(mark.steps, 'step')}"
    is_explained = mark.detail and not mark.verdict.is_ours  # a concealed mark has no detail
    return "\n".join(
        [f"{mark.verdict}{steps}", *(_given(case) if is_explained else ()), mark.detail]
    ).rstrip()


def assembly_text(case: Case, mark: Mark) -> str:
    name = printable(f"{os.path.basename(case.source_file or '')}.asm")
    return mark.assembly and f"{name}, as the compiler wrote it for {printable(case.name)}:\n{mark.assembly}"


def messages_about(grade: Grade) -> list[Diagnostic]:
    """Those that concern the whole submission."""
    return [*grade.messages, *_doubts_about_compiler(grade)]


def messages_text(grade: Grade) -> str:
    return "\n".join(map(str, messages_about(grade)))


def warnings_about(grades: Sequence[Grade], spec_path: str) -> list[Diagnostic]:
    """What the instructor must hear even with `--quiet`: why a score may not be what the student deserves."""
    doubted: defaultdict[str, list[str]] = defaultdict(list)
    warnings = []
    for grade in grades:
        for doubt in dict.fromkeys(doubt for _, mark in grade.marks for doubt in mark.doubts):
            doubted[doubt].append(grade.submission.name)
        warnings += [*_failure_of_ours(grade.concealed()), *_doubts_about_compiler(grade)]
    for doubt, (first, *others) in doubted.items():
        note = f"this happens in {first}" + f" and {len(others):,} more" * bool(others)
        warnings.append(Diagnostic(doubt, spec_path, severity="warning", notes=(note,)))
    return warnings


def failures_text(grade: Grade) -> str:
    """What went wrong in a submission. Cases that failed in the same way share the first one's account."""
    alike: defaultdict[tuple[object, ...], list[tuple[Case, Mark]]] = defaultdict(list)
    for case, mark in grade.failures:
        alike[mark.verdict, mark.steps, _essence(case, mark)].append((case, mark))
    parts = [*map(str, grade.messages)]
    for failures in alike.values():
        names = [printable(case.name) + " (hidden)" * case.hidden for case, _ in failures]
        verdict, _, rest = account(*failures[0]).partition("\n")
        parts.append(f"{'every case' if len(names) == len(grade.marks) > 1 else ', '.join(names)}: {verdict}")
        if len({account(*failure) for failure in failures}) > 1:
            parts.append(f"  for example, in {names[0]}:")
        parts += [indent(rest, "  ")] if rest else []
    return indent("\n".join(parts), "  ")


def score_text(grade: Grade) -> str:
    return f"{grade.score if grade.is_complete else '?'}/{grade.max_score}"


def table(grades: Sequence[Grade]) -> list[str]:
    """A heading, and a line for each grade."""
    rows = [("submission", "score", "steps", "result"), *map(_row, grades)]
    names, scores, steps, _ = (max(map(display_width, column)) for column in zip(*rows, strict=True))
    names = min(names, _WIDEST_NAME)
    return [
        f"{name}{' ' * (names - display_width(name))}  {score:>{scores}}  {used:>{steps}}  {result}"
        for name, score, used, result in rows
    ]


def totals(grades: Sequence[Grade]) -> str:
    scores = [grade.score for grade in grades if grade.is_complete]
    parts = [counted(len(grades), "submission")]
    parts += [f"{len(grades) - len(scores):,} not graded"] * (len(scores) < len(grades))
    parts.append(f"{sum(not grade.failures for grade in grades):,} passed every case")
    if scores:
        parts.append(f"mean score {total([round(sum(scores) / len(scores), 2)])} of {grades[0].max_score}")
    return ", ".join(parts)


def _given(case: Case) -> Iterator[str]:
    if case.source_file:
        with suppress(Refused):
            yield _quoted(printable(os.path.basename(case.source_file)), read_text(case.source_file))
    if case.stdin:
        yield _quoted("input", case.stdin)
    settings = {
        "load": ", ".join(map(os.path.basename, case.load)),
        "initial": ", ".join(f"{name} = {json.dumps(value)}" for name, value in case.initial.items()),
        "push": ", ".join(map(json.dumps, case.push)),
        "call": case.call,
    }
    yield from (
        f"{key}: {printable(shortened(text, _WIDEST_INPUT))}" for key, text in settings.items() if text
    )


def _quoted(title: str, text: str) -> str:
    lines = split_lines(text) or [""]
    shown = [printable(shortened(line.expandtabs(), _WIDEST_INPUT)) for line in lines[:_MOST_INPUT_LINES]]
    if len(lines) == 1:
        return f'{title}: "{shown[0]}"'
    numbered = [f"{number:>5} | {line}" for number, line in enumerate(shown, 1)]
    left = len(lines) - len(shown)
    return "\n".join([f"{title}:", *numbered, *[f"  ... and {counted(left, 'more line')}"] * bool(left)])


def _essence(case: Case, mark: Mark) -> object:
    """One bug in a compiler makes like errors in many cases, though each names its own file and lines."""
    if case.source_file and mark.verdict is Verdict.REFUSED:
        return frozenset(map(gist, re.findall(r"^\S.*?: error: (.*)", mark.detail, re.MULTILINE)))
    return mark.detail


def _failure_of_ours(grade: Grade) -> Iterator[Diagnostic]:
    if marks := [mark for _, mark in grade.marks if mark.verdict.is_ours]:
        errors = (message.message for message in grade.messages if message.severity == "error")
        cause = next(
            filter(None, [*(mark.detail for mark in marks), *errors]), "avm crashed in a hidden case"
        )
        message = f"not graded, through no fault of the student's: {cause.splitlines()[0]}"
        help = "no mark is given, so grade it again once that is fixed"
        yield Diagnostic(message, grade.submission.path, severity="warning", help=help)


def _doubts_about_compiler(grade: Grade) -> Iterator[Diagnostic]:
    is_proven = all(case.messages and mark.passed for case, mark in grade.marks)
    if all(mark.is_refusal for _, mark in grade.marks) and not is_proven:
        is_rewarded = any(mark.passed and not case.messages for case, mark in grade.marks)
        help = "a crash passes a case with exit = 1, unless the case requires a text with 'messages'"
        message = "the compiler refused every source, so it may not work at all"
        yield Diagnostic(
            message, grade.submission.path, severity="warning", help=help if is_rewarded else None
        )


def _row(grade: Grade) -> tuple[str, str, str, str]:
    steps = [mark.steps for _, mark in grade.marks if mark.steps is not None]
    used = f"{sum(steps):,}" if steps else "-"
    return printable(grade.submission.name), score_text(grade), used, ", ".join(_results(grade))


def _results(grade: Grade) -> Iterator[str]:
    verdicts = Counter(mark.verdict for _, mark in grade.marks)
    for verdict, count in verdicts.most_common():
        yield str(verdict) if len(verdicts) == 1 else f"{count} {verdict}"


# CSV, JSON and JUnit.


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
    """A suite for each submission. XML has no way to write control characters, so they are escaped."""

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


# Gradescope's results.json, for one submission. Students read it, so hidden cases are always concealed.


def as_gradescope(grade: Grade | None, cases: int) -> str:
    """The grade may be missing or hold only the first of the cases, as the file is written after each."""
    if grade is None:
        return _results_json(0, "The grading was interrupted before any case had ended.", [])
    output = messages_text(grade)
    if not grade.is_complete:
        output = f"{NOT_THE_STUDENTS_FAULT}\n{output}"
    if left := cases - len(grade.marks):
        output += f"\nThe grading was interrupted with {counted(left, 'case')} still to run."
        output += " Programs that loop for ever use up its time."
    return _results_json(grade.score, output.strip(), _tests(grade))


def refusal_for_gradescope(messages: Sequence[Diagnostic]) -> str:
    """Without the lines that the messages quote, which may be those of a hidden case."""
    lines = [str(Diagnostic(each.message, each.file, each.line)) for each in messages[:_MOST_MESSAGES]]
    apology = "Nothing was graded, through no fault of your program. Please show this to your instructor."
    return _results_json(0, "\n".join([apology, *lines]), [])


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


def _results_json(score: float, output: str, tests: list[dict[str, object]]) -> str:
    formats = dict.fromkeys(("output_format", "test_output_format", "test_name_format"), "text")
    fields = {"score": score, "output": output, "stdout_visibility": "hidden", **formats, "tests": tests}
    return json.dumps(fields, indent=2) + "\n"
