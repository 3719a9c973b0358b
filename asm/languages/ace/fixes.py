"""Instructions to propose in place of a wrong one.

A fix uses the student's own operands, and for anything else a register that the program never names.
"""

import re
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from asm.language import Statement
from asm.languages.ace.words import LIKE_A_REGISTER, NAME, keyword
from asm.mistakes import Mistake
from asm.operands import Expression
from common.lexer import Token, join
from common.machines.ace import FORMS, FP, LARGE_BITS, REGISTER_NUMBERS, SMALL, SMALL_BITS, TYPES, allows
from common.numbers import fits, parse_decimal

if TYPE_CHECKING:
    from asm.languages.ace import Ace

TYPE_NAMES = {"i": "an int", "d": "a double", "s": "a string"}

_TERM = r"\.?\w{1,40}"
# Addresses as other assembly languages write them: [fp-3] or [x], table[r1], and -3(fp) or (r1).
_ADDRESSES = (
    rf"\[(?P<base>{_TERM})(?:\+??(?P<sign>[+-])(?P<offset>{_TERM}))?\]",
    rf"(?P<base>{_TERM})\[(?P<sign>)(?P<offset>{_TERM})\]",
    rf"(?:(?P<sign>[+-]?)(?P<offset>{_TERM}))?\((?P<base>{_TERM})\)",
)
_MOST_WORDS = 20
_EXPRESSION = "expression"
_WRITES_ONLY_ITS_LAST = ("target", "unary")


class Fix:
    """Instructions that prepare some operands, and then the student's instruction with those operands."""

    def __init__(self, statement: Statement, spare: Sequence[str]) -> None:
        self.statement = statement
        self.mnemonic: str = statement.form.row.mnemonic
        self.operands = [_text_of(words) for words in between_commas(statement.operands)]
        self.preparation: list[str] = []
        self.spare = list(spare)
        self.objection: str | None = None  # why the instruction would fault, whatever is prepared
        self._lacks_register = False

    @property
    def instruction(self) -> str:
        return f"{self.mnemonic} {', '.join(self.operands)}"

    def take_register(self) -> str:
        self._lacks_register = not self.spare
        return self.spare.pop(0) if self.spare else "r0"

    def load(self, value: str) -> str:
        register = self.take_register()
        self.preparation.append(f"icopy {value}, {register}")
        return register

    def offer(self, mistake: Mistake, advice: str) -> Mistake:
        """Makes this the mistake's help, and its edit."""
        statement, mistake.fix = self.statement, None
        assert statement.keyword
        if self.objection:
            mistake.help = self.objection
        elif self._lacks_register:
            mistake.help = (
                f"{advice}; the program uses every register, so take one whose value is no longer needed"
            )
        else:
            steps = [self.as_written(step) for step in (*self.preparation, self.instruction)]
            where = ", after the label" if statement.labels else ""
            mistake.help = (
                f"{advice}{where}: {' then '.join(steps)}" if self.preparation else f"write {steps[0]}"
            )
            indent = re.sub(r"\S", " ", statement.line.text[: statement.keyword.column - 1])
            mistake.replacing(join([statement.keyword, *statement.operands]), f"\n{indent}".join(steps))
        return mistake

    def as_written(self, step: str) -> str:
        """With the student's own expressions and local labels, in the place of what they came to."""
        written = {_text_of([each]).lstrip("+-"): each.shown.lstrip("+-") for each in self.statement.operands}
        for word in self.statement.operands:
            if (term := re.fullmatch(r"\w+[+-](\w+)", word.text)) and re.fullmatch(r"\w+[+-]\w+", word.shown):
                written[term[1]] = re.split("[+-]", word.shown)[1]
        return re.sub(r"[\w.]+", lambda word: written.get(word[0], word[0]), step)


