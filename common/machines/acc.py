"""The ACC machine: what its instructions do, and how an object file holds them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from common.description import Bits, Cpu, Description, Fault
from common.diagnostics import Diagnostic, Refused, counted
from common.image import Image
from common.isa import BadImage, Instruction, InstructionSet, Operand
from common.limits import MAX_CELLS, MAX_INSTRUCTIONS, too_much_code
from common.numbers import fits, parse_decimal, wrap
from common.objectfile import COUNTS
from common.runs import first_outside

BITS, CLASSIC_BITS = 16, 32
NUMBER, VARIABLE, LABEL = "number", "variable", "label"  # the operand modes
INVENTED_PREFIXES = {LABEL: "L", VARIABLE: "V"}  # with its address, for one whose real name is lost

acc = Description(
    "acc",
    "ACC",
    words=Bits(CLASSIC_BITS, signed=True, overflow="fault"),  # `calculate` wraps by itself
    cells=MAX_CELLS,
    code_cells=MAX_INSTRUCTIONS + 1,  # a label may follow the last instruction
    registers="ACC",
)
acc.register("TOS", start=-1)  # numbers the stack's top cell from 0
acc.flags("_has_wrapped")


@acc.operand_kind("value")
def number_or_variable(m: Cpu, operand: Operand) -> int:
    return operand.value if operand.mode == NUMBER else m.memory[operand.value]


def branch(mnemonic: str, opcode: int, meaning: str, is_taken: Callable[[int], bool]) -> None:
    @acc.instruction(mnemonic + " {label:target}", opcode, meaning=meaning)
    def jump_if(m: Cpu, label: int) -> None:
        if is_taken(m.ACC):
            m.pc = label


acc.instruction("STOP", 0x00, meaning="end the program")(lambda m: m.halt())
acc.instruction("NOOP", 0x01, meaning="do nothing", group="control")(lambda m: None)
branch("BR", 0x02, "jump", lambda value: True)
branch("BRNEG", 0x03, "jump if ACC < 0", lambda value: value < 0)
branch("BRZNEG", 0x04, "jump if ACC <= 0", lambda value: value <= 0)
branch("BRPOS", 0x05, "jump if ACC > 0", lambda value: value > 0)
branch("BRZPOS", 0x06, "jump if ACC >= 0", lambda value: value >= 0)
branch("BRZERO", 0x07, "jump if ACC = 0", lambda value: value == 0)


@acc.instruction("LOAD {value:value}", 0x10, group="memory")
def load(m: Cpu, value: int) -> None:
    """ACC = value"""
    m.ACC = value


@acc.instruction("STORE {variable:address}", 0x11, group="memory")
def store(m: Cpu, variable: int) -> None:
    """variable = ACC"""
    m.memory[variable] = m.ACC


@acc.instruction("COPY {variable:address} {source:address}", 0x12, group="memory")
def copy(m: Cpu, variable: int, source: int) -> None:
    """the first variable = the second"""
    m.memory[variable] = m.memory[source]


def calculation(mnemonic: str, opcode: int, sign: str, result: Callable[[Cpu, int], int]) -> None:
    meaning = f"ACC = ACC {sign} value" + (", rounded toward zero" if sign == "/" else "")

    @acc.instruction(mnemonic + " {value:value}", opcode, meaning=meaning, group="arithmetic")
    def calculate(m: Cpu, value: int) -> None:
        exact, bits = result(m, value), word_bits(m.classic)
        kept = m.signed(exact, bits)
        if not m._has_wrapped and kept != exact:
            message = f"{m.ACC} {sign} {value} = {exact} does not fit {bits} bits, and wraps to {kept}"
            m.warn(message, classic_help(exact) or "later wraps in this run are not reported")
            m._has_wrapped = True
        m.ACC = kept


calculation("ADD", 0x20, "+", lambda m, value: m.ACC + value)
calculation("SUB", 0x21, "-", lambda m, value: m.ACC - value)
calculation("MULT", 0x22, "*", lambda m, value: m.ACC * value)
calculation("DIV", 0x23, "/", lambda m, value: m.quotient(m.ACC, value))


@acc.instruction("READ {variable:address}", 0x30, group="input/output")
def read(m: Cpu, variable: int) -> None:
    """read a number into the variable"""
    m.memory[variable] = m.read_number()


@acc.instruction("WRITE {value:value}", 0x31, group="input/output")
def write(m: Cpu, value: int) -> None:
    """print the value on a line of its own"""
    m.print("Number is: " if m.classic else "", value, "\n")


@acc.instruction("PUSH", 0x40, group="stack")
def push(m: Cpu) -> None:
    """add a cell to the stack, as it was last left"""
    if len(m.stack_area) <= m.TOS + 1:
        help = "look for a PUSH in a loop without its POP; a larger --stack gives more room"
        raise Fault(f"stack overflow: the stack is full at {counted(len(m.stack_area), 'cell')}", help)
    m.TOS += 1


@acc.instruction("POP", 0x41, group="stack")
def pop(m: Cpu) -> None:
    """drop the stack's top cell"""
    if m.TOS < 0:
        help = "each POP needs a PUSH before it, on every path that leads here"
        raise Fault("stack underflow: POP on an empty stack", help)
    m.TOS -= 1


@acc.instruction("STACKW {offset:value}", 0x42, group="stack")
def write_stack(m: Cpu, offset: int) -> None:
    """the cell that far below the top = ACC"""
    address = _below_top(m, offset)
    m.memory[address] = m.ACC


