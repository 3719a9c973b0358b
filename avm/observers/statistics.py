"""How many instructions of each kind a run has executed, as data and as a table of text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Literal, NamedTuple, Self

from attrs import evolve, frozen

from avm.core.machine import Machine
from avm.core.state import State
from common import tables
from common.diagnostics import printable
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
            lines: list[object] = [*(source_map.code_origins or source_map.code_lines)]
            lines += source_map.data_origins or (line for _, line in source_map.data_lines)
            defined_at = source_map.symbol_origins or (symbol.line for symbol in source_map.symbols)
            lines += compress(defined_at, (symbol.kind == "constant" for symbol in source_map.symbols))
            statements = len(set(lines) - {0, None})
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
    def of(
        cls, code: State | Machine, runs: Sequence[int], substitutes: Mapping[tuple[int, str], int] = {}
    ) -> Self:
        """From a run's `Tally`. The `substitutes` matter where a program can overwrite its code."""
        machine = code.machine if isinstance(code, State) else code
        counts, as_loaded = Counter[str](), list(runs)
        for (address, mnemonic), count in substitutes.items():
            counts[mnemonic] += count
            as_loaded[address] -= count
        for address, count in enumerate(as_loaded):
            if count and (instruction := machine.instruction_at(address)):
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


def statistics_text(
    this: Statistics, summed: Statistics | None = None, kept: Statistics | None = None
) -> str:
    """This run, beside the sum of all runs and a kept run where those are given."""
    lines = compare(this, *filter(None, [summed, kept]))
    heads = ["instruction", "this run", "share"]
    if summed:
        heads.append(f"all {counted(summed.runs, 'run')}")
    if kept:
        heads += ["saved run" if kept.runs == 1 else f"{kept.runs} saved runs", "difference"]
    rows = [heads]
    for level, name, (count, *others) in lines:
        row = ["  " * (level == "instruction") + name, str(count), share(count, this.total)]
        row += map(str, others)
        if kept:
            row.append(f"{count - others[-1]:+}" if count != others[-1] else "0")
        rows.append(row)
    text = [f"Statistics of {printable(this.program)} ({this.isa.title})", *_size_lines(this.size)]
    if kept:
        text += [f"Compared with {printable(kept.program)}", *_size_lines(kept.size)]
    return "\n".join([*text, "", *_aligned(rows)]) + "\n"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def share(count: int, total: int) -> str:
    return f"{count / (total or 1):.1%}"


def _size_lines(size: Size) -> list[str]:
    program = counted(size.instructions, "instruction")
    if size.statements is not None:
        program = f"{counted(size.statements, 'statement')}, with {program}"
    return [f"  program size: {program}", f"  memory size: {counted(size.memory, 'cell')}"]


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    return tables.table(rows, "<" + ">" * (len(rows[0]) - 1))
