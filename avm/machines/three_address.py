"""The three-address machine: its memory, and the start and end of a run."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from avm.core.machine import Machine, Options
from avm.core.ops import CODE, DOUBLE, INT, UNSET, Ops
from avm.core.program import Program
from avm.core.state import State
from avm.core.stops import Fault
from common.diagnostics import Diagnostic, Refused
from common.isa import Instruction
from common.limits import MAX_CELLS
from common.machines.three_address import (
    ISA,
    FloatImage,
    data_labels,
    floats,
    plotter,
    plotter_address,
    semantics,
)
from common.machines.three_address.cpu import Cpu, MemoryMap

if TYPE_CHECKING:
    from common.sourcemap import Symbol

DEFAULT_MEMORY = 1 << 16


class ThreeAddress(Machine):
    isa = ISA
    word_bits = 64
    takes = ("memory", "start_line", "watched")

    def __init__(self, program: Program, options: Options) -> None:
        super().__init__(program, options)
        self.typed = isinstance(program.image, FloatImage)
        self.memory_size = max(len(self.cells), DEFAULT_MEMORY if options.memory is None else options.memory)
        if self.memory_size > MAX_CELLS:
            message = f"{self.memory_size:,} memory cells are more than the limit of {MAX_CELLS:,}"
            raise Refused(Diagnostic(message, program.name, help=f"use --memory {MAX_CELLS} or less"))
        self._labels_in_file = data_labels(program.image)
        kinds = bytes(CODE if instruction else UNSET for instruction in self.code)
        self._map = MemoryMap(self.memory_size, kinds, plotter_address(self._labels_in_file), self._cell_name)
        self._warnings: list[Diagnostic] = []  # about the options
        if options.memory is not None and options.memory < self.memory_size:
            message = f"--memory {options.memory} is too small, so memory is just the program's own"
            message += f" {self.memory_size:,} cells"
            self._warnings.append(Diagnostic(message, program.name, severity="warning"))
        self._entry = kinds.index(CODE) if options.start_line is None else self._entry_at(options.start_line)

    def execute(self, m: Ops, instruction: Instruction) -> None:
        mnemonic, operands = instruction.row.mnemonic, instruction.operands
        if self.typed:
            floats.MEANINGS[mnemonic](floats.FloatCpu(m, self._map, mnemonic), *operands)
        else:
            semantics.MEANINGS[mnemonic](Cpu(m, self._map), *operands)

    def start(self, state: State) -> None:
        kinds = self._map.kinds
        if self.typed:  # no cell is unset: those after the program hold the int 0
            cells = zip(self.code, self.cells, strict=True)
            kinds = bytes(
                CODE if code else DOUBLE if isinstance(cell, float) else INT for code, cell in cells
            )
            kinds = kinds.ljust(self.memory_size, bytes([INT]))
        state.memory.kinds[: len(kinds)] = kinds
        state.pc = self._entry
        state.device = plotter.Plotter()
        state.warnings += self._warnings

    def finish(self, state: State) -> None:
        """The machine has no output instruction, so its results are its labelled cells."""
        if not self.options.watched:
            for address, name in self._labels_in_file.items():
                if address != self._map.plotter:
                    state.output.write(f"{name}={state.memory.read(address)}\n")

    def off_code(self, state: State) -> None:
        """Jumps check their targets, so the program has walked here from the cell before."""
        where = "past its end, to" if state.pc >= len(self.code) else "into its data, at"
        message = f"the program ran {where} {self._cell_name(state.pc)}, which is no instruction"
        help = "put a stop or a goto after this instruction"
        if self.instruction_at(state.pc + 1):
            help = "a label alone on a line is a data cell too; move data away from the code, or jump over it"
        raise Fault(message, help, address=state.pc - 1)

    def drawing(self, state: State) -> str | None:
        return plotter.drawing(state.device)

    @cached_property
    def symbols(self) -> "Sequence[Symbol]":
        """Without a map, the object file still knows the labels of data."""
        if self.program.source_map:
            return self.program.source_map.symbols
        from common.sourcemap import Symbol

        return [Symbol(name, "data", address, 0) for address, name in self._labels_in_file.items()]

    def _cell_name(self, address: int) -> str:
        label = self.data_labels.get(address) or self.code_labels.get(address)
        return f"cell {address} ({label})" if label else f"cell {address}"

    def _entry_at(self, line: int) -> int:
        source_map = self.program.source_map
        if source_map is None:
            message = "--start-line needs the source's lines, which an object file does not have"
            help = "run the source file, or assemble it with asm -g"
            raise Refused(Diagnostic(message, self.program.name, help=help))
        for address, instruction in enumerate(self.code):
            if instruction and source_map.line_at(address) == line:
                return address
        first = self._map.kinds.index(CODE)
        message = f"line {line} holds no instruction, so the run starts at the first one"
        message += f", on line {source_map.line_at(first)}"
        shown = source_map.source[line - 1] if 0 < line <= len(source_map.source) else None
        self._warnings.append(
            Diagnostic(message, source_map.file, line, severity="warning", source_line=shown)
        )
        return first


MACHINE = ThreeAddress
