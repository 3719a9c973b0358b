"""What a run adds to SCC150's description: the listing before it, and the line after it."""

from avm.core.ops import Ops, Value
from avm.core.state import State
from avm.machines.described import DescribedMachine
from avm.machines.described.board import Board
from common.machines.scc150 import INSP, ISA, REGISTERS, scc150


class _Board(Board):
    def set(self, ops: Ops, number: int, value: Value) -> None:
        """With `word_bits` at 32, the engines wrap a register by themselves, and do it faster."""
        ops.set(number, value)


class Scc150(DescribedMachine):
    description, isa = scc150, ISA
    word_bits = 32
    pc_name = REGISTERS[INSP]
    default_file = "prog.txt"

    def new_board(self) -> Board:
        return _Board(scc150, ISA)

    def start(self, state: State) -> None:
        if self.options.quiet:
            return
        gap = " " if self.options.classic else "  "
        state.output.write("PROGRAM:\n")
        for number, text in enumerate(self.program.image.strings):
            state.output.write(f"{number}:{gap}{text}\n" if text.strip() else f"{number}:\n")
        state.output.write("RUNNING PROGRAM ...\n")

    def finish(self, state: State) -> None:
        if not self.options.quiet:
            state.output.write("... DONE!\n")


MACHINE = Scc150