@acc.instruction("STACKR {offset:value}", 0x43, group="stack")
def read_stack(m: Cpu, offset: int) -> None:
    """ACC = the cell that far below the top"""
    m.ACC = m.memory[_below_top(m, offset)]


def _below_top(m: Cpu, offset: int) -> Any:
    index = m.TOS - offset
    if offset >= 0 and 0 <= index < len(m.stack_area):
        return m.stack_area.start + index
    problem = f"stack offset {offset} is outside the stack"
    if m.TOS < 0:
        raise Fault(f"{problem}, which is empty", "make a cell with PUSH first")
    help = f"the top cell has offset 0, so the largest offset here is {m.TOS}"
    raise Fault(f"{problem}, which holds {counted(m.TOS + 1, 'cell')}", help)


def word_bits(classic: bool) -> int:
    return CLASSIC_BITS if classic else BITS


def word_range(bits: int) -> str:
    return f"{bits} bits ({-(1 << bits - 1)} to {(1 << bits - 1) - 1})"


def classic_help(too_large: int) -> str | None:
    return f"with --classic, values have {CLASSIC_BITS} bits" if fits(too_large, CLASSIC_BITS) else None


def takes_number(role: str) -> bool:
    """Whether a number may stand for this word of a row's shape."""
    return role in ("value", "offset")


BY_MNEMONIC = {row.mnemonic: row for row in acc.rows}

_BY_OPCODE = {row.opcode: row for row in acc.rows}
_SIZES = {row.opcode: 1 + len(row.shape.split()) for row in acc.rows}  # in words
_NUMBER_FLAG = 0x100


class AccSet(InstructionSet):
    """An instruction is a head word, with the opcode and a flag for a number, and a word for each operand."""

    name, title, rows = acc.name, acc.title, acc.rows

    def encode(self, instruction: Instruction) -> Sequence[int]:
        row, operands = instruction
        flag = _NUMBER_FLAG if operands and operands[0].mode == NUMBER else 0
        return (row.opcode | flag, *(operand.value & 0xFFFF_FFFF for operand in operands))

    def decode(self, image: Image) -> Sequence[Instruction]:
        if image.doubles or image.strings:
            raise BadImage("the ACC machine has only ints", 0, "doubles" if image.doubles else "strings")
        if (index := first_outside(image.ints, acc.words.values)) is not None:
            raise BadImage(f"this int does not fit {CLASSIC_BITS} bits", index, "ints")
        instructions, targets = [], []
        known: dict[tuple[int, ...], Instruction] = {}  # a compiler writes the same few again and again
        code, position = tuple(image.code), 0
        while position < len(code):
            words = code[position : position + _SIZES.get(code[position] & ~_NUMBER_FLAG, 1)]
            instruction = known.get(words) or known.setdefault(words, _instruction_at(image, position))
            instructions.append(instruction)
            if instruction.row.flow == "jump":
                targets.append(position + 1)
            position += len(words)
        for position in targets:
            # The address after the last instruction is a label's too: it is a fault only to get there.
            if image.code[position] > len(instructions):
                raise BadImage(f"a jump to address {image.code[position]}, outside the code", position)
        return instructions

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        words = [instruction.row.mnemonic]
        for mode, value in instruction.operands:
            if mode == NUMBER:
                words.append(str(value))
            else:
                names = code if mode == LABEL else data
                words.append(names.get(value) or f"{INVENTED_PREFIXES[mode]}{value}")
        return " ".join(words)

    def cells(self, image: Image) -> Sequence[int]:
        return image.ints

    def read(self, lines: Sequence[str], file: str) -> Image:
        if len(lines) > MAX_INSTRUCTIONS and _has_too_much_code(lines):
            raise Refused(Diagnostic(too_much_code(MAX_INSTRUCTIONS), file, 2))
        return super().read(lines, file)


def _has_too_much_code(lines: Sequence[str]) -> bool:
    """It only hops from one head word to the next: to decode millions of them would take seconds."""
    counts = COUNTS.fullmatch(lines[1])
    *data, words = (parse_decimal(count) or 0 for count in counts.groups()) if counts else [0]
    sizes = {f"{opcode | flag:08x}": size for opcode, size in _SIZES.items() for flag in (0, _NUMBER_FLAG)}
    position = 2 + sum(data)
    end = min(position + words, len(lines))
    for _ in range(MAX_INSTRUCTIONS):
        if position >= end or lines[position] not in sizes:
            return False
        position += sizes[lines[position]]
    return position < end


def _instruction_at(image: Image, position: int) -> Instruction:
    head = image.code[position]
    row = _BY_OPCODE.get(head & ~_NUMBER_FLAG)
    if row is None:
        raise BadImage(f"{head:08x} is no ACC instruction", position)
    roles = row.shape.split()
    if position + len(roles) >= len(image.code):
        raise BadImage(f"the code ends before the operand of {row.mnemonic}", position)
    if head & _NUMBER_FLAG:
        if not roles or not takes_number(roles[0]):
            raise BadImage(f"{row.mnemonic} cannot take a number", position)
        return Instruction(row, (Operand(NUMBER, wrap(image.code[position + 1], CLASSIC_BITS)),))
    operands = []
    for index, role in enumerate(roles, position + 1):
        address = image.code[index]
        if role != LABEL and address >= len(image.ints):
            raise BadImage(f"there is no variable at address {address}", index)
        operands.append(Operand(LABEL if role == LABEL else VARIABLE, address))
    return Instruction(row, tuple(operands))


ISA = AccSet()
