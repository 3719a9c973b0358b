"""A program's cells as an object file's sections, and back.

    ints      the data cells, in address order
    strings   `address name` for each labelled data cell
    code      the cells in address order: `00nnnnnn` for the next n ints, or an instruction

An instruction is a head, `ooabc000`, of its opcode and a digit for each operand's mode. The operands'
values follow, a word each. One that needs 64 bits takes two words, and adds 8 to its digit.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import groupby, islice

from common.image import Image
from common.isa import BadImage, Instruction, Operand
from common.limits import MAX_CELLS
from common.machines.three_address.table import (
    ADR,
    ADR_ADR,
    CON,
    PLOTTER,
    ROWS,
    VAL,
    VAL_VAL,
    is_assignment,
    is_name,
    operand_count,
)
from common.numbers import fits, wrap

MACHINE_NAME = "3aa"

_DIGITS = {CON: 1, VAL: 2, VAL_VAL: 3, ADR: 4, ADR_ADR: 5}
_MODES = {digit: mode for mode, digit in _DIGITS.items()}
_SHIFTS = (20, 16, 12)
_WIDE = 8
_WORD = 0xFFFFFFFF
_BY_OPCODE = {row.opcode: row for row in ROWS}
_LABEL = re.compile(r"([0-9]{1,8}) (.+)")


def build_image(cells: Sequence[Instruction | int], labels: Mapping[int, str]) -> Image:
    return Image(
        MACHINE_NAME,
        code=list(code_words([None if isinstance(cell, int) else cell for cell in cells])),
        ints=[cell for cell in cells if isinstance(cell, int)],
        strings=[f"{address} {name}" for address, name in sorted(labels.items())],
    )


def code_words(instructions: Sequence[Instruction | None]) -> Iterator[int]:
    for instruction, repeats in groupby(instructions):
        count = sum(1 for _ in repeats)
        yield from encode(instruction) * count if instruction else [count]


def encode(instruction: Instruction) -> list[int]:
    words = [instruction.row.opcode << 24]
    for shift, (mode, value) in zip(_SHIFTS, instruction.operands, strict=False):
        words[0] |= _DIGITS[mode] << shift
        if not fits(value, 32):
            words[0] |= _WIDE << shift
            words.append(value >> 32 & _WORD)
        words.append(value & _WORD)
    return words


def decode(image: Image) -> list[Instruction | None]:
    if image.doubles:
        raise BadImage("the 3AA machine has no doubles", 0, "doubles")
    for index, value in enumerate(image.ints):
        if not fits(value, 64):
            raise BadImage("this int does not fit 64 bits", index, "ints")
    labels = data_labels(image)
    plotter = plotter_address(labels)
    cells: list[Instruction | None] = []
    placed = 0
    for index, item in _items(image.code):
        if isinstance(item, int):
            placed += item
            if placed > len(image.ints):
                raise BadImage(f"this word places more data than the file's {len(image.ints)} ints", index)
            if not item or (cells and cells[-1] is None):
                raise BadImage("a run of data cells must be one word, and not empty", index)
            cells += [None] * item
        elif misses_plotter(item, plotter):
            raise BadImage(f"the operator {item.row.mnemonic} must assign to {PLOTTER}", index)
        else:
            cells.append(item)
        if len(cells) > MAX_CELLS:
            raise BadImage(f"the program is larger than the limit of {MAX_CELLS:,} memory cells", index)
    if placed < len(image.ints):
        raise BadImage("no word of the code gives this int a cell", placed, "ints")
    if placed == len(cells):
        raise BadImage("the program has no instruction", 0)
    for index, address in enumerate(labels):
        if address >= len(cells) or cells[address]:
            raise BadImage(f"this label's cell, {address}, is no data cell", index, "strings")
    return cells


def initial_cells(image: Image) -> list[int]:
    """Of an image that `decode` has accepted. An instruction's cell holds 0, which no program can see."""
    cells: list[int] = []
    ints, index = iter(image.ints), 0
    while index < len(image.code):
        head = image.code[index]
        cells += [0] if head >> 24 else islice(ints, head)
        index += _word_count(head) if head >> 24 else 1
    return cells


@cache
def _word_count(head: int) -> int:
    digits = [head >> shift & 0xF for shift in _SHIFTS]
    return 1 + sum(2 if digit & _WIDE else 1 for digit in digits if digit)


def data_labels(image: Image) -> dict[int, str]:
    """In address order."""
    labels: dict[int, str] = {}
    names: set[str] = set()
    previous = -1
    for index, text in enumerate(image.strings):
        label = _LABEL.fullmatch(text.strip())
        if not label or not is_name(label[2]):
            raise BadImage("expected a label: an address and a name", index, "strings")
        address, name = int(label[1]), label[2]
        if address <= previous or name in names:
            raise BadImage("labels must differ in name, and rise in address", index, "strings")
        labels[address], previous = name, address
        names.add(name)
    return labels


def plotter_address(labels: Mapping[int, str]) -> int | None:
    return next((address for address, name in labels.items() if name == PLOTTER), None)


def misses_plotter(instruction: Instruction, plotter: int | None) -> bool:
    """Whether a pair of values, which only the plotter can take, is plainly sent elsewhere."""
    if instruction.row.group != "plotter":
        return False
    mode, address = instruction.operands[0]
    return plotter is None or (mode == ADR and address != plotter)


def _items(code: Sequence[int]) -> Iterator[tuple[int, Instruction | int]]:
    """Each instruction, or count of data cells, with the index of its first word."""
    index = 0
    while index < len(code):
        item, end = _instruction_at(code, index) if code[index] >> 24 else (code[index], index + 1)
        yield index, item
        index = end


def _instruction_at(code: Sequence[int], start: int) -> tuple[Instruction, int]:
    head, end = code[start], start + 1
    row = _BY_OPCODE.get(head >> 24)
    if row is None:
        raise BadImage(f"unknown opcode {head >> 24:02x}", start)
    operands: list[Operand] = []
    for shift in _SHIFTS[: operand_count(row)]:
        digit = head >> shift & 0xF
        mode, is_written = _MODES.get(digit & ~_WIDE), is_assignment(row) and not operands
        if mode is None or (mode in (ADR, ADR_ADR)) != is_written:
            raise BadImage(f"operand {len(operands) + 1} cannot have the mode {digit:x}", start)
        end += 2 if digit & _WIDE else 1
        if end > len(code):
            raise BadImage("the code ends before this instruction's operands do", start)
        value = wrap(code[end - 2] << 32 | code[end - 1], 64 if digit & _WIDE else 32)
        if digit & _WIDE and fits(value, 32):
            raise BadImage(f"operand {len(operands) + 1} takes two words, but fits one", start)
        operands.append(Operand(mode, value))
    if head & (1 << 24 - 4 * len(operands)) - 1:
        raise BadImage("bits are set that this instruction does not use", start)
    return Instruction(row, tuple(operands)), end
