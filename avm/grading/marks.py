"""Judging a run: its verdict, its points, and where its results differ from what the case expects."""

import decimal
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from itertools import zip_longest
from math import fsum
from typing import TYPE_CHECKING

from attrs import evolve, field, frozen

from avm.core.memory import Cell
from avm.grading.cases import Case, Comparison
from avm.grading.host import reports_no_memory
from common.diagnostics import Diagnostic, printable
from common.limits import EXIT_DONE, EXIT_FAULT, EXIT_LIMIT, EXIT_REFUSED
from common.numbers import BLANKS, parse_double

if TYPE_CHECKING:  # a worker starts sooner without it
    from avm.grading.submissions import Submission

_TOKEN = re.compile(f"[^{BLANKS}]+")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_WIDEST = 100
_END = "the end of the output"

# Doubles cannot tell 64-bit ints apart. Without traps, an absurd exponent gives infinity, not an exception.
_EXACT = decimal.Context(prec=1000, traps=[])


class Verdict(StrEnum):
    PASSED = "passed"
    WRONG = "wrong output"
    REFUSED = "did not assemble"
    UNCOMPILED = "did not compile"  # a student's compiler failed, or could not be built
    FAULTED = "faulted"
    LIMIT = "limit reached"
    MISSING = "no program"
    CRASHED = "crashed"  # a process of ours died, or met a bug
    UNGRADED = "not graded"  # this computer lacked something, such as room on a disk

    @property
    def is_ours(self) -> bool:
        """Whether it is a failure of ours. That says nothing about the program, so it is not a mark of 0."""
        return self in (Verdict.CRASHED, Verdict.UNGRADED)


_VERDICT_OF_EXIT = {EXIT_REFUSED: Verdict.REFUSED, EXIT_FAULT: Verdict.FAULTED, EXIT_LIMIT: Verdict.LIMIT}
_MEANING_OF_EXIT = {
    EXIT_DONE: "end normally",
    EXIT_REFUSED: "be refused",
    EXIT_FAULT: "fault",
    EXIT_LIMIT: "reach a limit",
}


@frozen
class Outcome:
    """What one run did."""

    exit: int
    prints_its_cells: bool = False  # whether the machine lacks output, and lists the labelled cells instead
    output: str = ""
    steps: int | None = None
    values: Mapping[str, Sequence[Cell | None]] = field(factory=dict)  # those of `final` that exist
    error: Diagnostic | None = None
    warnings: Sequence[Diagnostic] = ()
    unnamed: Mapping[str, str] = field(factory=dict)  # for each other name of `final`, why not
    wrong_values: Sequence[str] = ()  # an account of each value of `final` that differs
    not_preserved: Sequence[str] = ()  # likewise for `preserve`
    breaches: Sequence[str] = ()  # what fails the case whatever the results, such as a forbidden instruction
    doubts: Sequence[str] = ()  # about the case itself, for the instructor


@frozen
class Mark:
    """One submission's result in one case."""

    verdict: Verdict
    steps: int | None = None
    detail: str = ""  # why it failed: lines of printable text
    outcome: Outcome | None = None  # kept only for recording
    doubts: Sequence[str] = ()  # as in `Outcome`
    is_refusal: bool = False  # whether a student's compiler ended with an error
    assembly: str = ""  # what that compiler wrote, with line numbers, if `detail` cites it

    @property
    def passed(self) -> bool:
        return self.verdict is Verdict.PASSED

    def points(self, case: Case) -> float:
        return total([case.points] if self.passed else [])

    def concealed(self) -> "Mark":
        """With only the verdict: a program can spell out its input even in its step count."""
        detail = self.detail if self.verdict is Verdict.UNGRADED else ""  # it is about the computer
        return Mark(self.verdict, detail=detail, is_refusal=self.is_refusal)


@frozen
class Grade:
    """One submission's results, in the order of the spec's cases."""

    submission: "Submission"
    marks: Sequence[tuple[Case, Mark]]
    messages: Sequence[Diagnostic] = ()  # about the whole submission: mostly the assembler's

    @property
    def score(self) -> float:
        return total(mark.points(case) for case, mark in self.marks)

    @property
    def max_score(self) -> float:
        return total(case.points for case, _ in self.marks)

    @property
    def failures(self) -> list[tuple[Case, Mark]]:
        return [(case, mark) for case, mark in self.marks if not mark.passed]

    @property
    def is_complete(self) -> bool:
        """False after a failure of ours. `score` is then only what the other cases earned."""
        return not any(mark.verdict.is_ours for _, mark in self.marks)

    def concealed(self) -> "Grade":
        marks = [(case, mark.concealed() if case.hidden else mark) for case, mark in self.marks]
        return evolve(self, marks=marks)

    def with_paths(self, shown: Callable[[str], str]) -> "Grade":
        """With every text passed through `shown`, which puts the user's paths for temporary ones."""

        def detail(text: str) -> str:
            return "\n".join(printable(shown(line)) for line in text.split("\n"))

        def message(old: Diagnostic) -> Diagnostic:
            notes = tuple(map(shown, old.notes))
            help = old.help and shown(old.help)
            related = tuple(
                evolve(each, message=shown(each.message), file=shown(each.file)) for each in old.related
            )
            fix = old.fix and evolve(old.fix, file=shown(old.fix.file))
            return evolve(
                old,
                message=shown(old.message),
                file=shown(old.file),
                notes=notes,
                help=help,
                related=related,
                fix=fix,
            )

        return Grade(
            self.submission._replace(path=shown(self.submission.path), own=()),
            [
                (case, evolve(mark, detail=detail(mark.detail)) if mark.detail else mark)
                for case, mark in self.marks
            ],
            [*map(message, self.messages)],
        )


