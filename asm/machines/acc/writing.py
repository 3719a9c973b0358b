"""ACC source in tidy columns: from other source, or from an object file."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from asm.machines.acc.lines import NAME, split
from common.isa import Instruction
from common.machines.acc import BY_MNEMONIC, ISA, LABEL, VARIABLE, invented_name
from common.sourcemap import SourceMap, SymbolKind

_MARGIN, _MNEMONIC_WIDTH = 10, 7  # room for the longest name with its colon, and the longest mnemonic


def format_lines(lines: Sequence[str]) -> list[str]:
    """Every line stays the line that it was, so line numbers hold."""
    tidied = [_tidied(text) for text in lines]
    while tidied and not tidied[-1]:
        tidied.pop()
    return tidied


def disassemble(
    values: Sequence[int], instructions: Sequence[Instruction], source_map: SourceMap | None
) -> list[str]:
    targets = [operands[0].value for row, operands in instructions if row.flow == "jump"]
    labels = _names(source_map, "code", targets)
    variables = _names(source_map, "data", range(len(values)))
    code, data = ({address: names[0] for address, names in named.items()} for named in (labels, variables))
    lines = []
    for address, instruction in enumerate([*instructions, None]):
        words = ISA.text(instruction, address, code, data).split() if instruction else []
        here = labels.get(address, [])
        lines += [_code_line([label], []) for label in here[:-1]]
        if here or words:
            lines.append(_code_line(here[-1:], words))
    if values:
        lines += ["", *(_in_columns(data[address], str(value)) for address, value in enumerate(values))]
    return lines


def _names(source_map: SourceMap | None, kind: SymbolKind, needed: Iterable[int]) -> dict[int, list[str]]:
    """The map's names by address, without any that `asm` would refuse, and invented ones where needed."""
    symbols = source_map.symbols if source_map else ()
    addresses = {symbol.name: symbol.value for symbol in symbols if symbol.kind == kind}
    names: dict[int, list[str]] = defaultdict(list)
    for name, address in addresses.items():
        if NAME.fullmatch(name) and name not in BY_MNEMONIC:
            names[address].append(name)
    for address in needed:
        if address not in names:
            name = invented_name(LABEL if kind == "code" else VARIABLE, address)
            while name in addresses:
                name += "x"
            names[address].append(name)
    return names


def _tidied(text: str) -> str:
    line = split(text, 0)
    labels, words = ([token.text for token in tokens] for tokens in line)
    if line.is_storage:
        return _in_columns(*words)
    if not words or (line.is_instruction and len(words) == 1 + len(BY_MNEMONIC[words[0]].shape.split())):
        return _code_line(labels, words)
    return text


def _code_line(labels: Sequence[str], words: Sequence[str]) -> str:
    mnemonic, *operands = words or [""]
    statement = f"{mnemonic:{_MNEMONIC_WIDTH}}{' '.join(operands)}"
    return _in_columns(" ".join(f"{label}:" for label in labels), statement)


def _in_columns(margin: str, rest: str) -> str:
    return f"{margin + ' ':{_MARGIN}}{rest}".rstrip()
