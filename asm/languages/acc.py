"""The ACC assembly language. A line is labels and an instruction, or a variable's name and its value."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from string import digits

from asm.disassembler import Disassembly
from asm.language import Language, Row, Statement
from asm.layout import Layout
from asm.mistakes import Mistake, foreign_character, line_of, looks_like_comment, unexpected, unknown_mnemonic
from asm.operands import word_of
from asm.source import Line
from asm.symbols import Kind, Symbol
from common.diagnostics import shortened
from common.image import Image
from common.isa import Instruction, Operand
from common.lexer import Lexicon, Token, join
from common.machines.acc import (
    BITS,
    BY_MNEMONIC,
    CLASSIC_BITS,
    INVENTED_PREFIXES,
    ISA,
    LABEL,
    NUMBER,
    VARIABLE,
    classic_help,
    takes_number,
    word_range,
)
from common.numbers import fits, parse_decimal
from common.tables import at_column

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_LONGEST_NAME = 8
_MNEMONIC_WIDTH = 7
_SPELLING = f"a name is a letter and then letters and digits, {_LONGEST_NAME} characters at most"
_NO_COMMENTS = "the ACC language has no comments"
_ROLES = {mnemonic: row.shape.split() for mnemonic, row in BY_MNEMONIC.items()}
_NEEDS = {
    "": "no operand",
    "label": "a label",
    "value": "a variable or a number",
    "offset": "an offset from the top of the stack",
    "variable": "a variable",
    "variable source": "two variables",
}
# What other assembly languages call these instructions.
_SYNONYMS = {
    **dict.fromkeys(("halt", "end", "exit"), "STOP"),
    **dict.fromkeys(("jmp", "jump", "goto", "bra"), "BR"),
    **dict.fromkeys(("brz", "bz", "jz", "beq", "breq"), "BRZERO"),
    **dict.fromkeys(("brn", "blt", "brlt"), "BRNEG"),
    **dict.fromkeys(("brp", "bgt", "brgt"), "BRPOS"),
    **dict.fromkeys(("brzn", "ble", "brle"), "BRZNEG"),
    **dict.fromkeys(("brzp", "bge", "brge"), "BRZPOS"),
    **dict.fromkeys(("print", "output"), "WRITE"),
    **dict.fromkeys(("input", "scan"), "READ"),
    "mov": "COPY",
    "mul": "MULT",
    "nop": "NOOP",
}


class Acc(Language):
    isa = ISA
    lexicon = Lexicon(separators=":")
    nouns = {"code": LABEL, "data": VARIABLE}  # noqa: RUF012
    keywords_ignore_case = False
    statement_column = 10  # room for the longest name with its colon
    _all_understood = True

    def local_name(self, label: str, number: int) -> str:
        """A name with an underscore, or with more than 8 characters, would get a warning."""
        return f"{label[: max(1, _LONGEST_NAME - len(str(number)))]}{number}"

    def definitions(self, tokens: Sequence[Token]) -> list[Token]:
        is_variable = len(tokens) > 1 and tokens[1].gap and _NAME.fullmatch(tokens[0].text)
        variables = [tokens[0]] if is_variable and tokens[0].text not in BY_MNEMONIC else []
        return super().definitions(tokens) or variables

    def parse(self, line: Line) -> None:
        labels, words = self._split(line)
        if words and words[0].text not in BY_MNEMONIC:
            if labels or len(words) != 2 or not _is_number(words[1]) or looks_like_comment(words[0].text):
                self._all_understood = False
                before_numbers = [word for word, after in pairwise(words) if _is_number(after)]
                self._excuse([*labels, words[0], *before_numbers])
                raise self._explain(labels, words)
            self._storage(line, *words)
        elif labels or words:
            keyword = words[0] if words else None
            statement = Statement(
                line, "code", len(words[:1]), None if words else (), labels, keyword, words[1:]
            )
            statement.symbols = (
                [each for label in labels if (each := self._define(label, "code"))] if labels else ()
            )
            self.statements.append(statement)
            if keyword and len(words) != 1 + len(_ROLES[keyword.text]):
                self._miscounted(statement, keyword)

    def encode(self, statement: Statement) -> Sequence[int]:
        assert statement.keyword
        mnemonic = statement.keyword.text
        pairs = zip(_ROLES[mnemonic], statement.operands, strict=False)
        operands = tuple([self._operand(mnemonic, role, word) for role, word in pairs])
        return ISA.encode(Instruction(BY_MNEMONIC[mnemonic], operands))

    def image(self, layout: Layout) -> Image:
        code = [each.keyword for each in layout.of_kind("code") if each.keyword]
        if self._all_understood and not code:
            help = "the shortest program is STOP"
            self.source.report(Mistake(self.line_at(1), "no-code", "the program has no instructions", help))
        elif self._all_understood and not any(keyword.text == "STOP" for keyword in code):
            help = "add STOP after the last instruction: running past it is a fault"
            self.source.warn(Mistake(code[-1].origin, "no-end", "the program has no STOP", help))
        return Image(ISA.name, layout.cells("code"), layout.cells("data"))

    def spell(self, statements: Sequence[Statement]) -> Row:
        (statement,) = statements
        labels, words = [label.text for label in statement.labels], [word.text for word in statement.operands]
        if statement.kind == "data":
            return Row(labels[0], words[0])
        return _code_row(labels, [statement.keyword.text, *words] if statement.keyword else [])

    def can_name(self, name: str) -> bool:
        return _NAME.fullmatch(name) is not None and name not in BY_MNEMONIC

    def disassemble(self, program: Disassembly) -> Iterator[Row]:
        values = program.image.ints
        labels = program.names("code").invent(program.jump_targets(), INVENTED_PREFIXES[LABEL])
        code, data = (
            labels.first(),
            program.names("data").invent(range(len(values)), INVENTED_PREFIXES[VARIABLE]).first(),
        )
        for address, instruction in enumerate([*program.instructions, None]):
            here = labels.get(address, [])
            yield from (_code_row([label], []) for label in here[:-1])
            if here or instruction:
                yield _code_row(
                    here[-1:], [ISA.text(instruction, address, code, data)] if instruction else []
                )
        if values:
            yield Row()
            yield from (Row(data[address], str(value)) for address, value in enumerate(values))

    # Statements.

    def _split(self, line: Line) -> tuple[list[Token], list[Token]]:
        """The labels, and the words after them. Only white space parts those, so they may hold colons."""
        words, at = self.operands.words(line), 0
        if ":" not in line.text:
            return [], words
        while at + 1 < len(words) and words[at + 1].text == ":" and not words[at + 1].gap:
            if words[at].text == ":" or looks_like_comment(words[at].text):
                break
            at += 2
        starts = [index for index in range(at, len(words)) if index == at or words[index].gap]
        return words[:at:2], [word_of(words[start:end]) for start, end in pairwise([*starts, len(words)])]

    def _storage(self, line: Line, name: Token, value: Token) -> None:
        # `MUL 2` is a sound storage directive, but where nothing uses it, it was hardly meant as one.
        mnemonic = name.text.upper() if name.text.upper() in BY_MNEMONIC else None
        if (
            not mnemonic
            and name.text.isupper()
            and name.text.isalpha()
            and (name.text, VARIABLE) not in self._uses
        ):
            mnemonic = self.likely_mnemonic(name.text, BY_MNEMONIC, _SYNONYMS)
        if mnemonic:
            message = f"this line declares a variable called {name.quoted}"
            help = f"if the instruction is meant, write {mnemonic}"
            self.source.warn(Mistake(name, "misleading", message, help, fix=mnemonic))
        symbols = [symbol] if (symbol := self._define(name, "data")) else []
        self.statements.append(
            Statement(line, "data", 1, [self._number(value)], [name], None, [value], None, symbols)
        )

    def _miscounted(self, statement: Statement, keyword: Token) -> None:
        count, needs = len(_ROLES[keyword.text]), _NEEDS[BY_MNEMONIC[keyword.text].shape]
        operands, extra = statement.operands[:count], statement.operands[count:]
        statement.is_faulty = True
        # After an operand that is no word of the language, the rest of the line means nothing.
        if not all(_NAME.fullmatch(word.text) or _is_number(word) for word in operands):
            return
        if not extra:
            raise Mistake(keyword, "operand-count", f"missing operand: {keyword.text} needs {needs}")
        rest, is_comment = join(extra), looks_like_comment(extra[0].text)
        message = f"text after the instruction: {rest.quoted}"
        help = f"{keyword.text} takes {needs}, and a line holds one statement"
        help = _NO_COMMENTS if is_comment else str(foreign_character(extra[0], "code") or help)
        if self.source.classic:
            self.source.warn(Mistake(rest, "ignored-text", f"ignoring {message}", help))
        else:
            self._excuse([] if is_comment else extra)
            raise Mistake(rest, "unexpected-text", message, help, fix="" if is_comment else None)

    def _operand(self, mnemonic: str, role: str, word: Token) -> Operand:
        if role == LABEL:
            return Operand(LABEL, self._address(word, LABEL, _NEEDS[role]))
        if word.text[0] not in "+-0123456789" or not _is_number(word):
            return Operand(
                VARIABLE, self._address(word, VARIABLE, _NEEDS["value" if takes_number(role) else VARIABLE])
            )
        if not takes_number(role):
            message = f"{mnemonic} needs {_NEEDS[BY_MNEMONIC[mnemonic].shape]}, but {word.quoted} is a number"
            help = "to put a number into a variable, LOAD it and STORE the variable"
            self.source.report(Mistake(word, "bad-operand", message, help))
            return Operand(VARIABLE, 0)
        value = self._number(word)
        if role == "offset" and value < 0:
            help = "offsets count down from the top cell, which is 0"
            self.source.warn(
                Mistake(word, "certain-fault", "a negative stack offset is a fault when it runs", help)
            )
        return Operand(NUMBER, value)

    def _number(self, word: Token) -> int:
        value, bits = parse_decimal(word.text) or 0, CLASSIC_BITS if self.source.classic else BITS
        if fits(value, bits):
            return value
        message = f"the number {word.quoted} does not fit {word_range(bits)}"
        self.source.report(Mistake(word, "out-of-range", message, classic_help(value)))
        return 0

    # Names.

    def _define(self, name: Token, kind: Kind) -> Symbol | None:
        """A name with a wrong spelling is defined all the same, so that its uses add no errors."""
        source, noun = self.source, self.nouns[kind]
        if not (
            symbol := self.symbols.define(name, kind, noun, is_lenient=source.classic and kind == "code")
        ):
            return None
        if name.text in BY_MNEMONIC:
            message = f"{name.text} is an instruction, and is reserved"
            (source.warn if source.classic else source.report)(
                Mistake(name, "bad-name", message, "give the label another name")
            )
        if not _NAME.fullmatch(name.text):
            plain = Mistake(name, "bad-name", f"{name.quoted} cannot name a {noun}", _SPELLING)
            source.report(foreign_character(name, "a name") or plain)
        elif "_" in name.text or len(name.text) > _LONGEST_NAME:
            problem = (
                "has an underscore" if "_" in name.text else f"is longer than {_LONGEST_NAME} characters"
            )
            source.warn(Mistake(name, "bad-name", f"the {noun} {name.quoted} {problem}", _SPELLING))
        return symbol

    def _excuse(self, words: Sequence[Token]) -> None:
        """These stand on a faulty line, which may have been meant to define them."""
        for noun in (LABEL, VARIABLE):
            self.symbols.excuse(noun, [word.part(0, len(word.text.partition(":")[0])) for word in words])

    def _address(self, use: Token, noun: str, expected: str) -> int:
        """Of a label or a variable. One that is unknown is reported; `expected` is what may stand here."""
        if symbol := self.symbols.refer(use, noun):
            return symbol.value or 0
        if not _NAME.fullmatch(use.text):
            self.source.report(unexpected(use, expected, help=_why_no_name(use)))
        elif (noun, use.text) not in self.symbols.excused:
            self.source.report(self._undefined(use, noun))
        return 0

    def _undefined(self, use: Token, noun: str) -> Mistake:
        name, other = shortened(use.shown), VARIABLE if noun == LABEL else LABEL
        help = f"put {name}: before an instruction" if noun == LABEL else f"add the line {name} 0"
        message = f"{'undefined' if noun == LABEL else 'undeclared'} {noun} {use.quoted}"
        if use.text in BY_MNEMONIC:
            help = f"{name} is an instruction: it cannot be a name, and needs a line of its own"
        elif namesake := self.symbols.get(use.text, other):
            help = f"{line_of(namesake.name, use)} makes {name} a {other}, not a {noun}; {help}"
            return Mistake(use, "undefined-name", message, help, definition=namesake.name)
        # A compiler numbers its names, so T12 is not a misspelling of T11.
        elif (similar := self.symbols.closest(use, noun)) and similar.rstrip(digits) != use.text.rstrip(
            digits
        ):
            return Mistake(
                use, "undefined-name", message, f"did you mean {similar}? If not, {help}", fix=similar
            )
        return Mistake(use, "undefined-name", message, help)

    # What a line that is neither an instruction nor a storage directive was meant to be.

    def _explain(self, labels: Sequence[Token], words: Sequence[Token]) -> Mistake:
        first, *rest = words
        name = shortened(first.shown)
        if looks_like_comment(first.text):
            return Mistake(first, "unexpected-text", _NO_COMMENTS, "remove this text").replacing(
                join(words), ""
            )
        variable, *after = [*labels[-1:], *words]
        if value := re.fullmatch(
            r":=? ?([+-]?[0-9]+)", ":" * bool(labels) + " ".join(word.text for word in after)
        ):
            help = f"write {shortened(variable.shown)} {shortened(value[1])}"
            mistake = Mistake(variable, "stray-colon", "a storage directive has no colon", help)
            return mistake.replacing(_through(variable, words), f"{variable.shown} {value[1]}")
        if not _NAME.fullmatch(first.text):
            return unexpected(first, "an instruction" if labels else "an instruction or a variable's name")
        if (upper := first.text.upper()) in BY_MNEMONIC:
            return Mistake(
                first, "unknown-mnemonic", f"mnemonics are upper case: {name} must be {upper}", fix=upper
            )
        if rest and rest[0].text.startswith(":"):
            mistake = Mistake(
                rest[0], "stray-colon", "a label's colon must follow it with no space", f"write {name}:"
            )
            return mistake.replacing(join(words[:2]), first.shown + rest[0].shown)
        if (first.text, VARIABLE) in self._uses:
            return _storage_mistake(labels, words)
        if (first.text, LABEL) in self._uses or (rest and rest[0].text in BY_MNEMONIC):
            return Mistake(
                first,
                "missing-colon",
                f"the label {first.quoted} has no colon",
                f"write {name}:",
                f"{first.shown}:",
            )
        mnemonic = self.likely_mnemonic(first.text, BY_MNEMONIC, _SYNONYMS)
        if rest and not mnemonic and rest[0].text[0] in "+-=0123456789" and not labels:
            return _storage_mistake(labels, words)
        return unknown_mnemonic(first, mnemonic, BY_MNEMONIC)

    @cached_property
    def _uses(self) -> set[tuple[str, str]]:
        """Each operand of the program, with the kind of name that it would be there."""
        uses = set()
        for line in self.lines:
            texts = [token.text for token in line.tokens]
            mnemonic, *operands = texts[len(texts) - texts[::-1].index(":") if ":" in texts else 0 :] or [""]
            if row := BY_MNEMONIC.get(mnemonic):
                uses |= {(word, LABEL if row.flow == "jump" else VARIABLE) for word in operands}
        return uses


def _storage_mistake(labels: Sequence[Token], words: Sequence[Token]) -> Mistake:
    name, *rest = words
    form = f"a storage directive is a name and a number, such as {shortened(name.shown)} 0"
    if labels:
        help = "a label names an instruction: put NOOP after it, and the storage on a line of its own"
        return Mistake(labels[-1], "misplaced", "a storage directive cannot have a label", help)
    if not rest:
        return Mistake(
            name, "operand-count", f"the variable {name.quoted} has no initial value", form, f"{name.shown} 0"
        )
    if _is_number(rest[0]):
        help = _NO_COMMENTS if looks_like_comment(rest[1].text) else form
        return Mistake(rest[1], "unexpected-text", f"text after the initial value: {rest[1].quoted}", help)
    return unexpected(rest[0], "a number as the initial value", help=form)


def _why_no_name(use: Token) -> str | None:
    if looks_like_comment(use.text):
        return _NO_COMMENTS
    if _is_number(use):
        return "a jump goes to a label, never to an address"
    if use.text.endswith(":"):
        return "a label has its colon only where it is defined, at the start of a line"
    if "," in use.text or ";" in use.text:
        return "only white space may follow an operand"
    if use.text in ("+", "-"):
        return "a sign stands directly before its digits, as in -7"
    if use.text[0] in "+-" + digits:
        return "a number is whole and decimal, such as 12 or -7, and a name starts with a letter"
    return None


def _through(name: Token, words: Sequence[Token]) -> Token:
    """All of `x: 0` or `x := 0`. A label's colon is not among the words."""
    return join(
        words if name is words[0] else [name, Token(":", "", name.origin, name.end, name.end + 1), *words]
    )


def _is_number(word: Token) -> bool:
    return parse_decimal(word.text) is not None


def _code_row(labels: Sequence[str], words: Sequence[str]) -> Row:
    mnemonic, _, operands = " ".join(words).partition(" ")
    return Row(" ".join(f"{label}:" for label in labels), at_column(mnemonic, _MNEMONIC_WIDTH, operands))


LANGUAGE = Acc
