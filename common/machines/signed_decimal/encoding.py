"""An instruction as a signed word of ten digits: the opcode, the flag, and two operands of four."""

from common.isa import Instruction, Operand
from common.machines.signed_decimal.table import ARRAY, BY_OPCODE, CELL, LABEL, NUMBER, UNUSED

# By flag: whether the first operand is an address, and whether the second is.
_ADDRESSED = ((False, False), (True, True), (False, True), (True, False))


def encode_word(instruction: Instruction) -> int:
    row, (first, second) = instruction
    flag = _ADDRESSED.index((first.mode == CELL, second.mode in (CELL, LABEL)))
    digits = abs(row.opcode) * 10**9 + flag * 10**8 + first.value * 10**4 + second.value
    return -digits if row.opcode < 0 else digits


def decode_word(word: int) -> Instruction:
    """Raises `ValueError`. What the machine does not look at, such as the flag of HALT, is dropped."""
    digits = f"{word:+011d}"
    opcode, flag = digits[:2], int(digits[2])
    row = BY_OPCODE.get(int(opcode))
    if row is None:
        raise ValueError(f"no instruction has the opcode {opcode}")
    if flag >= len(_ADDRESSED):
        raise ValueError(f"the flag of this {row.mnemonic} is {flag}, but a flag is 0, 1, 2 or 3")
    operands = []
    for role, is_address, value in zip(
        row.shape.split(), _ADDRESSED[flag], (int(digits[3:7]), int(digits[7:])), strict=True
    ):
        if not is_address and (role == "cell" or (role == "place" and value)):
            raise ValueError(
                f"the flag {flag} makes {value:04} a number, but {row.mnemonic} stores its result there"
            )
        operands.append(_operand(role, is_address, value))
    return Instruction(row, tuple(operands))


def _operand(role: str, is_address: bool, value: int) -> Operand:
    if role == UNUSED:
        return Operand(NUMBER, 0)
    if role == "array":
        return Operand(ARRAY, value)
    if is_address:
        return Operand(LABEL if role == "label" else CELL, value)
    return Operand(NUMBER, value)
