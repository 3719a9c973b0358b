"""Choosing how wide each literal is, which gives an instruction's words."""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import accumulate

from common.isa import Instruction, Operand, Row
from common.machines.ace import (
    ABSOLUTE,
    BY_MNEMONIC,
    FORMS,
    JUMP_BITS,
    LARGE,
    LARGE_BITS,
    MEMORY,
    REGISTER,
    RELATIVE,
    SMALL,
    SMALL_BITS,
    encode_word,
)
from common.numbers import fits

LITERAL = SMALL  # every literal starts out small, and grows when its instruction is encoded
ICOPY = BY_MNEMONIC["icopy"]
PIECE_BITS = LARGE_BITS - 1  # what a large literal holds without its sign
_EXTRA_WORDS = 2  # no code address is so large that it needs a second shift-and-or pair


class DoesNotFit(Exception):
    """The operand at `position` has a value outside `lowest`..`highest`."""

    def __init__(self, position: int, bits: int, signed: bool = True) -> None:
        super().__init__(position)
        self.position = position
        self.lowest = -(1 << bits - 1) if signed else 0
        self.highest = self.lowest + (1 << bits) - 1


def words_of(row: Row, operands: Sequence[Operand]) -> list[int]:
    """One word, or three or five for a wide `icopy`."""
    if row is ICOPY and operands[0].mode == LITERAL and not fits(operands[0].value, LARGE_BITS):
        value, target = operands[0].value, operands[1]
        return [
            *words_of(ICOPY, (Operand(LITERAL, value >> PIECE_BITS), target)),
            *words_of(BY_MNEMONIC["ilshift"], (Operand(LITERAL, PIECE_BITS), target)),
            *words_of(BY_MNEMONIC["ior"], (Operand(LITERAL, value % (1 << PIECE_BITS)), target)),
        ]
    return [encode_word(Instruction(row, _sized(FORMS[row.mnemonic], operands)))]


def _sized(form: str, written: Sequence[Operand]) -> tuple[Operand, ...]:
    operands = list(written)
    is_short_binary = form == "binary" and len(operands) == 2
    if is_short_binary:
        operands.append(operands[1])
    # A large literal takes a second byte, and a word has at most one to spare.
    has_room = form != "three" and (form != "binary" or operands[1] == operands[2])
    for position, (mode, value) in enumerate(written):
        if mode in (REGISTER, MEMORY):
            continue
        if mode == LITERAL and (is_short_binary or not fits(value, SMALL_BITS)):
            if not (has_room and fits(value, LARGE_BITS)):
                raise DoesNotFit(position, LARGE_BITS if has_room else SMALL_BITS)
            operands[position], has_room = Operand(LARGE, value), False
        elif mode == RELATIVE and not fits(value, JUMP_BITS):
            raise DoesNotFit(position, JUMP_BITS)
        elif mode == ABSOLUTE and value >> JUMP_BITS:
            raise DoesNotFit(position, JUMP_BITS, signed=False)
    return tuple(operands)


def addresses(lengths: Sequence[int], copies: Sequence[tuple[int, int]]) -> list[int]:
    """The address of each statement and of the end, in the shortest layout that works.

    `copies` has (labelled statement, copying statement) for each `icopy` of a code label, which
    `lengths` counts as one word. Widening one may push another's label out of range, and so on down
    a chain. But labels leave the range from the last one backwards, so one sweep finds them all.
    """
    narrow = list(accumulate(lengths, initial=0))
    final_lengths = list(lengths)
    widened_before: list[int] = []  # those before the label in hand; negated, to have the last on top
    for labelled, copying in sorted(copies, reverse=True):
        while widened_before and -widened_before[0] >= labelled:
            heappop(widened_before)
        if narrow[labelled] + _EXTRA_WORDS * len(widened_before) < 1 << PIECE_BITS:
            break
        final_lengths[copying] += _EXTRA_WORDS
        heappush(widened_before, -copying)
    return list(accumulate(final_lengths, initial=0))
