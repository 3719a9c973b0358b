"""3AA, the three-address machine: its instructions, and their words. Code and data share their addresses.

The language has operators where others have mnemonics, so a row is named by its operator.
In a shape, `a`, `b` and `t` are read and `c` is written.

An instruction is a head, `ooabc000`, of its opcode and a digit for each operand's mode. The operands'
values follow, a word each. One that needs 64 bits takes two words, and adds 8 to its digit.

The sections of an object file hold:

ints      the data cells, in address order
doubles   the values of the data cells that hold floats, which have 0 among the ints
strings   `address name` for each labelled data cell
code      the cells in address order: `00nnnnnn` for the next n ints, or an instruction;
          then `ffaaaaaa` for each double, with the address of its cell
"""

import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import groupby, islice
from math import isfinite

from common.image import Image
from common.isa import BadImage, Flow, Instruction, InstructionSet, Operand, Row
from common.numbers import fits, wrap
from common.runs import first_outside

# An operand's mode is its keywords.
CON, VAL, VAL_VAL, ADR, ADR_ADR = "con", "val", "val val", "adr", "adr adr"
FLOAT = "con float"  # written with con alone. The operand's value is the double's 64 bits

PLOTTER = "PLOTTER"
TO_INT = ":= int"  # the word alone is no keyword, since programs may use it as a name
KEYWORDS = frozenset(("adr", "con", "val", "if", "then", "goto", "nop", "step", "stop"))
NAME = re.compile(r"[^\W\d]\w*")


def _assignment(opcode: int, operator: str, meaning: str, group: str) -> Row:
    return Row(operator, opcode, f"adr c := a {operator} b", meaning, group)


def _branch(opcode: int, comparison: str, relation: str) -> Row:
    shape = f"if a {comparison} b then goto t"
    return Row(f"if {comparison}", opcode, shape, f"go on at t if a is {relation} b", "jump", "jump")


def _control(opcode: int, keyword: str, meaning: str, flow: Flow) -> Row:
    return Row(keyword, opcode, "", meaning, "control", flow)


# fmt: off
ROWS = (
    _control(0x01, "stop", "end the program",                                  "halt"),
    _control(0x02, "nop",  "do nothing",                                       "next"),
    _control(0x03, "step", "pause in the debugger, and otherwise do nothing",  "pause"),

    Row(":=", 0x10, "adr c := a", "copy a", "copy"),
    _assignment(0x11, "+",   "a plus b",                                       "arithmetic"),
    _assignment(0x12, "-",   "a minus b",                                      "arithmetic"),
    _assignment(0x13, "*",   "a times b",                                      "arithmetic"),
    _assignment(0x14, "/",   "a over b, rounded toward zero",                  "arithmetic"),
    _assignment(0x15, "%",   "the remainder of a over b, with the sign of a",  "arithmetic"),
    _assignment(0x20, "<<",  "a shifted left by b bits",                       "bits"),
    _assignment(0x21, ">>",  "a shifted right by b bits, keeping its sign",    "bits"),
    _assignment(0x22, ">>>", "a shifted right by b bits, filling with zeros",  "bits"),
    _assignment(0x23, "&",   "the bits set in both a and b",                   "bits"),
    _assignment(0x24, "|",   "the bits set in a or b",                         "bits"),
    _assignment(0x25, "^",   "the bits in which a and b differ",               "bits"),
    _assignment(0x26, "~",   "the bits in which a and b agree",                "bits"),
    _assignment(0x30, ",",   "move the plotter's pen to the point (a, b)",     "plotter"),
    _assignment(0x31, "$",   "with a below 0, collect the character b; else plot those collected at (a, b)",
                                                                               "plotter"),

    _assignment(0x50, "+f",  "a plus b, as a float",                           "float"),
    _assignment(0x51, "-f",  "a minus b, as a float",                          "float"),
    _assignment(0x52, "*f",  "a times b, as a float",                          "float"),
    _assignment(0x53, "/f",  "a over b, as a float",                           "float"),
    Row(TO_INT, 0x54, "adr c := int a", "a without its fraction, as an int", "float"),

    Row("goto", 0x40, "t", "go on at t", "jump", "jump"),
    _branch(0x41, "==", "equal to"),
    _branch(0x42, "<>", "not equal to"),
    _branch(0x43, "<",  "less than"),
    _branch(0x44, "<=", "at most"),
    _branch(0x45, ">",  "greater than"),
    _branch(0x46, ">=", "at least"),
)
# fmt: on

BY_MNEMONIC = {row.mnemonic: row for row in ROWS}


def is_name(word: str) -> bool:
    return word not in KEYWORDS and NAME.fullmatch(word) is not None


def is_assignment(row: Row) -> bool:
    return row.group not in ("control", "jump")