class Fixer:
    def __init__(self, language: "Ace") -> None:
        self._language = language

    def with_values_in_registers(self, statement: Statement, positions: Collection[int]) -> Fix:
        fix = Fix(statement, self._unused_registers)
        for position in positions:
            fix.operands[position] = fix.load(fix.operands[position])
        return fix

    def with_labels_as_cells(self, statement: Statement) -> Fix:
        fix = Fix(statement, self._unused_registers)
        for position, text in enumerate(fix.operands):
            if self._address_of_data(text, statement) is not None:
                self._match_types(fix, position, text)
                fix.operands[position] = f"[{fix.load(text)}]"
        return fix

    def with_addresses_in_registers(self, statement: Statement) -> Fix | None:
        """For `[x]`, `[fp-3]`, a label in place of its cell, and so on. The caller checks the result."""
        fix, mnemonic = Fix(statement, self._unused_registers), statement.form.row.mnemonic
        written, is_jump = list(fix.operands), FORMS[mnemonic] == "jump"
        if len(statement.operands) >= _MOST_WORDS or len(written) > len(TYPES[mnemonic]) + is_jump:
            return None
        target = self._register(written[-1])
        if mnemonic == "icopy" and target < FP and written[-1].lower() not in written[0].lower():
            fix.spare = [written[-1]]  # it is about to be overwritten anyway
        labels = {text for text in written if self._is_label(text) or _is_expression(text)}
        for position, text in enumerate(written):
            if (
                not is_jump
                and text in labels
                and self._stands_for_its_cell(mnemonic, written, position, labels)
            ):
                text = f"[{text}]"
            address = next(filter(None, (re.fullmatch(form, text) for form in _ADDRESSES)), None)
            if address is None:
                continue
            base, sign, offset = address.group("base", "sign", "offset")
            if is_jump and not offset and self._is_label(base) and not self._is_data(base):
                fix.operands[position] = base
            elif register := self._address_in_register(fix, base, sign, offset):
                if not is_jump:
                    self._match_types(fix, position, base)
                fix.operands[position] = fix.load(f"[{register}]") if is_jump else f"[{register}]"
        if fix.operands == written:
            return None
        bits = SMALL_BITS if len(written) == 3 else LARGE_BITS
        for position, text in enumerate(written if mnemonic != "icopy" and not is_jump else ()):
            role = len(TYPES[mnemonic]) - 1 if position == len(written) - 1 else position
            is_literal = parse_decimal(fix.operands[position]) is not None
            if is_literal and allows(mnemonic, role, SMALL) and not self._fits(text, bits):
                fix.operands[position] = fix.load(text)
        return fix

    def _address_of_data(self, text: str, statement: Statement) -> int | None:
        word = next((word for word in statement.operands if _text_of([word]) == text), None)
        return self._language.address_of_data(word) if word else None

    def _match_types(self, fix: Fix, position: int, label: str) -> None:
        """Reading a cell of another type is a fault. Storing into one is not."""
        address, types = self._address_of_data(label, fix.statement), TYPES[fix.mnemonic]
        section = None if address is None else self._language.section_at(address)
        is_last = position == len(fix.operands) - 1
        is_only_written = is_last and (
            FORMS[fix.mnemonic] in _WRITES_ONLY_ITS_LAST
            or (position == 2 and FORMS[fix.mnemonic] == "binary")
        )
        if not section or is_only_written or section[0].lower() == types[position]:
            return
        if fix.mnemonic.endswith("print"):
            fix.mnemonic = section[0].lower() + "print"
        else:
            needed = TYPE_NAMES[types[position]]
            fix.objection = (
                f"{fix.as_written(label)} is in the {section} section, but {fix.mnemonic} needs {needed} here"
            )

    def _stands_for_its_cell(
        self, mnemonic: str, operands: Sequence[str], position: int, labels: set[str]
    ) -> bool:
        last_role = len(TYPES[mnemonic]) - 1
        role = last_role if position == len(operands) - 1 else position
        if not allows(mnemonic, role, SMALL):
            return True
        # Whoever stores into a label also means the other labels' cells; but `icopy` may store an address.
        stores_into_label = not allows(mnemonic, last_role, SMALL) and operands[-1] in labels
        return stores_into_label and mnemonic != "icopy" and self._is_data(operands[position])

    def _address_in_register(self, fix: Fix, base: str, sign: str | None, offset: str | None) -> str | None:
        if not all(self._is_term(term) for term in (base, offset) if term):
            return None
        if not offset:
            return base if self._is_register(base) else fix.load(base)
        operation = "isub" if sign == "-" else "iadd"
        if not self._is_register(base):
            if not self._fits(offset, LARGE_BITS):
                return None
            register = fix.load(base)
            fix.preparation.append(f"{operation} {offset}, {register}")
            return register
        if self._fits(offset, SMALL_BITS):
            register = fix.take_register()
        else:
            register = offset = fix.load(offset)
        fix.preparation.append(f"{operation} {offset}, {base}, {register}")
        return register

    @cached_property
    def _unused_registers(self) -> list[str]:
        named = set(
            re.findall(r"\b[rR]([0-9]{1,2})\b", "\n".join(line.text for line in self._language.lines))
        )
        return [f"r{number}" for number in range(FP) if str(number) not in named]

    def _register(self, word: str) -> int:
        """Its number, or one past the last for any other word."""
        return REGISTER_NUMBERS.get(keyword(word, self._language.labels) or "", len(REGISTER_NUMBERS))

    def _is_register(self, word: str) -> bool:
        return self._register(word) < len(REGISTER_NUMBERS)

    def _is_label(self, word: str) -> bool:
        if not NAME.fullmatch(word) or keyword(word, self._language.labels):
            return False
        return word in self._language.labels or not LIKE_A_REGISTER.fullmatch(word)

    def _is_data(self, word: str) -> bool:
        symbol = self._language.find(word)
        return symbol is not None and symbol.kind == "data"

    def _is_term(self, word: str) -> bool:
        is_number = re.fullmatch("[1-9][0-9]{0,8}|0[0-7]{0,9}|0[xX][0-9a-fA-F]{1,8}", word)
        return bool(is_number) or self._is_register(word) or self._is_label(word)

    def _fits(self, word: str, bits: int) -> bool:
        value = parse_decimal(word)
        return self._is_register(word) or (value is not None and fits(value, bits))


def between_commas(words: Sequence[Token]) -> list[Sequence[Token]]:
    commas = [index for index, word in enumerate(words) if word.text == ","]
    return [words[start + 1 : stop] for start, stop in zip([-1, *commas], [*commas, len(words)], strict=True)]


def _text_of(words: Sequence[Token]) -> str:
    """While a fix is put together, an expression such as table+2 goes by a name of its own."""
    return "".join(
        f"{_EXPRESSION}{id(word)}" if isinstance(word, Expression) else word.text for word in words
    )


def _is_expression(text: str) -> bool:
    return re.fullmatch(f"{_EXPRESSION}[0-9]+", text) is not None
