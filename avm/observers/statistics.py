"""How many instructions of each kind a run has executed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Self

from attrs import evolve, frozen

from avm.core.machine import Machine
from common.isa import InstructionSet


class Size(NamedTuple):
    instructions: int
    statements: int | None  # lines with an instruction, data or a constant; only a map tells
    memory: int  # cells

    @classmethod
    def of(cls, machine: Machine) -> Self:
        instructions, source_map = machine.program.instructions, machine.program.source_map
        statements = None
        if source_map:
            lines = {*source_map.code_lines, *(line for _, line in source_map.data_lines)}
            lines.update(symbol.line for symbol in source_map.symbols if symbol.kind == "constant")
            statements = len(lines - {0})
        return cls(len(instructions) - instructions.count(None), statements, machine.memory_size)


@frozen
class Statistics:
    """Of one run, or of several added up. `program` and `size` are those of the latest."""

    isa: InstructionSet
    program: str
    size: Size
    counts: Mapping[str, int]  # by mnemonic; one that never ran is absent
    runs: int = 1

    @classmethod
    def of(cls, machine: Machine, counts_by_address: Sequence[int]) -> Self:
        counts: Counter[str] = Counter()
        for instruction, count in zip(machine.code, counts_by_address, strict=False):
            if instruction and count:
                counts[instruction.row.mnemonic] += count
        return cls(machine.isa, machine.program.name, Size.of(machine), dict(counts))

    @property
    def total(self) -> int:
        return sum(self.counts.values())

    def __add__(self, later: Self) -> Self:
        _check_one_machine(self, later)
        counts = Counter(self.counts) + Counter(later.counts)
        return evolve(later, counts=dict(counts), runs=self.runs + later.runs)


class Line(NamedTuple):
    """A line of the table, with a count for each of the statistics compared."""

    level: Literal["instruction", "subtotal", "total"]
    name: str  # a mnemonic, a group, or "total"
    counts: tuple[int, ...]


def compare(*columns: Statistics) -> list[Line]:
    """One or more statistics side by side: each group and then its instructions, and last the total.

    The order is that of the machine's table. What ran in no column is left out.
    """
    _check_one_machine(*columns)
    groups: dict[str, dict[str, tuple[int, ...]]] = {}
    for row in columns[0].isa.rows:
        counts = tuple(column.counts.get(row.mnemonic, 0) for column in columns)
        if any(counts) and not any(row.mnemonic in members for members in groups.values()):
            groups.setdefault(row.group, {})[row.mnemonic] = counts
    lines = []
    for group, members in groups.items():
        lines.append(Line("subtotal", group, tuple(map(sum, zip(*members.values(), strict=True)))))
        lines += [Line("instruction", mnemonic, counts) for mnemonic, counts in members.items()]
    return [*lines, Line("total", "total", tuple(column.total for column in columns))]


def _check_one_machine(*all_statistics: Statistics) -> None:
    if len({statistics.isa.name for statistics in all_statistics}) > 1:
        raise ValueError("these statistics are of different machines")