def operand_count(row: Row) -> int:
    return 0 if row.group == "control" else {"goto": 1, ":=": 2, TO_INT: 2}.get(row.mnemonic, 3)


def float_operand(value: float) -> Operand:
    return Operand(FLOAT, struct.unpack("q", struct.pack("d", value))[0])


def float_in(operand: Operand) -> float:
    return float(struct.unpack("d", struct.pack("q", operand.value))[0])


def help_for_float(operator: str = "") -> str:
    """The help for a float that stands where an int is needed."""
    instead = f"{operator}f" if f"{operator}f" in BY_MNEMONIC else "+f -f *f /f"
    return f"calculate floats with {instead}, or make an int first, as in adr n := int val x"


def written(row: Row, operands: list[str], spelling: str = "") -> str:
    """An instruction as source, given the text of its operands, and perhaps of its operator."""
    operator = spelling or row.mnemonic.removeprefix("if ")
    match operands:
        case [c, a]:
            return f"{c} {row.mnemonic} {a}"
        case [c, a, b] if is_assignment(row):
            return f"{c} := {a} {operator} {b}"
        case [a, b, target]:
            return f"if {a} {operator} {b} then goto {target}"
    return " ".join([row.mnemonic, *operands])


_DIGITS = {CON: 1, VAL: 2, VAL_VAL: 3, ADR: 4, ADR_ADR: 5, FLOAT: 6}
_MODES = {digit: mode for mode, digit in _DIGITS.items()}
_SHIFTS = (20, 16, 12)
_WIDE = 8
_WORD = 0xFFFFFFFF
_BY_OPCODE = {row.opcode: row for row in ROWS}


def encode(instruction: Instruction) -> list[int]:
    words = [instruction.row.opcode << 24]
    for shift, (mode, value) in zip(_SHIFTS, instruction.operands, strict=False):
        words[0] |= _DIGITS[mode] << shift
        if not fits(value, 32):
            words[0] |= _WIDE << shift
            words.append(value >> 32 & _WORD)
        words.append(value & _WORD)
    return words


@cache
def word_count(opcode_and_modes: int) -> int:
    digits = [opcode_and_modes >> shift & 0xF for shift in (8, 4, 0)]
    return 1 + sum(2 if digit & _WIDE else 1 for digit in digits if digit)


def instruction_at(code: Sequence[int], start: int, has_floats: bool) -> tuple[Instruction, int]:
    head, end = code[start], start + 1
    row = _BY_OPCODE.get(head >> 24)
    if row is None or (row.group == "float" and not has_floats):
        raise BadImage(f"unknown opcode {head >> 24:02x}", start)
    operands: list[Operand] = []
    for shift in _SHIFTS[: operand_count(row)]:
        digit = head >> shift & 0xF
        mode, is_written = _MODES.get(digit & ~_WIDE), is_assignment(row) and not operands
        if mode is None or (mode in (ADR, ADR_ADR)) != is_written or (mode == FLOAT and not has_floats):
            raise BadImage(f"operand {len(operands) + 1} cannot have the mode {digit:x}", start)
        end += 2 if digit & _WIDE else 1
        if end > len(code):
            raise BadImage("the code ends before this instruction's operands do", start)
        value = wrap(code[end - 2] << 32 | code[end - 1], 64 if digit & _WIDE else 32)
        if digit & _WIDE and fits(value, 32):
            raise BadImage(f"operand {len(operands) + 1} takes two words, but fits one", start)
        operands.append(Operand(mode, value))
        if mode == FLOAT and not isfinite(float_in(operands[-1])):
            raise BadImage(f"operand {len(operands)} is no finite float", start)
    if head & (1 << 24 - 4 * len(operands)) - 1:
        raise BadImage("bits are set that this instruction does not use", start)
    return Instruction(row, tuple(operands)), end


MACHINE_NAME = "3aa"

_PLACE_DOUBLE = 0xFF << 24
_LABEL = re.compile(r"([0-9]{1,8}) (.+)")


class FloatImage(Image):
    """A program that has floats. Only such a one needs version 2 of the format, and cells of two kinds."""


def build_image(
    cells: Sequence[Instruction | float], labels: Mapping[int, str], has_floats: bool = False
) -> Image:
    data = [cell for cell in cells if not isinstance(cell, Instruction)]
    floats = {at: cell for at, cell in enumerate(cells) if isinstance(cell, float)} if has_floats else {}
    code = code_words([cell if isinstance(cell, Instruction) else None for cell in cells])
    return (FloatImage if has_floats else Image)(
        MACHINE_NAME,
        code=[*code, *(_PLACE_DOUBLE | address for address in floats)],
        ints=[cell if isinstance(cell, int) else 0 for cell in data],
        doubles=list(floats.values()),
        strings=[f"{address} {name}" for address, name in sorted(labels.items())],
    )


