"""How often each line of a program has run."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.state import State
from avm.observers.statistics import counted, share
from common.diagnostics import printable
from common.sourcemap import SourceMap

_BAR_WIDTH = 20


class ProfileLine(NamedTuple):
    number: int | str | None  # the source line, or without a map the address; None for code with no line
    runs: int | None  # None for a line that brings no instruction
    text: str
    is_sum: bool = False  # of other lines, as at an `.include`, a macro's call, or a compiler's source line


def counts_by_line(
    machine: Machine, counts_by_address: Sequence[int], file: str | None = None
) -> dict[int, int]:
    """The steps of each line that brings instructions, in the main file or another. Empty without a map."""
    counts: dict[int, int] = {}
    if source_map := machine.program.source_map:
        wanted = file or source_map.file
        for address, count in _instructions(machine, counts_by_address):
            for line in {origin.line for origin in source_map.lines_at(address) if origin.file == wanted}:
                counts[line] = counts.get(line, 0) + count
    return counts


def profile(code: State | Machine, counts_by_address: Sequence[int]) -> list[ProfileLine]:
    """The lines of all files. The counts add up to the steps, if those that are sums are left out."""
    return [line for lines in _profile_by_file(code, counts_by_address).values() for line in lines]


def profile_text(code: State | Machine, counts_by_address: Sequence[int]) -> str:
    machine = code.machine if isinstance(code, State) else code
    files, source_map = _profile_by_file(code, counts_by_address), machine.program.source_map
    lines = [line for lines in files.values() for line in lines]
    counts = [line.runs for line in lines if line.runs is not None and not line.is_sum]
    total, unit = sum(counts), "line" if source_map else "address"
    count_width = max([len("count"), *(len(_count_text(line)) for line in lines)])
    number_width = max([len(unit), *(len(str(line.number or "")) for line in lines)])
    most = max((line.runs or 0 for line in lines), default=0)

    def row(count: str, part: str, bar: str, number: object, text: str) -> str:
        margin = f"{count:>{count_width}} {part:>6} {bar:<{_BAR_WIDTH}} {number:>{number_width}}"
        return f"{margin} | {printable(text.expandtabs())}".rstrip()

    never = f"{counts.count(0)} of {counted(len(counts), 'instruction')} never ran"
    rows = [f"Profile of {printable(next(iter(files)))}: {counted(total, 'step')}; {never}"]
    for name, lines in files.items():
        rows += ["", row("count", "share", "", unit, name if len(files) > 1 else "")]
        for line in lines:
            part = bar = ""
            if line.runs:
                part = share(line.runs, total)
                bar = ("-" if line.is_sum else "#") * round(_BAR_WIDTH * line.runs / most) or "."
            rows.append(
                row(_count_text(line), part, bar, "" if line.number is None else line.number, line.text)
            )
    return "\n".join(rows) + "\n"


def _profile_by_file(code: State | Machine, counts_by_address: Sequence[int]) -> dict[str, list[ProfileLine]]:
    machine = code.machine if isinstance(code, State) else code
    source_map, program = machine.program.source_map, machine.program
    files = _source_lines(machine, source_map, counts_by_address) if source_map else {program.name: []}
    main = next(iter(files.values()))
    for address, count in _instructions(machine, counts_by_address):
        if program.line_at(address):
            continue
        text, where = code.disassemble(address), machine.isa.address_text(address)
        if address < len(program.instructions) and program.instructions[address] and not source_map:
            main.append(ProfileLine(where, count, machine.disassemble(address)))
        elif count and machine.rewritable:
            main.append(ProfileLine(None, count, f"({text or 'data'}, which ran at address {where})"))
        elif count:
            main.append(ProfileLine(None, count, f"({text}, which the machine adds)"))
    return files


def _source_lines(
    machine: Machine, source_map: SourceMap, counts_by_address: Sequence[int]
) -> dict[str, list[ProfileLine]]:
    """Every assembly file, and then the files that a compiler made them from."""
    counts: dict[str, Counter[int]] = {name: Counter() for name in (*source_map.files, *source_map.loc_files)}
    holds_code = set()
    for address, count in _instructions(machine, counts_by_address):
        origins = [(origin.file, origin.line) for origin in source_map.lines_at(address)]
        holds_code.update(origins[:1])
        for name, number in set(origins):
            counts[name][number] += count
    files = {}
    for name, runs in counts.items():
        source = source_map.files.get(name) or source_map.loc_files.get(name, ())
        texts = dict.fromkeys(runs, "") | dict(enumerate(source, 1))  # `.loc` may name an unreadable file
        files[name] = [
            ProfileLine(number, runs.get(number), text, number in runs and (name, number) not in holds_code)
            for number, text in sorted(texts.items())
        ]
    return files


def _count_text(line: ProfileLine) -> str:
    if not line.runs:
        return "" if line.runs is None else "never"
    return f"({line.runs})" if line.is_sum else str(line.runs)


def _instructions(machine: Machine, counts_by_address: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The address and count of each instruction that was loaded, and of any other cell that has run."""
    for address, (instruction, count) in enumerate(zip_longest(machine.code, counts_by_address)):
        if instruction or count:
            yield address, count or 0
