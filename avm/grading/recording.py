"""Filling in a spec's expected results from a model solution, with its comments and layout kept."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import tomlkit
from attrs import evolve
from tomlkit.items import Table

from avm.core.memory import Cell
from avm.grading.cases import Case, Spec
from avm.grading.marks import Grade, Mark, Outcome
from avm.grading.reports import warnings_about
from common.diagnostics import Diagnostic, Refused, excerpt
from common.files import same_file
from common.limits import EXIT_DONE, EXIT_FAULT
from common.text import decode, encoding_of, read_bytes

_NEEDS_ESCAPE = re.compile(r'[\x00-\x1f\x7f"\\]')
_ESCAPES = {"\n": "\\n", "\t": "\\t", "\r": "\\r", '"': '\\"', "\\": "\\\\"}
_MOST_LINES_INLINE = 2


class Recording(NamedTuple):
    files: dict[str, bytes]  # what to write: the spec, and the files of expected output
    changed: Sequence[str]  # the cases that now expect something else
    warnings: Sequence[Diagnostic]


def record(spec: Spec, model: Grade) -> Recording:
    """`model` is the solution's grade, with its outcomes kept. Raises `Refused` if it is no fit model."""
    outcomes = [_outcome(case, mark, model) for case, mark in model.marks]
    spec_file = SpecFile(read_bytes(spec.path))
    files: dict[str, bytes] = {}
    changed, warnings = [], [*model.messages, *warnings_about([model], spec.path)]
    for index, (case, outcome) in enumerate(zip(spec.cases, outcomes, strict=True)):
        table = spec_file.case(index)
        wanted = _expecting(case, outcome, spec.path)
        if case.stdout_file:
            _claim(files, case.stdout_file, outcome.output, spec, model.submission.path)
        if wanted != case:
            changed.append(case.name)
            _update(table, case, wanted)
        if outcome.error and outcome.exit != case.exit:
            note = f"case {excerpt(case.name)} now expects this fault, as exit = {outcome.exit}"
            warnings.append(evolve(outcome.error, severity="warning", notes=(*outcome.error.notes, note)))
        elif outcome.exit != case.exit:
            message = f"case {excerpt(case.name)} expected exit = {case.exit}, and now expects {outcome.exit}"
            warnings.append(Diagnostic(message, spec.path, severity="warning"))
    return Recording({**files, spec.path: spec_file.to_bytes()} if changed else {}, changed, warnings)


def _outcome(case: Case, mark: Mark, model: Grade) -> Outcome:
    """A limit is recorded only where the case asks for it: otherwise the output is merely cut short."""
    outcome = mark.outcome
    if outcome and (faults := [*outcome.breaches, *outcome.not_preserved]):
        message = f"nothing was recorded: the solution fails case {excerpt(case.name)}"
        raise Refused(Diagnostic(message, model.submission.path, notes=tuple("\n".join(faults).split("\n"))))
    if outcome and outcome.exit in (EXIT_DONE, EXIT_FAULT, case.exit):
        return outcome
    reasons = [outcome.error] if outcome and outcome.error else model.messages
    message = f"nothing was recorded: the result of case {excerpt(case.name)} is '{mark.verdict}'"
    help = f"raise the limit, or expect it with exit = {outcome.exit}" if outcome and outcome.steps else None
    notes = tuple(mark.detail.split("\n")) if mark.detail and not outcome else ()
    raise Refused(*reasons, Diagnostic(message, model.submission.path, help=help, notes=notes))


def _expecting(case: Case, outcome: Outcome, spec_path: str) -> Case:
    final: dict[str, Cell | list[Cell]] = {}
    for name, expected in case.final.items():
        values = [value for value in outcome.values.get(name, ()) if value is not None]
        if len(values) != (len(expected) if isinstance(expected, list) else 1):
            message = f"nothing was recorded: the solution leaves no value in {excerpt(name)}"
            raise Refused(
                Diagnostic(
                    f"{message} in case {excerpt(case.name)}", spec_path, help=outcome.unnamed.get(name)
                )
            )
        final[name] = values if isinstance(expected, list) else values[0]
    # Students choose their own scratch cells, so a list of all labelled cells differs between right programs.
    by_values_alone = outcome.prints_its_cells and final and case.stdout is None and not case.stdout_file
    return evolve(case, stdout=None if by_values_alone else outcome.output, exit=outcome.exit, final=final)


def _update(table: Any, case: Case, wanted: Case) -> None:
    if wanted.stdout != case.stdout and not case.stdout_file:
        put(table, "stdout", wanted.stdout)
    if wanted.exit != case.exit:
        put(table, "exit", wanted.exit)
    for name, value in wanted.final.items():
        old = case.final[name]
        if isinstance(value, list) and isinstance(old, list):  # item by item, which keeps their comments
            for index, item in enumerate(value):
                if item != old[index]:
                    put(table["final"][name], index, item)
        elif value != old:
            put(table["final"], name, value)


def _claim(files: dict[str, bytes], path: str, output: str, spec: Spec, solution: str) -> None:
    data = output.encode("utf-8", "replace")
    inputs = [spec.path, solution, *(file for case in spec.cases for file in case.inputs)]
    if any(same_file(path, needed) for needed in inputs):
        problem = "this stdout_file is also the spec, the solution or an input"
    elif any(same_file(path, other) and data != files[other] for other in files):
        problem = "two cases with different output share this stdout_file"
    elif "\r" in output or decode(data) != output:
        problem = "the output has characters that a text file would lose; use stdout, not stdout_file"
    else:
        files[path] = data
        return
    raise Refused(Diagnostic(f"nothing was recorded: {problem}", path))


class SpecFile:
    def __init__(self, data: bytes) -> None:
        text = decode(data)
        self._mark, self._encoding = encoding_of(data)
        self._line_end = "\r\n" if "\r\n" in text else "\n"
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        self._document = tomlkit.parse(text if text.endswith("\n") else text + "\n")

    def case(self, index: int) -> Any:
        cases: Any = self._document["case"]
        return cases[index]

    def to_bytes(self) -> bytes:
        text = self._document.as_string().replace("\n", self._line_end)
        try:
            return self._mark + text.encode(self._encoding)
        except UnicodeEncodeError:  # Windows-1252 lacks a character that was recorded
            return text.encode("utf-8", "replace")


def put(table: Any, key: str | int, value: object) -> None:
    """A new key goes straight after the last one: the comments below that are about the next case."""
    below = []
    if isinstance(table, Table) and key not in table:
        while table.value.body and table.value.body[-1][0] is None:
            below.append(table.value.body.pop())
    table[key] = _string(value) if isinstance(value, str) else value
    if below:
        table.value.body.extend(reversed(below))


def _string(text: str) -> object:
    """It is escaped here, because tomlkit's own strings use escapes that `tomllib` does not know."""
    lines = [_NEEDS_ESCAPE.sub(_escape, line) for line in text.split("\n")]
    if len(lines) <= _MOST_LINES_INLINE:
        return tomlkit.value('"' + "\\n".join(lines) + '"')
    # Editors strip blanks from the ends of lines.
    lines = [line[:-1] + "\\u0020" if line.endswith(" ") else line for line in lines]
    return tomlkit.value('"""\n' + "\n".join(lines) + '"""')


def _escape(character: re.Match[str]) -> str:
    return _ESCAPES.get(character[0], f"\\u{ord(character[0]):04x}")
