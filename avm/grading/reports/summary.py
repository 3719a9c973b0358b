"""Grades as text for people."""

import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from textwrap import indent

from avm.grading.marks import Grade, Mark, Verdict, gist, total
from avm.grading.specs.cases import Case
from common.diagnostics import Diagnostic, Refused, counted, display_width, printable, shortened
from common.text import read_text, split_lines

NOT_THE_STUDENTS_FAULT = (
    "The grading failed, through no fault of your program, so this is not your mark. "
    "Please show this to your instructor."
)

_WIDEST_NAME = 60
_WIDEST_INPUT, _MOST_INPUT_LINES = 200, 20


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
