"""One run of a program on one case, and what it did."""

from collections.abc import Iterator, Mapping, Sequence
from time import monotonic
from typing import cast

import avm
from avm.api import Ending
from avm.core.machine import Options
from avm.core.memory import Cell
from avm.core.places import BadName, Place, cell_text, place_text, value_at
from avm.core.probe import Probe
from avm.core.storage import Limits
from avm.core.streams import Input, Output
from avm.engines.run import Run
from avm.grading.differences import contrast, same_value
from avm.grading.marks import Outcome
from avm.grading.runs import forbidden
from avm.grading.runs.last_write import last_writer
from avm.grading.runs.routines import CannotStart, Start, set_up
from avm.grading.runs.settings import Settings
from avm.grading.runs.values import final_values, place_of
from avm.grading.specs.cases import Case
from common.diagnostics import printable
from common.limits import EXIT_DONE

_LISTING, _RUNNING, _DONE = "PROGRAM:", "RUNNING PROGRAM ...", "... DONE!"  # SCC150's own lines


class Trial:
    def __init__(self, program: avm.Program, case: Case, classic: bool, settings: Settings) -> None:
        """Raises `Refused` for a program that cannot start."""
        # SCC150 lists the source before it runs, and no two students' listings are alike.
        self._quiet = program.machine == "scc150" and not (case.stdout or "").lstrip().startswith(_LISTING)
        self._machine = forbidden.guarded(program.on_machine(Options(classic, self._quiet)), case.forbid)
        self._case = case
        self._settings = settings
        self._deadline = monotonic() + case.timeout

    def outcome(self) -> Outcome:
        case, machine, printed = self._case, self._machine, list[str]()
        if found := forbidden.first_forbidden(machine, case.forbid):
            return Outcome(EXIT_DONE, breaches=[str(found)])
        try:
            run, start = self._started(printed)
        except CannotStart as problem:
            return Outcome(EXIT_DONE, breaches=[str(problem)])
        if start.return_address is not None:
            run.attach(Probe(breaks=frozenset([start.return_address])))
        status, state, error = run.advance(), run.state, run.explain()
        if state.pc == start.return_address and state.instruction_at(state.pc) is None:
            status, error = "break", None  # there is no code at the return address, and none is needed
        state.output.flush()
        ending = cast(Ending, "halted" if status == "break" else status)  # only the return breaks
        result = avm.Result(ending, "".join(printed), state.steps, error, tuple(state.warnings), state)
        breaches = [str(error)] if error and error.help == forbidden.HELP else []
        if case.call and (status == "halted" or (status == "break" and not start.has_returned(state))):
            did = "ended the program" if status == "halted" else "ran past the last instruction"
            breaches.append(printable(f"{case.call} {did}, where it should return to its caller"))

        values, unnamed = {}, {}
        for name, expected in case.final.items():
            try:
                values[name] = final_values(machine, result, name, expected)
            except BadName as problem:
                unnamed[name] = str(problem)
        wrong = [f"there is no final value of {printable(name)}: {why}" for name, why in unnamed.items()]
        is_comparable = result.exit_code == case.exit and not breaches
        wrong += self._wrong_finals(values, state.steps) if is_comparable else ()
        output = self._framed(result) if self._quiet else result.output
        return Outcome(
            exit=result.exit_code,
            machine=machine.isa.name,
            output=output,
            steps=result.steps,
            values=values,
            error=error,
            warnings=result.warnings,
            unnamed=unnamed,
            wrong_values=wrong,
            not_preserved=[*self._not_preserved(run, start)] if is_comparable else (),
            breaches=breaches,
            doubts=start.doubts,
        )

    def _started(self, printed: list[str], timeout: float | None = None) -> tuple[Run, Start]:
        case, settings = self._case, self._settings
        limits = Limits(case.max_steps, timeout or case.timeout, case.max_output, settings.max_memory)
        output = Output(printed.append, case.max_output)
        run = Run(
            self._machine, limits, Input(case.stdin, exact=self._machine.reads_keys), output, settings.engine
        )
        return run, set_up(run.state, case)

    def _wrong_finals(self, values: Mapping[str, Sequence[Cell | None]], steps: int) -> Iterator[str]:
        """Of each name, the first value that differs."""
        for name, found in values.items():
            expected, place = self._case.final[name], place_of(self._machine, name)
            for index, wanted in enumerate(expected if isinstance(expected, list) else [expected]):
                if not same_value(wanted, actual := found[index], self._case.tolerance):
                    what = f"the final value of {printable(name)}" + f"+{index}" * bool(index)
                    offset = index + _first_difference(wanted, actual) * (not self._machine.typed)
                    cell = Place("cell", place.number + offset) if place.space == "cell" else place
                    yield self._contrast(f"{what} differs", wanted, actual, cell, steps)
                    break

    def _not_preserved(self, run: Run, start: Start) -> Iterator[str]:
        last_cell = None
        for place, before in start.kept.items():
            after = value_at(run.state, place)
            if repr(after) != repr(before):
                # Of an array, the first cell that differs is enough.
                if place.space != "cell" or last_cell != place.number - 1:
                    what = f"{printable(place_text(self._machine, place))} must end as it began"
                    yield self._contrast(what, before, after, place, run.state.steps)
                last_cell = place.number if place.space == "cell" else None

    def _contrast(self, what: str, wanted: Cell | None, found: Cell | None, place: Place, steps: int) -> str:
        account = contrast(what, self._shown(wanted), self._shown(found))
        if place.space in ("register", "cell") and (left := self._deadline - monotonic()) > 0:
            try:
                writer = last_writer(self._started([], left)[0], place, steps)
            except TimeoutError:
                return account
            account += "\n  " + ("no instruction wrote to it" if writer is None else self._written_at(writer))
        return account

    def _shown(self, value: Cell | None) -> str:
        if value is None:
            return "no value"
        own = self._machine.isa.value_text(value) if isinstance(value, int) else cell_text(value)
        return own if own == cell_text(value) else f"{cell_text(value)} ({own})"

    def _written_at(self, address: int) -> str:
        machine = self._machine
        source_map = machine.program.source_map
        if source_map and (origin := source_map.origin_at(address)):
            where, line = str(origin), " ".join((source_map.text_of(origin) or "").split())
        else:
            where, line = f"address {machine.isa.address_text(address)}", machine.disassemble(address)
        return printable(f"last written at {where}: {line[:100]}")

    def _framed(self, result: avm.Result) -> str:
        """The output of a quiet SCC150 run, with those of the lines around it that the case expects."""
        expected = self._case.stdout or ""
        before = f"{_RUNNING}\n" * expected.lstrip().startswith(_RUNNING)
        after = f"{_DONE}\n" * (_DONE in expected and result.status == "halted")
        return before + result.output + after


def _first_difference(wanted: Cell, found: Cell | None) -> int:
    """Where two texts part, which tells the cell to blame if each holds a character."""
    if not (isinstance(wanted, str) and isinstance(found, str)):
        return 0
    return next((n for n, (a, b) in enumerate(zip(wanted + "\0", found + "\0", strict=False)) if a != b), 0)
