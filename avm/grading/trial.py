"""One run of a program on one case, and what it did."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from time import monotonic
from typing import NamedTuple, cast

import avm
from avm.api import Ending
from avm.core.machine import Machine, Options
from avm.core.memory import Cell
from avm.core.places import BadName, Place, cell_text, place_text, value_at
from avm.core.probe import Probe
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.engines.run import Run
from avm.grading import forbidden
from avm.grading.cases import Case, Settings
from avm.grading.marks import Outcome, contrast, same_value
from avm.grading.values import CannotStart, Start, final_values, place_of, set_up
from common.diagnostics import printable
from common.limits import EXIT_DONE

_FEW_STEPS = 2000


class _Listing(NamedTuple):
    """The lines of a machine that lists the program's source before each run."""

    heading: str
    before_run: str
    after_run: str

    def around(self, result: avm.Result, expected: str) -> str:
        """The output of a quiet run, with those of the lines around it that the case expects."""
        before = self.before_run * expected.lstrip().startswith(self.before_run.rstrip())
        after = self.after_run * (self.after_run.rstrip() in expected and result.status == "halted")
        return before + result.output + after


class Trial:
    def __init__(self, program: avm.Program, case: Case, classic: bool, settings: Settings) -> None:
        """Raises `Refused` for a program that cannot start."""
        # No two students' listings are alike, so one is printed only if the case expects it.
        listing = _listing_of(program.on_machine(Options(classic)))
        self._omitted = (
            None if listing and (case.stdout or "").lstrip().startswith(listing.heading) else listing
        )
        options = Options(classic, quiet=self._omitted is not None)
        self._machine = forbidden.guarded(program.on_machine(options), case.forbid)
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
        breaches = [str(error)] if error and isinstance(run.stop, forbidden.Forbidden) else []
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
        output = self._omitted.around(result, case.stdout or "") if self._omitted else result.output
        return Outcome(
            exit=result.exit_code,
            prints_its_cells="watched" in machine.takes,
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
                writer = _last_writer(self._started([], left)[0], place, steps)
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


@lru_cache(maxsize=1)
def _listing_of(machine: Machine) -> _Listing | None:
    """Only a machine whose object files keep the source as text can list it, and `quiet` turns that off."""
    if not ("quiet" in machine.takes and machine.program.image.strings):
        return None
    printed: list[str] = []
    state = Run(machine, Limits(), Input(""), Output(printed.append), "interp").state
    lines = "".join(printed).splitlines(keepends=True)
    if not lines:
        return None
    printed.clear()
    machine.finish(state)
    state.output.flush()
    return _Listing(lines[0].rstrip(), lines[-1], "".join(printed))


def _first_difference(wanted: Cell, found: Cell | None) -> int:
    """Where two texts part, which tells the cell to blame if each holds a character."""
    if not (isinstance(wanted, str) and isinstance(found, str)):
        return 0
    return next((n for n, (a, b) in enumerate(zip(wanted + "\0", found + "\0", strict=False)) if a != b), 0)


def _last_writer(run: Run, place: Place, end: int) -> int | None:
    """Its address, or None if nothing writes there before step `end`. Raises `TimeoutError`.

    A stop at each of millions of writes would be slow, so the steps are halved until few are left.
    """
    state, watch, writer = run.state, Probe(watches=frozenset([place])), None

    def is_written_before(goal: int, probe: Probe | None) -> bool:
        run.attach(probe)
        status = run.advance(goal - state.steps) if state.steps < goal else "running"
        if status == "limit" and state.steps < goal:
            raise TimeoutError
        return status == "watch"

    while end - state.steps > _FEW_STEPS:
        start, middle = state.snapshot(), (state.steps + end) // 2
        is_written_before(middle, None)
        if is_written_before(end, watch):
            writer = run.changed_by
        else:
            state.restore(start)
            end = middle
    while is_written_before(end, watch):
        writer = run.changed_by
    return writer
