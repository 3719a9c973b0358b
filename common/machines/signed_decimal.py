"""The signed-decimal machine: what its instructions do, and how an object file holds them.

A word has a sign and ten digits: the opcode, the flag and two operands. The object file has data, code and
input, one signed number a line, with a separator between the parts.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import islice, takewhile
from typing import Any, NamedTuple

from common.description import Cpu, Description, Digits, Fault
from common.diagnostics import Diagnostic, Refused, excerpt
from common.image import Image
from common.isa import BadImage, Instruction, InstructionSet, Operand
from common.limits import too_much_code
from common.numbers import parse_decimal
from common.objectfile import Section

CELLS = 10_000  # of data, and as many of code
LARGEST_OPERAND = 9_999
LARGEST_VALUE = 9_999_999_999
WORD_FORMAT = "{:+011d}"
SEPARATOR = "+9999999999"  # between the data, the code and the input
DIRECTIVES = ("DEF", "ASG")
UNUSED = "0000"  # in a shape: an operand that must be written, and be zero

# The operand modes. An ARRAY is an address too, but counts as a number for the flag.
NUMBER, CELL, LABEL, ARRAY = "number", "cell", "label", "array"

decimal = Description(
    "decimal",
    "signed-decimal",
    words=Digits(10),
    cells=CELLS,
    code_cells=CELLS,
    registers="ACC",
    past_end="halt",
)
decimal.operand_kind("operand")(lambda m, operand: operand)


@decimal.operand_kind("value")
def number_or_cell(m: Cpu, operand: Operand) -> int:
    return m.memory[operand.value] if operand.mode == CELL else operand.value


@decimal.instruction("MOV {value:operand} {place:operand}", +0, group="move")
def move(m: Cpu, value: Operand, place: Operand) -> None:
    """copy value to place; as place, 0000 is ACC; MOV 0000 cell stores ACC"""
    if place.mode == NUMBER:
        m.ACC = number_or_cell(m, value)
    else:
        m.memory[place.value] = m.ACC if value.mode == NUMBER else m.memory[value.value]


def calculation(mnemonic: str, opcode: int, meaning: str, result_of: Callable[[Cpu, int], int]) -> None:
    @decimal.instruction(
        mnemonic + " {value:value} {cell:address}", opcode, meaning=meaning, group="arithmetic"
    )
    def calculate(m: Cpu, value: int, cell: int) -> None:
        result = result_of(m, value)
        if not -LARGEST_VALUE <= result <= LARGEST_VALUE:
            raise Fault(f"overflow: the result {result} has more than ten digits")
        m.memory[cell] = result


def quotient(m: Cpu, value: int) -> Any:
    if m.ACC == 0:
        raise Fault("division by zero", "DIV divides its operand by the accumulator")
    return m.quotient(value, m.ACC)


def branch(mnemonic: str, opcode: int, meaning: str, is_taken: Callable[[Cpu, int], bool]) -> None:
    @decimal.instruction(mnemonic + " {value:value} {label:target}", opcode, meaning=meaning)
    def jump_if(m: Cpu, value: int, label: int) -> None:
        if is_taken(m, value):
            m.pc = label


calculation("ADD", +1, "cell = ACC + value", lambda m, value: m.ACC + value)
calculation("SUB", -1, "cell = ACC - value", lambda m, value: value - m.ACC if m.classic else m.ACC - value)
calculation("MUL", +2, "cell = ACC * value", lambda m, value: m.ACC * value)
calculation("DIV", -2, "cell = value / ACC, rounded toward 0", quotient)
calculation("SQR", +3, "cell = value * value", lambda m, value: value * value)
calculation("SQRT", -3, "cell = the root of value, rounded down", lambda m, value: m.square_root(value))
branch("EQU", +4, "jump if value = ACC", lambda m, value: value == m.ACC)
branch("NEQU", -4, "jump if value differs from ACC", lambda m, value: value != m.ACC)
branch("GTE", +5, "jump if value >= ACC", lambda m, value: value >= m.ACC)
branch("SLT", -5, "jump if value < ACC; also spelt LT", lambda m, value: value < m.ACC)


@decimal.instruction("ATA {index:value} {array:address}", +6, group="array")
def to_array(m: Cpu, index: int, array: int) -> None:
    """array[index] = ACC"""
    address = _element(array, index)
    m.memory[address] = m.ACC


@decimal.instruction("CFA {index:value} {array:address}", -6, group="array")
def from_array(m: Cpu, index: int, array: int) -> None:
    """ACC = array[index]"""
    m.ACC = m.memory[_element(array, index)]


def _element(array: int, index: int) -> int:
    address = array + index
    if not 0 <= address < CELLS:
        message = f"address {address} is outside memory, which has the addresses 0 to {CELLS - 1}"
        raise Fault(message, f"the array starts at {array}, and the index is {index}")
    return address


@decimal.instruction("READ {cell:address} 0000", +7, group="input and output")
def read(m: Cpu, cell: int) -> None:
    """cell = the next number of the input"""
    m.memory[cell] = number = m.read_number()
    if m.classic:
        m.print("value read is ", number, "\n")


@decimal.instruction("PRNT {value:value} 0000", -7, group="input and output")
def print_value(m: Cpu, value: int) -> None:
    """print value and a newline"""
    m.print(value, "\n")


decimal.instruction("HALT 0000 0000", +9, meaning="stop")(lambda m: m.halt())

BY_OPCODE = {row.opcode: row for row in decimal.rows}
BY_MNEMONIC = {row.mnemonic: row for row in decimal.rows} | {"LT": BY_OPCODE[-5]}


SPACED_SEPARATOR = "+99 9999 9999"  # as source writes it
COMMENT = re.compile("#|;|//")

_DATA = re.compile(r"([+-]?)0{1,2}([0-9]{4})([0-9]{4})")
_SHORT_DATA = re.compile(r"[+-]?0[0-9]{8}")  # a digit shorter than any instruction
_INSTRUCTION = re.compile(r"[+-]?[0-9]{10}")


class DecimalImage(Image):
    """`ints` is the data, and `strings` the input as it was typed."""

    word_lines: Sequence[int] = ()  # where a file that was read has its code


class _Line(NamedTuple):
    number: int
    text: str  # without blanks


class _BadLine(Exception):
    def __init__(self, number: int, message: str, help: str | None = None) -> None:
        super().__init__(message)
        self.number = number
        self.help = help


def _write(image: Image) -> str:
    data = (
        f"{'-' if value < 0 else '+'}0{address:04}{abs(value):04}" for address, value in enumerate(image.ints)
    )
    code = map(WORD_FORMAT.format, image.code)
    return "\n".join((*data, SEPARATOR, *code, SEPARATOR, *image.strings)) + "\n"


def _read(lines: Sequence[str], file: str) -> DecimalImage:
    """Also takes a file as people type it: with blanks and comments, and without separators or plus signs."""
    squeezed = ("".join(COMMENT.split(line, 1)[0].split()) for line in lines)
    filled = (_Line(number, text) for number, text in enumerate(squeezed, 1) if text)
    # Only input is longer than two full memories, so a file with too much code need not be read to its end.
    start = list(islice(filled, 2 * CELLS + 2))
    data, code, input = _parts(start if len(_parts(start)[1]) > CELLS else [*start, *filled])
    try:
        cells, words, numbers = _cells(data), _words(code), [_input(line) for line in input]
        if not words:
            raise _BadLine(max(len(lines), 1), "the program has no code")
    except _BadLine as bad:
        shown = lines[bad.number - 1] if lines else None
        raise Refused(Diagnostic(str(bad), file, bad.number, source_line=shown, help=bad.help)) from None
    image = DecimalImage("decimal", words, cells, (), numbers)
    image.word_lines = [line.number for line in code]
    return image


def _parts(lines: list[_Line]) -> tuple[list[_Line], list[_Line], list[_Line]]:
    cuts = [index for index, line in enumerate(lines) if line.text.lstrip("+") == SEPARATOR[1:]]
    if len(cuts) > 1:
        return lines[: cuts[0]], lines[cuts[0] + 1 : cuts[1]], lines[cuts[1] + 1 :]
    before, after = (lines[: cuts[0]], lines[cuts[0] + 1 :]) if cuts else (lines, [])
    if cuts and all(_DATA.fullmatch(line.text) or not _INSTRUCTION.fullmatch(line.text) for line in before):
        return before, after, []
    data = list(takewhile(lambda line: _SHORT_DATA.fullmatch(line.text), before))
    return data, before[len(data) :], after


def _cells(lines: Sequence[_Line]) -> list[int]:
    values = {}
    for number, text in lines:
        fields = _DATA.fullmatch(text)
        if not fields:
            help = "it is a sign, 0, and four digits each of address and value, as in +000020007"
            raise _BadLine(number, f"expected a line of data, found {excerpt(text)}", help)
        values[int(fields[2])] = int(fields[1] + fields[3])
    return [values.get(address, 0) for address in range(max(values, default=-1) + 1)]


def _words(lines: Sequence[_Line]) -> list[int]:
    if len(lines) > CELLS:
        raise _BadLine(lines[CELLS].number, too_much_code(CELLS))
    for number, text in lines:
        if not _INSTRUCTION.fullmatch(text):
            help = "it is a sign and ten digits: the opcode, the flag and two operands, as in -7000420000"
            raise _BadLine(number, f"expected an instruction, found {excerpt(text)}", help)
        if text.startswith("-0"):  # a word of zeros would lose this sign
            raise _BadLine(number, "no instruction has the opcode -0")
    return [int(line.text) for line in lines]


def _input(line: _Line) -> str:
    value = parse_decimal(line.text)
    if value is None or abs(value) > LARGEST_VALUE:
        raise _BadLine(line.number, f"expected an input of at most ten digits, found {excerpt(line.text)}")
    return line.text


# By flag: whether the first operand is an address, and whether the second is.
_ADDRESSED = ((False, False), (True, True), (False, True), (True, False))


class DecimalSet(InstructionSet):
    name, title, rows = decimal.name, decimal.title, decimal.rows
    keywords = (*DIRECTIVES, "LT")
    comment_marks = ("#", ";", "//")
    suffix = ".ml"

    def encode(self, instruction: Instruction) -> Sequence[int]:
        row, (first, second) = instruction
        flag = _ADDRESSED.index((first.mode == CELL, second.mode in (CELL, LABEL)))
        digits = abs(row.opcode) * 10**9 + flag * 10**8 + first.value * 10**4 + second.value
        return (-digits if row.opcode < 0 else digits,)

    def decode(self, image: Image) -> Sequence[Instruction]:
        return [_decode(self.word_text(word), address) for address, word in enumerate(image.code)]

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        shown = (_operand_text(operand, code, data) for operand in instruction.operands)
        return " ".join((instruction.row.mnemonic, *shown))

    def target(self, instruction: Instruction, address: int) -> int | None:
        mode, value = instruction.operands[1]
        return value if mode == LABEL else None

    def cells(self, image: Image) -> Sequence[int]:
        return image.ints

    def word_text(self, word: int) -> str:
        return WORD_FORMAT.format(word)

    def write(self, image: Image) -> str:
        return _write(image)

    def read(self, lines: Sequence[str], file: str) -> Image:
        return _read(lines, file)

    def line_of(self, image: Image, section: Section, index: int) -> int:
        """Only code is asked for: `read` itself finds what is wrong in the other parts."""
        assert isinstance(image, DecimalImage)
        return image.word_lines[index]

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return address


def _decode(digits: str, address: int) -> Instruction:
    """What the machine does not look at, such as the flag of HALT, is dropped."""
    opcode, flag, values = digits[:2], int(digits[2]), (int(digits[3:7]), int(digits[7:]))
    row = BY_OPCODE.get(int(opcode))
    if row is None:
        raise BadImage(f"no instruction has the opcode {opcode}", address)
    if flag >= len(_ADDRESSED):
        raise BadImage(f"the flag of this {row.mnemonic} is {flag}, but a flag is 0, 1, 2 or 3", address)
    operands = []
    for role, is_address, value in zip(row.shape.split(), _ADDRESSED[flag], values, strict=True):
        if not is_address and (role == "cell" or (role == "place" and value)):
            message = f"the flag {flag} makes {value:04} a number, but {row.mnemonic} stores its result there"
            raise BadImage(message, address)
        mode = ARRAY if role == "array" else NUMBER if not is_address else LABEL if role == "label" else CELL
        operands.append(Operand(NUMBER, 0) if role == UNUSED else Operand(mode, value))
    return Instruction(row, tuple(operands))


def _operand_text(operand: Operand, code: Mapping[int, str], data: Mapping[int, str]) -> str:
    mode, value = operand
    number = f"{value:04}"
    if mode == NUMBER:
        return number
    if mode == LABEL:
        return code.get(value, number)
    return data.get(value, f"[{value}]" if mode == CELL else number)


ISA = DecimalSet()
