"""The 3AA assembly language. It has operators where others have mnemonics, so `parser` reads its lines."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from asm.disassembler import Disassembly
from asm.language import Language, Row, Statement
from asm.languages.three_address.parser import (
    BARE_INSTRUCTIONS,
    LEXICON,
    LINE_NUMBER,
    BareTarget,
    Form,
    LineParser,
    Term,
    character_value,
    misspelt_keyword,
    number_value,
)
from asm.layout import Layout
from asm.macros import LabelLine
from asm.mistakes import Mistake, line_of
from asm.operands import circular_definition
from asm.source import Line, Source
from asm.symbols import Symbol
from common.expressions import BINARY
from common.image import Image
from common.isa import Instruction, Operand
from common.lexer import NAME, Token
from common.limits import MAX_CELLS
from common.machines.three_address import (
    CON,
    FLOAT,
    ISA,
    KEYWORDS,
    PLOTTER,
    TO_INT,
    VAL,
    build_image,
    data_labels,
    float_operand,
    help_for_float,
    is_name,
    misses_plotter,
    operand_texts,
    written,
)
from common.numbers import fits, wrap

NOUN = "name"
# The operators of `:=` constants, which have the machine's own arithmetic.
_OPERATORS: dict[str, Callable[..., Any]] = {
    **BINARY,
    "<<": lambda a, b: a << b % 64,
    ">>": lambda a, b: a >> b % 64,
    ">>>": lambda a, b: a % 2**64 >> b % 64,
    "~": lambda a, b: ~(a ^ b),
    TO_INT: math.trunc,
}
_FLOAT_OPERATORS = {"+f": operator.add, "-f": operator.sub, "*f": operator.mul, "/f": operator.truediv}


class ThreeAddress(Language):
    isa = ISA
    lexicon = LEXICON
    label_style = "colon optional"
    nouns = {"code": NOUN, "data": NOUN, "constant": NOUN}  # noqa: RUF012
    labels_stand_alone = keywords_ignore_case = False
    has_line_numbers = has_one_memory = True
    statement_column, comment_column = 12, 56

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._waiting: dict[Symbol, Statement] = {}  # the constants that are not yet worked out
        self._aliases: dict[str, str] = {}  # of labels that stood before a macro call
        self._bare_targets: list[BareTarget] = []
        self._size = 0
        self._has_floats = False

    def number(self, word: str) -> int | None:
        if word.startswith(tuple("0123456789'")):
            with suppress(Mistake):
                token = Token(word, "", self.line_at(1), 0, 0)
                value = character_value(token) if word[0] == "'" else number_value(token)
                return value if isinstance(value, int) else None
        return None

    def keywords(self) -> Iterable[str]:
        return (*KEYWORDS, PLOTTER)

    def fills_a_cell(self, word: str) -> bool:
        return word in KEYWORDS

    def start_of(self, tokens: Sequence[Token]) -> int:
        return int(bool(tokens) and LINE_NUMBER.fullmatch(tokens[0].text) is not None)

    def arrange(self, lines: Sequence[Line]) -> Sequence[Line]:
        """A label alone would be a data cell, and a line has room for one. So the labels before a macro
        call move to its first statement, where all but one become constants for the same address.
        """
        arranged, waiting = list[Line](), list[Line]()
        for line in lines:
            if isinstance(line, LabelLine):
                waiting.append(line.having(line.tokens[:1]))
                continue
            tokens = line.tokens[self.start_of(line.tokens) :] if waiting else []
            is_constant = len(tokens) > 1 and is_name(tokens[0].text) and tokens[1].text.startswith(":=")
            if tokens and not is_constant:
                if not self.definitions(tokens):
                    tokens = [waiting.pop(0).tokens[0], tokens[0].with_gap(" "), *tokens[1:]]
                    line = line.having(tokens, line.tail)
                arranged += [self._alias(label, tokens[0]) for label in waiting]
                waiting.clear()
            arranged.append(line)
        return arranged + waiting

    def parse(self, line: Line) -> None:
        tokens = self.operands.tokens(line)
        if not (tokens := tokens[self.start_of(tokens) :]):
            return
        try:
            label, form = LineParser(tokens).statement()
            self._add(line, label, form)
        except Mistake as mistake:
            # What a broken line meant to define must not get an error at each use.
            self.symbols.excuse(NOUN, [token for token in tokens[:2] if NAME.fullmatch(token.text)][:1])
            if not isinstance(mistake, BareTarget):
                raise
            self._bare_targets.append(mistake)
            self.source.report(mistake)

    def finish(self) -> None:
        for target in self._bare_targets:
            if (
                target.token
                and (symbol := self.symbols.get(target.token.text, NOUN))
                and symbol.kind == "data"
            ):
                target.help = f"to go to the address that the cell holds, write goto val {symbol.name.shown}"
                target.replacing(target.token, f"val {target.token.shown}")

    def encode(self, statement: Statement) -> Sequence[Instruction | float]:
        for symbol in list(self._waiting):  # by now every label has its address
            self._work_out(symbol)
        self._waiting = {}
        form: Form = statement.form
        if statement.kind == "code":
            return [self._instruction(statement)]
        if not statement.size:
            return ()
        if form.text:
            return list(map(ord, form.text))
        value = self._evaluate(statement) if form.terms else None
        self._has_floats |= isinstance(value, float)
        return [0 if value is None else value]

    def image(self, layout: Layout) -> Image:
        if not self.source.failed and not layout.of_kind("code"):
            help = "the shortest program is: stop"
            self.source.report(Mistake(self.line_at(1), "no-code", "the program has no instruction", help))
        self._warn([each for each in layout.placed if each.size])
        symbols = self.symbols.spaces[NOUN]
        labels = {each.value or 0: each.name.text for each in symbols.values() if each.kind == "data"}
        for alias, name in self._aliases.items():
            if alias in symbols and name in symbols and symbols[name].kind == "code":
                symbols[alias].kind = "code"
        cells = [cell for statement in layout.placed for cell in statement.cells or ()]
        return build_image(cells, labels, self._has_floats)

    def spell(self, statements: Sequence[Statement]) -> Row:
        (statement,) = statements
        form: Form = statement.form
        operands = [f"{term.mode} {term.token.text}" for term in form.terms]
        sign = form.operator.text if form.operator else ""
        if form.kind == "code":
            text = written(form.row, operands, sign)
        else:
            text = (
                ":= " * (form.kind == "constant")
                + f" {sign} ".join([""] * (sign == "int") + operands).lstrip()
            )
        return Row(statement.labels[0].text if statement.labels else "", text)

    def disassemble(self, program: Disassembly) -> Iterator[Row]:
        instructions, data = program.instructions, data_labels(program.image)
        code_addresses, taken = {address for address, _ in program.code()}, set(data.values())
        constants = program.names(
            "constant", lambda each: math.isfinite(each.value) and each.name not in taken
        ).addresses()
        taken.update([*constants, PLOTTER])
        labels = program.names(
            "code", lambda symbol: symbol.value in code_addresses and symbol.name not in taken
        )
        code = labels.invent(code_addresses.intersection(program.jump_targets()), "L", taken).first()
        values = constants | {name: address for address, name in (code | data).items()}
        values = {name: value for name, value in values.items() if isinstance(value, int)}
        yield from (Row(name, f":= con {value}") for name, value in constants.items())
        for address, (instruction, value) in enumerate(
            zip(instructions, ISA.cells(program.image), strict=True)
        ):
            used = program.names_used(address, values)
            if instruction:
                texts = zip(instruction.operands, operand_texts(instruction, code, data), strict=True)
                operands = [
                    f"{mode} {used[n]}" if n in used and mode != FLOAT else text for (mode, n), text in texts
                ]
                text = written(instruction.row, operands)
            else:
                text = f"con {used.get(value, value) if isinstance(value, int) else value}"
            yield Row(data.get(address) or code.get(address, ""), text, f"// {address}")

    # Statements.

    def _alias(self, line: Line, target: Token) -> Line:
        (label,) = line.tokens
        self._aliases[label.text] = target.text
        words = ((":=", None), (CON, None), (target.text, target))
        rest = (Token(text, " ", label.origin, label.column, label.end, source) for text, source in words)
        return line.having([label, *rest])

    def _add(self, line: Line, label: Token | None, form: Form) -> None:
        size = 0 if form.kind == "constant" else len(form.text) or 1
        # A constant takes no cell, but `con PC` needs its address.
        statement = Statement(
            line, "code" if form.kind == "code" else "data", size, form=form, is_block=size > 0
        )
        if self.source.classic:
            _refuse_floats(form)
        if label:
            statement.labels = [label]
            self._define(label, statement)
        self._size += size
        if self._size <= MAX_CELLS:
            self.statements.append(statement)
        elif self._size - size <= MAX_CELLS:
            message = f"the program is larger than the limit of {MAX_CELLS:,} memory cells"
            self.source.report(Mistake(line.origin, "too-large", message))

    def _define(self, label: Token, statement: Statement) -> None:
        kind = statement.form.kind
        if label.text == PLOTTER and kind != "data":
            help = f"declare it as {PLOTTER} con 0, and draw with adr {PLOTTER} := ..."
            raise Mistake(label, "bad-name", f"{PLOTTER} can only name a data cell", help)
        first = self.symbols.get(label.text, NOUN)
        if first and {first.kind, kind} == {"data", "constant"}:
            constant = first.name if first.kind == "constant" else label
            message = f"duplicate name {label.quoted}: {line_of(first.name, label)} defines it already"
            help = f"if {line_of(constant, label)} is to assign to the cell, start it with adr"
            mistake = Mistake(label, "duplicate-name", message, help, definition=first.name)
            self.source.report(mistake.replacing(constant, f"adr {constant.shown}"))
        elif kind != "constant":
            statement.symbols = self.define([label], kind)
        elif symbol := self.symbols.define(label, kind, NOUN):
            self._waiting[symbol], symbol.size = statement, 1

    def _instruction(self, statement: Statement) -> Instruction:
        row, terms = statement.form.row, statement.form.terms
        values = [self._value(term, statement) for term in terms]
        instruction = Instruction(row, tuple(map(self._operand, terms, values)))
        self._has_floats |= row.group == "float"
        plotter = self.symbols.get(PLOTTER, NOUN)
        if misses_plotter(instruction, plotter.value if plotter else None) and values[0] is not None:
            message = f"the operator {row.mnemonic} must assign to {PLOTTER}"
            help = f"write adr {PLOTTER} := ..., and declare {PLOTTER} con 0"
            self.source.report(Mistake(terms[0].token, "bad-operand", message, help))
        return instruction

    def _operand(self, term: Term, value: float | None) -> Operand:
        if not isinstance(value, float):
            return Operand(term.mode, value or 0)
        if term.mode != CON:
            message = f"an address is an int, but {value} is a float"
            self.source.report(Mistake(term.token, "bad-operand", message, help_for_float()))
        self._has_floats = True
        return float_operand(value)

    # Values. One is None where an error has been reported, so that one mistake gets one message.

    def _value(self, term: Term, statement: Statement) -> float | None:
        if term.literal is not None and not isinstance(term.literal, str):
            return term.literal
        name = term.token.text
        if name == "PC" and not self.symbols.get(name, NOUN) and not self.source.classic:
            return statement.address
        help = f"declare the plotter's cell: {PLOTTER} con 0" if name == PLOTTER else None
        symbol = self.symbols.resolve(
            term.token, NOUN, help or "define it as a label, a data cell or a constant"
        )
        return symbol.value if symbol else None

    def _evaluate(self, statement: Statement) -> float | None:
        form: Form = statement.form
        values = [value for term in form.terms if (value := self._value(term, statement)) is not None]
        if len(values) < len(form.terms):
            return None
        try:
            return _calculate(form, form.operator, values) if form.operator else values[0]
        except ZeroDivisionError:
            self.source.report(Mistake(form.terms[1].token, "bad-expression", "division by zero"))
        except Mistake as mistake:
            self.source.report(mistake)
        return None

    def _work_out(self, first: Symbol) -> None:
        """Each constant on the path needs the next. Recursion would fail on a long chain of definitions."""
        path, depth_of, circular = [first] if first in self._waiting else [], {first: 0}, set[Symbol]()
        while path:
            uses = (
                (term.token, self.symbols.get(term.token.text, NOUN))
                for term in self._waiting[path[-1]].form.terms
            )
            use, needed = next(
                (pair for pair in uses if pair[1] in self._waiting and pair[1] not in circular), (None, None)
            )
            if use is None or needed is None:
                symbol = path.pop()
                value: Any = self._evaluate(self._waiting.pop(symbol))
                symbol.value, symbol.size = value, int(not isinstance(value, float))  # a float is no address
            elif needed in depth_of:
                help = (
                    "a constant has one value for good; to change a cell as the program runs, start with adr"
                )
                circle = [symbol.name for symbol in path[depth_of[needed] :][:10]]
                self.source.report(circular_definition(use, circle, help))
                circular.add(needed)
            else:
                depth_of[needed] = len(path)
                path.append(needed)

    # Lines that are sound, but hardly what their author meant.

    def _warn(self, statements: Sequence[Statement]) -> None:
        follows_code = False
        for statement in statements:
            form: Form = statement.form
            if form.kind == "code":
                self._check_instruction(form)
            elif follows_code and statement.symbols and not statement.symbols[0].references:
                label = statement.labels[0]  # a misspelt `stop` or `goto` passes for a label
                if keyword := self.source.closest(label.text, ["goto"] if form.terms else BARE_INSTRUCTIONS):
                    message = (
                        f"{label.quoted} is not an instruction, so this line is a data cell of that name"
                    )
                    self.source.warn(misspelt_keyword(Mistake(label, "misleading", message), keyword))
            follows_code = form.kind == "code" and form.row.mnemonic not in ("stop", "goto")

    def _check_instruction(self, form: Form) -> None:
        warn, is_jump = self.source.warn, form.row.flow == "jump"
        if is_jump and form.operator and form.operator.text == ">>":
            warn(
                Mistake(
                    form.operator,
                    "misleading",
                    ">> in a condition means not equal",
                    "write <> or !=",
                    fix="<>",
                )
            )
        for term in form.terms:
            symbol, is_target = self.symbols.get(term.token.text, NOUN), is_jump and term is form.terms[-1]
            if symbol and symbol.kind == "code" and term.mode != CON:
                help = "to go there, write goto con" if is_target and term.mode == VAL else None
                message = f"{term.token.quoted} labels an instruction, which cannot be read or written"
                warn(Mistake(term.token, "certain-fault", message, help, definition=symbol.name))
            elif symbol and symbol.kind == "data" and term.mode == CON and is_target:
                help = "put a label on its instruction's line; to go to the address in a cell, write goto val"
                message = f"{term.token.quoted} labels a data cell, which cannot be executed"
                warn(Mistake(term.token, "certain-fault", message, help, definition=symbol.name))


def _calculate(form: Form, at: Token, values: Sequence[float]) -> float:
    sign = form.row.mnemonic
    if sign in _FLOAT_OPERATORS:
        result: float = _FLOAT_OPERATORS[sign](*map(float, values))
        if math.isinf(result):
            raise Mistake(at, "out-of-range", f"the result of this {sign} is too large for a float")
        return result
    if sign == TO_INT and not fits(math.trunc(values[0]), 64):
        raise Mistake(at, "out-of-range", f"int cannot take {values[0]}: the result does not fit 64 bits")
    for term, value in zip(form.terms, values, strict=True):
        if isinstance(value, float) and sign != TO_INT:
            message = f"the operator {sign} takes ints, but {value} is a float"
            raise Mistake(term.token, "bad-operand", message, help_for_float(sign))
    return wrap(_OPERATORS[sign](*values), 64)


def _refuse_floats(form: Form) -> None:
    floats = [term.token for term in form.terms if isinstance(term.literal, float)]
    floats += [form.operator] if form.operator and form.row.group == "float" else []
    if floats:
        message = "the course's own assembler has no floats, so --classic has none either"
        raise Mistake(floats[0], "not-classic", message, "leave out --classic, or calculate with ints")


LANGUAGE = ThreeAddress
