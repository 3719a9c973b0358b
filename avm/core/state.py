"""Everything that a run changes: registers, memory, the pc, input and output."""

from collections.abc import Sequence
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple

from attrs import evolve

from avm.core.heap import CHARACTERS
from avm.core.memory import Layout, Memory
from avm.core.stops import Interrupted, LimitReached
from avm.core.streams import Input, Output
from common.diagnostics import Diagnostic
from common.isa import Flow, Instruction

if TYPE_CHECKING:
    from avm.core.machine import Machine

DEFAULT_MAX_MEMORY = 1 << 30
MOST_WARNINGS = 100


class Limits(NamedTuple):
    max_steps: int | None = None
    timeout: float | None = None
    max_output: int | None = None
    max_memory: int = DEFAULT_MAX_MEMORY


class Snapshot(NamedTuple):
    steps: int
    pc: int
    halted: bool
    pages: Sequence[bytes]
    device: Any
    device_bytes: int
    input_position: int
    output_size: int


class State:
    def __init__(self, machine: "Machine", limits: Limits, input: Input, output: Output) -> None:
        cells = machine.memory_size + machine.hidden_cells
        layout = Layout.of(machine.word_bits, len(machine.registers), cells, machine.typed)
        self.machine, self.program = machine, machine.program
        self.memory = Memory(layout, len(machine.registers), machine.typed, machine.cells)
        self.memory.marks_stores = machine.marks_stores
        if machine.is_users_own:  # it may write to any cell directly
            self.memory.cells_used = cells
        self.limits = limits
        self.input = input
        self.output = output
        self.pc = 0
        self.steps = 0
        self.halted = False
        self.device: Any = None  # a machine's plotter or the like: immutable, so that snapshots can share it
        self.device_bytes = 0
        self.warnings: list[Diagnostic] = []
        self._warned: set[tuple[int, str, str | None]] = set()
        self.interrupted = False  # a signal handler sets this; the run stops at its next look at the clock
        self.deadline = None if limits.timeout is None else monotonic() + limits.timeout

    def instruction_at(self, address: int) -> Instruction | None:
        """Ask this, not the machine, for the code of a run: some programs overwrite their instructions."""
        return self.machine.fetch(self, address)

    def flow_at(self, address: int) -> Flow:
        instruction = self.instruction_at(address)
        return instruction.row.flow if instruction else "halt"

    def disassemble(self, address: int) -> str:
        instruction, machine = self.instruction_at(address), self.machine
        if instruction is None:
            return ""
        return machine.isa.text(instruction, address, machine.code_labels, machine.data_labels)

    def warn(self, message: str, help: str | None = None, address: int | None = None) -> None:
        """From `start`, `finish` or a rare path: elsewhere, compiled code does not keep the pc true."""
        at = self.pc if address is None else address
        if (at, message, help) in self._warned or len(self._warned) > MOST_WARNINGS:  # a replay warns again
            return
        self._warned.add((at, message, help))
        if len(self._warned) > MOST_WARNINGS:
            message, help = f"there are more than {MOST_WARNINGS} warnings, so the rest are not shown", None
        warning = evolve(self.program.message_at(at, message, "warning"), help=help)
        if warning not in self.warnings:  # several instructions may come from one line
            self.warnings.append(warning)

    def check_clock(self) -> None:
        if self.interrupted:
            raise Interrupted("interrupted")
        if self.deadline is not None and monotonic() >= self.deadline:
            raise LimitReached(f"the time limit of {self.limits.timeout:g} s was reached")

    @property
    def most_characters(self) -> int:
        """What the memory limit leaves for the strings in all cells."""
        return self.limits.max_memory - self.device_bytes

    def make_room(self, size: int) -> None:
        """Before the strings or the device take `size` more bytes. Raises `LimitReached`."""
        room = self.most_characters - size
        if self.memory.heap.header[CHARACTERS] > room and self.memory.count_characters() > room:
            raise self.memory_limit()

    def memory_limit(self) -> LimitReached:
        return LimitReached(f"the memory limit of {self.limits.max_memory:,} bytes was reached")

    def snapshot(self, earlier: Snapshot | None = None) -> Snapshot:
        """Shares with `earlier` the pages of memory that have not changed since."""
        return Snapshot(
            self.steps,
            self.pc,
            self.halted,
            self.memory.pages(earlier.pages if earlier else ()),
            self.device,
            self.device_bytes,
            self.input.position,
            self.output.size,
        )

    def restore(self, snapshot: Snapshot) -> None:
        self.steps, self.pc, self.halted = snapshot.steps, snapshot.pc, snapshot.halted
        self.memory.restore(snapshot.pages)
        self.device, self.device_bytes = snapshot.device, snapshot.device_bytes
        self.input.position = snapshot.input_position
        self.output.rewind(snapshot.output_size)
