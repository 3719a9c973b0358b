"""Running a program from Python."""

from os import PathLike
from typing import Literal, cast, get_args

from attrs import field, frozen

from avm.core.machine import Options
from avm.core.memory import Cell
from avm.core.places import BadName, find_result, value_at
from avm.core.program import Program
from avm.core.state import DEFAULT_MAX_MEMORY, Limits, State
from avm.core.streams import Input, Output
from avm.engines.run import EXIT_CODES, Engine, Run
from avm.files.loader import load
from common.diagnostics import Diagnostic
from common.diagnostics import Refused as Refused  # the package gets all of its names from here

Ending = Literal["halted", "fault", "limit"]


@frozen
class Result:
    """How a run ended. `error` says why, unless `status` is "halted"."""

    status: Ending
    output: str
    steps: int
    error: Diagnostic | None
    warnings: tuple[Diagnostic, ...]
    _state: State = field(eq=False, repr=False)

    @property
    def exit_code(self) -> int:
        """What the `avm` command would exit with."""
        return EXIT_CODES[self.status]

    @property
    def drawing(self) -> str | None:
        """What the program plotted, as SVG."""
        return self._state.machine.drawing(self._state)

    def value(self, name: str | int) -> Cell | None:
        """The final value of `r1`, `pc`, `total`, `table[2]`, an address or the like; None if unset.

        Raises `KeyError` for any other name, and for Ace's `cond`, which compiled code need not keep.
        """
        machine = self._state.machine
        try:
            place = find_result(machine, str(name))
        except BadName as problem:
            raise KeyError(f"{name}: {problem}") from None
        value, register = value_at(self._state, place), place.number if place.space == "register" else None
        return machine.isa.unpacked(value, register) if isinstance(value, int) else value


def run(
    program: Program | str | bytes,
    input: str = "",
    *,
    machine: str | PathLike[str] | None = None,
    engine: Engine = "auto",
    max_steps: int | None = None,
    timeout: float | None = None,
    max_output: int | None = None,
    max_memory: int = DEFAULT_MAX_MEMORY,
    classic: bool = False,
    quiet: bool = False,
    stack: int | None = None,
    memory: int | None = None,
    start_line: int | None = None,
) -> Result:
    """Run a loaded program, or the text of an object file. The keywords are `avm`'s options.

    A fault or a limit is a result. `Refused` is raised only for a program that cannot start.
    """
    limits = Limits(max_steps, timeout, max_output, max_memory)
    options = Options(classic, quiet, stack, memory, start_line)
    for name, number in (limits._asdict() | options._asdict()).items():
        if number is not None and not number >= 0:
            raise ValueError(f"{name} must be 0 or more, not {number}")
    if engine not in get_args(Engine):
        raise ValueError(f"unknown engine {engine!r}: the engines are {', '.join(get_args(Engine))}")
    loaded = program if isinstance(program, Program) else load(program, machine=machine)
    chosen = loaded.on_machine(options)
    printed: list[str] = []
    running = Run(
        chosen, limits, Input(input, exact=chosen.reads_keys), Output(printed.append, max_output), engine
    )
    status = cast(Ending, running.advance())
    state = running.state
    return Result(status, "".join(printed), state.steps, running.explain(), tuple(state.warnings), state)
