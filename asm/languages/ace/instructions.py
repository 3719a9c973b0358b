"""An instruction's operands, read and checked against its row of the table."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from asm.languages.ace.fixes import TYPE_NAMES, between_commas
from asm.languages.ace.widths import LITERAL
from asm.languages.ace.words import (
    ARITHMETIC,
    CLASSIC_NAME,
    LIKE_A_REGISTER,
    NAME,
    keyword,
    no_such_register,
    read_int,
)
from asm.mistakes import Mistake, looks_like_comment, unexpected
from asm.operands import Expression
from common.diagnostics import shortened
from common.isa import Operand, Row
from common.lexer import Token, join
from common.machines.ace import (
    ABSOLUTE,
    BY_MNEMONIC,
    FORMS,
    MEMORY,
    REGISTER,
    REGISTER_NUMBERS,
    RELATIVE,
    TYPES,
    allows,
)

_REGISTERS = {name: Operand(REGISTER, number) for name, number in REGISTER_NUMBERS.items()}
_CELLS = {name: Operand(MEMORY, number) for name, number in REGISTER_NUMBERS.items()}
_THOUSANDS = r"(?<![\w,])[1-9][0-9]{0,2}(?:,[0-9]{3})+\b"
_COUNTS = ("no operands", "1 operand", "2 operands", "3 operands")


class Form(NamedTuple):
    """An operand that is still a token is a label or an expression, which has to wait for the layout."""

    row: Row
    operands: tuple[Operand | Token, ...] = ()


class InstructionReader:
    """Its methods raise `Mistake`. A long program has few kinds of operand, so each is worked out once."""

    def __init__(self, labels: Container[str], classic: bool) -> None:
        self._labels = labels
        self._name = CLASSIC_NAME if classic else NAME
        self._values = dict(_REGISTERS)
        self._jump_targets = dict(_REGISTERS)  # here a number means something else
        self._sound_shapes: set[tuple[str, ...]] = set()

    def read(self, row: Row, words: Sequence[Token]) -> Form:
        """`words` are the mnemonic and all that follows it."""
        is_jump = FORMS[row.mnemonic] == "jump"
        known = self._jump_targets if is_jump else self._values
        operands: list[Operand | Token] = []
        index, count = 1, len(words)
        while index < count:
            if operands:
                if words[index].text != ",":
                    raise self._missing_comma(words, index)
                index += 1
            word = words[index] if index < count else words[-1].after()
            if isinstance(word, Expression) and word.text.lstrip("+") == "1":
                operands.append(word)
            elif operand := known.get(word.text):
                operands.append(operand)
            elif word.text == "[":
                operands.append(self._cell(words, index))
                index += 2
            elif self._is_label(word.text):
                operands.append(word)
            else:
                operands.append(known.setdefault(word.text, self._value(word, words[index - 1], is_jump)))
            index += 1
        return Form(row, tuple(operands))

    def check(self, form: Form, words: Sequence[Token], comment: str = "") -> None:
        """Whether the instruction takes so many operands, and of these kinds."""
        shape = (
            form.row.mnemonic,
            *[LITERAL if isinstance(each, Token) else each.mode for each in form.operands],
        )
        if shape not in self._sound_shapes:
            _check_count(form, words, comment)
            self._check_modes(form, words)
            self._sound_shapes.add(shape)

    def _is_label(self, word: str) -> bool:
        return word in self._labels or (self._name.fullmatch(word) is not None and not keyword(word, ()))

    def _value(self, word: Token, before: Token, is_jump: bool) -> Operand:
        if reserved := keyword(word.text, self._labels):
            if reserved in _REGISTERS:
                return _REGISTERS[reserved]
            if reserved == "pc":
                help = "for a code address, use a label; for a jump from here, an offset such as +2"
                raise Mistake(word, "bad-operand", "the pc cannot be an operand", help)
            raise _unexpected_keyword(word, reserved)
        return literal(word, is_jump, before)

    def _cell(self, words: Sequence[Token], index: int) -> Operand:
        inside, after = (*words[index + 1 : index + 3], words[-1].after(), words[-1].after())[:2]
        name = inside.text
        cell = _CELLS.get(name) or _CELLS.get(keyword(name, self._labels) or "")
        if cell and after.text == "]":
            return cell
        if "+" in name + after.text or "-" in name[1:] + after.text:
            stop = next((at + 1 for at in range(index, len(words)) if words[at].text == "]"), index + 2)
            help = "work out the address in a register first, and put that register in the brackets"
            raise Mistake(
                join(words[index:stop]),
                "bad-operand",
                "brackets hold a register alone, without an offset",
                help,
            )
        if cell:
            raise unexpected(after, "a closing ]")
        if after.text == "]" and LIKE_A_REGISTER.fullmatch(name) and name not in self._labels:
            raise no_such_register(inside)
        if after.text == "]" and (NAME.fullmatch(name) or name.isdigit()) and not keyword(name, self._labels):
            noun = (
                "an address"
                if isinstance(inside, Expression)
                else "a number"
                if name.isdigit()
                else "a label"
            )
            message = f"{noun} cannot stand in brackets"
            help = "load its address into a register first, and put that register in the brackets"
            raise Mistake(join(words[index : index + 3]), "bad-operand", message, help)
        raise unexpected(inside, "a register")

    def _missing_comma(self, words: Sequence[Token], index: int) -> Mistake:
        word = words[index]
        if reserved := keyword(word.text, self._labels):
            if reserved not in _REGISTERS:
                return _unexpected_keyword(word, reserved)
        elif looks_like_comment(word.text):
            fix = "#" + word.shown.lstrip(";/*-")
            return Mistake(
                word, "unexpected-text", "this is not how a comment starts", "a comment starts with #", fix
            )
        mistake = unexpected(word, "a comma or the end of the line")
        if word.text == ":":
            mistake.help = "a label stands at the start of its line, before the instruction"
        elif word.text in "+-*/":
            mistake.help = ARITHMETIC
        elif word.text != "]" and not mistake.help:
            mistake.help = "operands are separated by commas, and a comment starts with #"
            if reserved or word.text == "[":
                mistake.replacing(words[index - 1].after(), ",")
        return mistake

    def _check_modes(self, form: Form, words: Sequence[Token]) -> None:
        row, operands = form
        is_jump, types = FORMS[row.mnemonic] == "jump", TYPES[row.mnemonic]
        for position, operand in enumerate(operands):
            mode = LITERAL if isinstance(operand, Token) else operand.mode
            role = len(types) - 1 if position == len(operands) - 1 else position
            if mode != MEMORY if is_jump else allows(row.mnemonic, role, mode):
                continue
            at, is_label = operand_token(words[1:], position), isinstance(operand, Token)
            if is_jump:
                raise Mistake(at, "bad-operand", "a jump cannot take its target from memory")
            if is_label and at.text not in self._labels and LIKE_A_REGISTER.fullmatch(at.text):
                raise no_such_register(at)
            name = shortened(at.shown)
            if is_label:
                help = f"load the address of {name} into a register first, and put that register in brackets"
            elif types[role] == "i":
                help = _usage(row)
            elif mode == REGISTER:
                help = f"if {name} holds the cell's address, write [{name}]"
            else:
                help = "give the value a label in its data section, icopy the label to a register, "
                help += "and put that in brackets"
            message = f"{row.mnemonic} needs {TYPE_NAMES[types[role]]} here, which lives in a memory cell"
            if types[role] == "i":
                message = f"the result of {row.mnemonic} goes into its last operand, "
                message += "which must be a register or [register]"
            raise Mistake(at, "bad-operand", message, help, f"[{at.shown}]" if mode == REGISTER else None)


def literal(word: Token, is_jump: bool, before: Token | None = None) -> Operand:
    value = read_int(word, "an operand", before)
    return Operand(LITERAL if not is_jump else RELATIVE if word.text[0] in "+-" else ABSOLUTE, value)


def operand_token(words: Sequence[Token], position: int) -> Token:
    return join(between_commas(words)[position])


def _unexpected_keyword(word: Token, reserved: str) -> Mistake:
    if reserved in BY_MNEMONIC:
        help = "a line holds only one instruction, and a label cannot have an instruction's name"
        return Mistake(word, "bad-operand", f"{reserved} is an instruction, not an operand", help)
    return Mistake(word, "bad-operand", f"{reserved} is a reserved word, not an operand")


def _check_count(form: Form, words: Sequence[Token], comment: str) -> None:
    row, given = form.row, len(form.operands)
    is_binary = FORMS[row.mnemonic] == "binary"
    most = 1 if FORMS[row.mnemonic] == "jump" else len(TYPES[row.mnemonic])
    if given == most or (is_binary and given == 2):
        return
    whole = join(words)
    message = f"{row.mnemonic} takes {'2 or 3 operands' if is_binary else _COUNTS[most]}, not {given}"
    mistake = Mistake(
        operand_token(words[1:], most) if given > most else whole, "operand-count", message, _usage(row)
    )
    if given < most and re.match(r"\s*#-?[0-9]", comment):
        mistake.help = "# starts a comment, so write the number without it"
    elif given > most and (number := re.search(_THOUSANDS, whole.text)):
        mistake.help = f"a comma separates two operands, so write {shortened(number[0].replace(',', ''))}"
        mistake.replacing(whole.part(*number.span()), number[0].replace(",", ""))
    raise mistake


def _usage(row: Row) -> str:
    return f"{row.mnemonic} {row.shape}".rstrip() + f" means: {row.meaning}"
