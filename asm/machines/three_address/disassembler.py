"""A 3AA image as source again."""

from collections.abc import Mapping, Sequence

from asm.machines.three_address.formatter import in_columns
from asm.machines.three_address.tokens import Line
from common.image import Image
from common.isa import Instruction
from common.machines.three_address import ISA, operand_texts
from common.machines.three_address.encoding import data_labels
from common.machines.three_address.table import CON, PLOTTER, is_name, written
from common.numbers import fits
from common.sourcemap import SourceMap

_LONGEST_LINE_READ = 1000


def disassemble(
    image: Image, instructions: Sequence[Instruction | None], source_map: SourceMap | None
) -> list[str]:
    data = data_labels(image)
    code, constants = _names_in(source_map, instructions, {*data.values(), PLOTTER})
    _name_jump_targets(instructions, code, {*data.values(), *code.values(), *constants})
    values = constants | {name: address for address, name in (code | data).items()}
    lines = [in_columns(name, f":= con {value}", "") for name, value in constants.items()]
    data_lines = dict(source_map.data_lines) if source_map else {}
    for address, (instruction, value) in enumerate(zip(instructions, ISA.cells(image), strict=True)):
        number = source_map and (source_map.line_at(address) or data_lines.get(address))
        used = _names_used(source_map.source[number - 1], values) if source_map and number else {}
        if instruction:
            texts = zip(instruction.operands, operand_texts(instruction, code, data), strict=True)
            operands = [f"{mode} {used[value]}" if value in used else text for (mode, value), text in texts]
            statement = written(instruction.row, operands)
        else:
            statement = f"con {used.get(value, value)}"
        lines.append(in_columns(data.get(address) or code.get(address, ""), statement, f"// {address}"))
    return lines


def _names_in(
    source_map: SourceMap | None, instructions: Sequence[Instruction | None], taken: set[str]
) -> tuple[dict[int, str], dict[str, int]]:
    """The map's code labels and constants, without any that `asm` would refuse."""
    code, constants = {}, {}
    symbols = {symbol.name: symbol for symbol in source_map.symbols} if source_map else {}
    for name, kind, value, *_ in symbols.values():
        if not is_name(name) or name in taken:
            continue
        if kind == "constant" and fits(value, 64):
            constants[name] = value
        elif kind == "code" and _is_instruction(instructions, value):
            code[value] = name
    return code, constants


def _name_jump_targets(
    instructions: Sequence[Instruction | None], code: dict[int, str], taken: set[str]
) -> None:
    for row, operands in filter(None, instructions):
        if row.flow == "jump" and operands[-1].mode == CON:
            target = operands[-1].value
            if target not in code and _is_instruction(instructions, target):
                code[target] = f"L{target}"
                while code[target] in taken:
                    code[target] += "_"


def _names_used(text: str, values: Mapping[str, int]) -> dict[int, str]:
    """An operand is only a number, but the source line tells which name it was written as."""
    operands = Line(text[:_LONGEST_LINE_READ], 0).tokens[1:]
    return {values[token.text]: token.text for token in operands if token.text in values}


def _is_instruction(instructions: Sequence[Instruction | None], address: int) -> bool:
    return 0 <= address < len(instructions) and instructions[address] is not None
