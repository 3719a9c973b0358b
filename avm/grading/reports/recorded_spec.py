"""Filling in a spec's expected results from a model solution."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from attrs import evolve

from avm.core.memory import Cell
from avm.grading.marks import Grade, Mark, Outcome
from avm.grading.reports.summary import warnings_about
from avm.grading.specs.cases import Case, Spec
from avm.grading.specs.spec_file import SpecFile, put
from common.diagnostics import Diagnostic, Refused, excerpt
from common.files import same_file
from common.limits import EXIT_DONE, EXIT_FAULT
from common.text import decode, read_bytes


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
    # All that 3AA prints is every labelled cell, and students choose their own scratch cells.
    by_values_alone = outcome.machine == "3aa" and final and case.stdout is None and not case.stdout_file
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
