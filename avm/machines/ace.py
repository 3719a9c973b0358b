"""The Ace machine: its registers, its stack, and the start and end of a run."""

from collections.abc import Sequence

from avm.core.machine import Machine, Options
from avm.core.memory import Cell
from avm.core.ops import EQUAL, GREATER, INT, LESS, UNORDERED, Ops
from avm.core.program import Program
from avm.core.state import State
from avm.core.stops import Fault
from common.isa import Instruction
from common.loader import memory_with_stack
from common.machines.ace import BY_MNEMONIC, FP, ISA, REGISTER_NAMES, REGISTER_NUMBERS, SP
from common.machines.ace.cpu import CONDITION, INPUT, UNTESTED_END, Cpu
from common.machines.ace.semantics import execute

DEFAULT_STACK = 1 << 20

_CONDITION_NAMES = {LESS: "less", EQUAL: "equal", GREATER: "greater", UNORDERED: "unordered"}


class Ace(Machine):
    isa = ISA
    typed = True
    registers = (*REGISTER_NAMES, "cond", "_input")
    condition = CONDITION
    frame = (SP, FP)
    takes = ("stack",)

    def __init__(self, program: Program, options: Options) -> None:
        super().__init__(program, options)
        self.code = [*program.instructions, Instruction(BY_MNEMONIC["halt"])]
        self.stack_base = len(self.cells)
        stack_size = DEFAULT_STACK if options.stack is None else options.stack
        self.memory_size = memory_with_stack(self.stack_base, stack_size, program.name)

    def execute(self, m: Ops, instruction: Instruction) -> None:
        execute(Cpu(m, self.stack_base, len(self.code)), instruction)

    def start(self, state: State) -> None:
        registers = state.memory.registers
        registers[SP] = registers[FP] = self.stack_base
        registers[CONDITION] = EQUAL

    def finish(self, state: State) -> None:
        if state.memory.registers[INPUT] == UNTESTED_END:
            message = "a read met the end of the input and left its target as it was"
            state.warn(message, "give the program more input, or test for the end with beof")

    def stack(self, state: State) -> range:
        return range(self.stack_base, min(state.memory.registers[SP], self.memory_size))

    def call_chain(self, state: State, most: int | None = None) -> Sequence[int]:
        return [state.memory.ints[frame - 2] - 1 for frame in self.frame_pointers(state, most)]

    def depth_after(self, state: State, returns: int) -> tuple[int, int]:
        return SP, self.frame_pointers(state, returns)[-1] - 2 if returns else state.memory.registers[SP]

    def frame_pointers(self, state: State, most: int | None = None) -> Sequence[int]:
        """Follows the saved frame pointers for as long as the program has left them believable."""
        kinds, ints, frame = state.memory.kinds, state.memory.ints, state.memory.registers[FP]
        frames: list[int] = []
        while len(frames) != most and self.stack_base + 2 <= frame <= self.memory_size:
            if not kinds[frame - 1] == kinds[frame - 2] == INT or self.flow_at(ints[frame - 2] - 1) != "call":
                break
            frames.append(frame)
            frame = ints[frame - 1] if ints[frame - 1] < frame else 0
        return frames

    def push(self, state: State, value: Cell) -> None:
        top = state.memory.registers[SP]
        if not self.stack_base <= top < self.memory_size:
            raise Fault(f"there is no room on the stack at cell {top}")
        state.memory.write(top, value)
        state.memory.registers[SP] = top + 1

    def call(self, state: State, routine: int) -> int:
        """The routine returns to the `halt` that follows every program."""
        registers, back = state.memory.registers, len(self.code) - 1
        self.push(state, back)
        self.push(state, registers[FP])
        registers[FP], state.pc = registers[SP], routine
        return back

    def register_text(self, register: int, value: int) -> str:
        return _CONDITION_NAMES.get(value, str(value)) if register == CONDITION else str(value)

    def register_named(self, name: str) -> int | None:
        return REGISTER_NUMBERS.get(name.lower(), super().register_named(name))


MACHINE = Ace