def total(points: Iterable[float]) -> float:
    """As people add: 0.1 and 0.2 make 0.3, and a whole number has no point."""
    number = round(fsum(points), 9)
    return int(number) if number.is_integer() else number


def gist(message: str) -> str:
    """What like messages have in common: all but their numbers and the words that they quote."""
    return re.sub(r"(?<!\w)'[^']*'|[0-9]+", "", message)


def judge(case: Case, outcome: Outcome) -> Mark:
    if outcome.error and reports_no_memory(outcome.error):
        return Mark(Verdict.UNGRADED, detail=outcome.error.message)
    verdict, problems = Verdict.WRONG, list(outcome.breaches)
    if outcome.exit == case.exit:
        if case.stdout is not None and not problems:
            difference = output_difference(case.stdout, outcome.output, case.compare, case.tolerance)
            problems += [difference] if difference else []
        problems += [*outcome.wrong_values, *outcome.not_preserved]
        if not problems:
            return Mark(Verdict.PASSED, outcome.steps, doubts=outcome.doubts)
    elif not problems:
        verdict = _VERDICT_OF_EXIT.get(outcome.exit, verdict)
        problems = [str(outcome.error)] if outcome.error else []
        if case.exit != EXIT_DONE:
            meaning = _MEANING_OF_EXIT[case.exit]
            problems.insert(
                0, f"the program should {meaning} (exit {case.exit}), but has exit {outcome.exit}"
            )
    detail = "\n".join([*problems, *map(str, outcome.warnings)])
    return Mark(verdict, outcome.steps, detail, doubts=outcome.doubts)


def output_difference(expected: str, actual: str, compare: Comparison, tolerance: float) -> str | None:
    """The first line that differs, as a few lines of text; None if the output is right."""
    if expected == actual:
        return None
    if compare == "tokens":
        return _token_difference(expected, actual, tolerance)
    lines = _LINE.findall if compare == "exact" else _trimmed_lines
    for number, (wanted, found) in enumerate(zip_longest(lines(expected), lines(actual)), 1):
        if wanted != found:
            return _side_by_side(number, wanted, found)
    return None


def same_value(expected: Cell, actual: Cell | None, tolerance: float) -> bool:
    """Ints and strings must be equal. The tolerance holds where either side is a double."""
    if actual is None or isinstance(expected, str) or isinstance(actual, str):
        return expected == actual
    if isinstance(expected, int) and isinstance(actual, int):
        return expected == actual
    return _same_token(repr(expected), repr(actual), tolerance)


def contrast(what: str, expected: str, actual: str) -> str:
    return f"{what}\n  expected: {expected}\n  got:      {actual}"


def _trimmed_lines(text: str) -> list[str]:
    text = text.rstrip(BLANKS)
    return [line.rstrip(BLANKS) for line in text.split("\n")] if text else []


def _token_difference(expected: str, actual: str, tolerance: float) -> str | None:
    line = 1
    for wanted, found in zip_longest(_TOKEN.findall(expected), _numbered_tokens(actual)):
        line, token = found or (line, None)
        if wanted is None or token is None or not _same_token(wanted, token, tolerance):
            return _side_by_side(line, wanted, token)
    return None


def _numbered_tokens(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        for token in _TOKEN.findall(line):
            yield number, token


def _same_token(expected: str, actual: str, tolerance: float) -> bool:
    if expected == actual:
        return True
    if parse_double(expected) is None or parse_double(actual) is None:
        return False
    with decimal.localcontext(_EXACT) as context:
        a, b, margin = map(context.create_decimal, (expected, actual, repr(tolerance)))
        return (
            a.is_finite() and b.is_finite() and abs(a - b) <= margin * max(abs(a), abs(b), decimal.Decimal(1))
        )


def _side_by_side(line: int, expected: str | None, actual: str | None) -> str:
    # Long lines are cut around the first character that differs.
    pairs = enumerate(zip_longest(expected or "", actual or ""))
    agreed = next((index for index, (a, b) in pairs if a != b), 0)
    start = 0 if agreed < _WIDEST * 3 // 4 else agreed - _WIDEST // 2

    def shown(text: str | None) -> str:
        if text is None:
            return _END
        before, after = "..." * (start > 0), "..." * (len(text) > start + _WIDEST)
        return f'{before}"{printable(text[start : start + _WIDEST])}"{after}'

    return contrast(f"line {line} of the output differs", shown(expected), shown(actual))