def code_words(instructions: Sequence[Instruction | None]) -> Iterator[int]:
    for instruction, repeats in groupby(instructions):
        count = sum(1 for _ in repeats)
        yield from encode(instruction) * count if instruction else [count]


def decode(image: Image) -> list[Instruction | None]:
    has_floats = isinstance(image, FloatImage)
    if image.doubles and not has_floats:
        raise BadImage("a 3AA object file of version 1 has no doubles", 0, "doubles")
    if (index := first_outside(image.ints, range(-(1 << 63), 1 << 63))) is not None:
        raise BadImage("this int does not fit 64 bits", index, "ints")
    code = _cell_words(image)
    labels = data_labels(image)
    plotter = plotter_address(labels)
    cells: list[Instruction | None] = []
    placed = 0
    for index, item in _items(code, has_floats):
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
    if placed < len(image.ints):
        raise BadImage("no word of the code gives this int a cell", placed, "ints")
    if placed == len(cells):
        raise BadImage("the program has no instruction", 0)
    for index, address in enumerate(labels):
        if address >= len(cells) or cells[address]:
            raise BadImage(f"this label's cell, {address}, is no data cell", index, "strings")
    _check_doubles(image, cells)
    return cells


def initial_cells(image: Image) -> list[int | float]:
    """Of an image that `decode` has accepted. An instruction's cell holds 0, which no program can see."""
    cells: list[int | float] = []
    ints, code, index = iter(image.ints), _cell_words(image), 0
    while index < len(code):
        head = code[index]
        cells += [0] if head >> 24 else islice(ints, head)
        index += word_count(head >> 12) if head >> 24 else 1
    for word, value in zip(image.code[len(code) :], image.doubles, strict=True):
        cells[word ^ _PLACE_DOUBLE] = value
    return cells


def _cell_words(image: Image) -> Sequence[int]:
    """The code without the words that place the doubles."""
    return image.code[: -len(image.doubles)] if image.doubles else image.code


def _check_doubles(image: Image, cells: Sequence[Instruction | None]) -> None:
    previous = -1
    for index, value in enumerate(image.doubles):
        at = len(image.code) - len(image.doubles) + index
        address = image.code[at] ^ _PLACE_DOUBLE
        if not previous < address < len(cells) or cells[address]:
            raise BadImage("expected ff and the address of a later data cell, to place a double", at)
        if not isfinite(value):
            raise BadImage("a program cannot start with an infinite float or a NaN", index, "doubles")
        previous = address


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


def _items(code: Sequence[int], has_floats: bool) -> Iterator[tuple[int, Instruction | int]]:
    """Each instruction, or count of data cells, with the index of its first word."""
    index = 0
    while index < len(code):
        item, end = instruction_at(code, index, has_floats) if code[index] >> 24 else (code[index], index + 1)
        yield index, item
        index = end


_HEADER = f"# avm machine {MACHINE_NAME} "


class ThreeAddressSet(InstructionSet):
    name = MACHINE_NAME
    title = "3AA"
    rows = ROWS
    keywords = ("adr", "con", "val", "if", "then", PLOTTER)
    watches_pc_as_line = True
    comment_marks = ("//",)

    def encode(self, instruction: Instruction) -> Sequence[int]:
        return encode(instruction)

    def decode(self, image: Image) -> Sequence[Instruction | None]:
        return decode(image)

    def cells(self, image: Image) -> Sequence[int | float]:
        return initial_cells(image)

    def write(self, image: Image) -> str:
        text = super().write(image)
        return _HEADER + "2" + text[len(_HEADER) + 1 :] if isinstance(image, FloatImage) else text

    def read(self, lines: Sequence[str], file: str) -> Image:
        """Version 2 has the same layout as version 1."""
        if not lines or lines[0].rstrip() != _HEADER + "2":
            return super().read(lines, file)
        image = super().read([_HEADER + "1", *lines[1:]], file)
        return FloatImage(image.machine, image.code, image.ints, image.doubles, image.strings)

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return sum(1 for _ in code_words(instructions[:address]))

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        return written(instruction.row, operand_texts(instruction, code, data))

    def target(self, instruction: Instruction, address: int) -> int | None:
        row, operands = instruction
        return operands[-1].value if row.flow == "jump" and operands[-1].mode == CON else None


def operand_texts(instruction: Instruction, code: Mapping[int, str], data: Mapping[int, str]) -> list[str]:
    """A `con` is only a number, unless it is where a jump goes."""
    row, operands = instruction
    texts = []
    for position, (mode, value) in enumerate(operands, 1):
        is_address = mode != CON or (row.flow == "jump" and position == len(operands))
        label = (data.get(value) or code.get(value)) if is_address else None
        texts.append(
            f"{CON} {float_in(operands[position - 1])}" if mode == FLOAT else f"{mode} {label or value}"
        )
    return texts


ISA = ThreeAddressSet()
