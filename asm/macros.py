"""Macros and includes, on tokens. The result is the program's lines in order, without directives.

    .macro twice n          twice 7     gives       again_1: iprint 7
    again: iprint n
    .endm

Each token of the result has the body's line as its origin, and that origin has the call as its parent.
"""

import re
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import count, repeat
from typing import NamedTuple

from asm.language import Language
from asm.mistakes import Mistake, typographic_mistake, unexpected
from asm.source import Line
from asm.symbols import CONSTANT, MACRO, SUBSTITUTION, Symbol
from common.diagnostics import counted, shortened
from common.expressions import BINARY, UNARY
from common.lexer import NAME, Token, join, spelling
from common.limits import MAX_FILE_BYTES, MAX_INSTRUCTIONS
from common.origin import DEEPEST_NESTING, Origin

DIRECTIVES = (".equ", ".include", ".macro", ".endm", ".loc")
# The spellings of RARS and of GNU as. A machine's own words and a program's own labels win over these.
BORROWED = {".set": ".equ", ".eqv": ".eqv", ".end_macro": ".endm"}

_LONGEST_ARGUMENT = 65_536  # a macro that doubles its argument must not get far
_new_origin = partial(tuple.__new__, Origin)  # every line needs one, and this takes a third of the time
_MANY_CALLS = 100_000
_OPERATORS = {*BINARY, *UNARY, "=", "?"}
_LIKE_A_LABEL = re.compile(r"[\w.$@%]")
_OTHER_ENDINGS = re.compile(r"(?i)[.%]?(?:end_?macro|endmac|endm|mend)")

Tokens = Sequence[Token]


class Head(NamedTuple):
    """The start of a line that holds a directive or a macro call."""

    section: Token | None  # whose name stands first on the line
    labels: list[Token]
    word: Token
    directive: str | None  # in its usual spelling; None for a call
    rest: Tokens


class LabelLine(Line):
    """A label that stood before a directive or a call, and now has a line of its own."""

    __slots__ = ()


class Macro(NamedTuple):
    symbol: Symbol
    parameters: Sequence[str]  # as they are declared: `n` or `%n`
    takes_parentheses: bool  # around its arguments, as in RARS
    body: Sequence[Line]


class Slot(NamedTuple):
    """A place in a body that each call fills: with an argument, or with a new name for a label."""

    token: Token
    key: int | str  # the number of the parameter, or the key of the label
    is_beside_operator: bool = False


class Pattern(NamedTuple):
    """A line of a body."""

    line: Line
    pieces: Sequence[Token | Slot]
    tail: str
    has_slots: bool
    form: str | None  # its text with a numbered field for each slot, unless an argument may need parentheses
    is_statement: bool  # whatever the arguments are, it is neither a directive nor a call


class _BodyLine(Line):
    """Like any line, it gets its tokens on demand. They are copies of the body's and of the arguments."""

    __slots__ = ("filling",)
    filling: "tuple[Pattern, Origin, Sequence[Tokens], dict[str, str], Language]"

    def make_tokens(self) -> list[Token]:
        return _tokens_of(*self.filling)

    def first_token(self, length: int) -> Token:
        return self.tokens[0]


class Template(NamedTuple):
    labels: dict[str, str]  # those that are new at each call: the key and the spelling of each
    patterns: list[Pattern]


def head_of(tokens: Tokens, language: Language, macros: Container[str]) -> Head | None:
    """None for a line that is the language's own business."""
    if len(tokens) > 1 and tokens[0].text in macros and tokens[1].gap and tokens[1].text != ":":
        return Head(None, [], tokens[0], None, tokens[1:])  # the usual call
    at, section, labels = language.start_of(tokens), None, []
    if language.sections and at + 1 < len(tokens) and tokens[at].text.upper() in language.sections:
        is_heading = tokens[at + 1].gap and tokens[at + 1].text != ":"
        section, at = (tokens[at], at + 1) if is_heading else (None, at)
    while at < len(tokens):
        end = language.lexicon.word_end(tokens, at)
        word = tokens[at] if end == at + 1 else join(tokens[at:end])
        if not (end < len(tokens) and tokens[end].text == ":" and language.label_style != "none"):
            break
        if not _LIKE_A_LABEL.match(word.text) or spelling(tokens[end + 1 : end + 2]) == "=":
            return None
        labels.append(word)
        at = end + 1
    else:
        return None
    if language.label_style == "colon optional" and not _calls_as_in_rars(tokens, at, language):
        # The whole word may be a label, as `show(4)` may on the LC-3. Then the head is the next one.
        if head := _head(section, labels, word, tokens[end:], language, macros):
            return head
        if end == len(tokens) or not (
            language.may_be_bare_label(word.text) and _LIKE_A_LABEL.match(word.text)
        ):
            return None
        labels, at = [*labels, word], end
    return _head(section, labels, tokens[at], tokens[at + 1 :], language, macros)


def _head(
    section: Token | None,
    labels: list[Token],
    word: Token,
    rest: Tokens,
    language: Language,
    macros: Container[str],
) -> Head | None:
    key = language.symbols.key
    if word.text[0] != ".":
        return Head(section, labels, word, None, rest) if key(word.text) in macros else None
    name = word.text.lower()
    # A machine's own directive wins, but `.equ SIZE, 8` and its own `SIZE .equ 8` can live side by side.
    if name not in (*DIRECTIVES, *BORROWED) or (language.is_reserved(name) and (labels or name != ".equ")):
        return None
    is_label = len(rest) < 2 or language.is_reserved(rest[0].text) or key(rest[0].text) in macros
    if name in (".set", ".eqv") and language.has_free_labels and is_label:
        return None  # as in `.set LDA x`
    return Head(section, labels, word, BORROWED.get(name, name), rest)


def _calls_as_in_rars(tokens: Tokens, at: int, language: Language) -> bool:
    has_parenthesis = at + 1 < len(tokens) and tokens[at + 1].text == "("
    return has_parenthesis and language.symbols.key(tokens[at].text) in language.rars_macros


def file_name_in(line: Line, at: int, form: str) -> tuple[Token, list[Token]]:
    """The name in quotes at a token, and the tokens after it. It has no escapes: a backslash is itself."""
    start = len(spelling(line.tokens[:at]))
    first = line.tokens[at] if at < len(line.tokens) else line.tokens[-1].after()
    if not (found := re.compile(r'\s*+"([^"]++)"').match(line.text, start)):
        found_instead = join(line.tokens[at:] or [first])
        message = "expected the name of a file, in double quotes"
        raise typographic_mistake(found_instead, only='"') or Mistake(
            found_instead, "bad-include", message, f"the form is {form}"
        )
    name = Token(found[1], "", line.origin, found.start(1) + 1, found.end(1) + 1)
    if line.origin.macro:
        name.column, name.end = first.column, first.end
    rest = line.text[found.end() :].rjust(len(line.text))
    return name, line.lexicon.tokens(rest, line.origin)


class Expander:
    """The walk through a program's files and macros."""

    def __init__(self, language: Language) -> None:
        self.language, self.source, self.symbols = language, language.source, language.symbols
        self.lines: list[Line] = []
        self.macros: dict[str, Macro] = {}
        self.constants: list[tuple[Symbol, Tokens, Token]] = []  # each with its expression, and its end
        self.locs: list[tuple[str, Tokens, Token]] = []  # each file, with the expression for its line
        self.local_names: dict[str, str] = {}  # `again` for `again_1`
        self.calls = 0
        self._substitutions: dict[str, Tokens] = {}
        self._included = {self.source.main.identity}
        self._templates: dict[Symbol, Template] = {}
        self._yields: dict[object, tuple[int, int, int]] = {}
        self._spent = (0, 0, 0)  # calls, lines and cells, as `_yield_of` counts them
        self._has_looked_ahead = False
        self._characters = self._loc = self._depth = 0
        self._before_last_macro = 0  # how many of the lines
        self._numbers: dict[str, Iterator[int]] = {}
        self._taken: set[str] | None = None

    def expand(self) -> None:
        self._read_file(self.source.file, self.source.files[self.source.file], None)
        for line in self.lines[: self._before_last_macro] if not self.source.failed else ():
            self._refuse_early_call(line)

    def has_directives(self) -> bool:
        """Or expressions, once the lines have been parsed."""
        return bool(self.language.operands.folded) or self.source.trail != self.language.lines

    def names_collide(self) -> bool:
        """Whether a file that was read after a call has a name that the call made up."""
        is_possible = self.local_names and len(self.source.files) > 1
        return bool(is_possible) and not self._numbered_words().isdisjoint(map(str.lower, self.local_names))

    def _read_file(self, name: str, texts: Sequence[str], parent: Origin | None) -> None:
        lexicon, trail = self.language.lexicon, self.source.trail
        origins = map(_new_origin, zip(repeat(name), count(1), repeat(parent), repeat(None)))
        lines = (Line(text, origin, lexicon, self._loc) for text, origin in zip(texts, origins, strict=False))
        if self.source.classic or not (self.macros or self._substitutions or "." in "".join(texts)):
            plain = list(lines)  # no line can hold a directive or a call
            trail += plain
            self.lines += plain
        for line in lines:
            trail.append(line)
            if self.macros or self._substitutions or "." in line.text:
                self._take(line, lines)
            else:
                self.lines.append(line)

    def _take(self, line: Line, following: Iterator[Line] | None = None) -> None:
        """A line of a body comes without those that follow, since it cannot start a definition."""
        head = head_of(line.tokens, self.language, self.macros)
        if self._substitutions and not (head and head.directive in (".eqv", ".macro")):
            line = line.having(self._substituted(line.tokens), line.tail)
            head = head_of(line.tokens, self.language, self.macros)
        if head is None or (
            head.directive and self.language.has_free_labels and head.word.text.lower() == ".end_macro"
        ):
            self.lines.append(line)
            return
        if head.section:
            self.lines.append(line.having([head.section.with_gap("")]))
        for label in head.labels:
            self.lines.append(_label_line(line, label))
        try:
            match head.directive:
                case None:
                    self._call(head)
                case ".equ":
                    self._equate(head)
                case ".eqv":
                    self._define_substitution(head)
                case ".loc":
                    name, rest = file_name_in(line, len(line.tokens) - len(head.rest), '.loc "prog.src" 12')
                    end = line.tokens[-1].after()
                    self.locs.append((self.source.loc_file(name), _without_comma(rest), end))
                    self._loc = len(self.locs)
                case ".include":
                    self._include(line, head)
                case ".macro" if following:
                    self._define(head, following)
                case _:
                    message = f"{head.word.text} is out of place: no macro is being defined"
                    raise Mistake(head.word, "misplaced", message)
        except Mistake as mistake:
            self.source.report(mistake)

    # Directives.

    def _equate(self, head: Head) -> None:
        if head.labels and all(token.text != "," for token in head.rest):
            form = f"{head.word.text} {head.labels[-1].shown}, {spelling(head.rest).strip()}"
            message = f"the name of a constant stands after {head.word.text.lower()}"
            mistake = Mistake(head.word, "misplaced", message, f"write {shortened(form, 80)}")
            raise mistake
        name, rest = self._new_name(head, CONSTANT)
        if not rest or rest[0].text != ",":
            found = _next_word(rest) if rest else name.after()
            help = f"the form is {head.word.text.lower()} SIZE, 8"
            raise unexpected(found, "a comma", help=help).replacing(name.after(), ",")
        if symbol := self.symbols.define(name, "constant", CONSTANT):
            self.constants.append((symbol, rest[1:], rest[-1].after()))

    def _define_substitution(self, head: Head) -> None:
        name, rest = self._new_name(head, SUBSTITUTION)
        if not (tokens := self._substituted(_without_comma(rest))):
            raise unexpected(name.after(), "the text to put in its place", help="the form is .eqv COUNT r1")
        self._limit_length(head, tokens)
        if self.symbols.define(name, "macro", SUBSTITUTION):
            self._substitutions[self.symbols.key(name.text)] = tokens

    def _substituted(self, tokens: Tokens) -> list[Token]:
        result = []
        for token in tokens:
            if symbol := self.symbols.refer(token, SUBSTITUTION):
                replacement = self._substitutions[self.symbols.key(symbol.name.text)]
                self._spend_text(token.origin, len(spelling(replacement)))
                result += _in_place_of(token, replacement, token.origin)
            else:
                result.append(token)
        return result

    def _include(self, line: Line, head: Head) -> None:
        name, rest = file_name_in(line, len(line.tokens) - len(head.rest), '.include "lib.asm"')
        _expect_end(rest)
        found = self.source.find(name)
        if found.identity not in self._included:
            self._included.add(found.identity)
            texts = self.source.include(found, name)
            self._go_deeper(head)
            outer_loc, self._loc = self._loc, 0
            self._read_file(found.name, texts, line.origin)
            self._loc = outer_loc
            self._depth -= 1

    def _define(self, head: Head, following: Iterator[Line]) -> None:
        body = self._body(head, following)
        name, rest = self._new_name(head, MACRO)
        rest = _without_comma(rest)
        has_parentheses = _is_parenthesised(rest)
        parameters = self._parameters(rest[1:-1] if has_parentheses else rest)
        if symbol := self.symbols.define(name, "macro", MACRO):
            key = self.symbols.key(name.text)
            as_in_rars = has_parentheses or any(each.startswith("%") for each in parameters)
            self.macros[key] = Macro(symbol, parameters, as_in_rars, body)
            self.language.rars_macros.update([key] * as_in_rars)
            self._before_last_macro = len(self.lines)
            self._templates.clear()
            self._yields.clear()

    def _parameters(self, tokens: Tokens) -> list[str]:
        names: dict[str, str] = {}
        items = _between_commas(tokens)
        if tokens and tokens[0].text == "%":  # RARS needs no commas
            items = [part for item in items for part in _between_blanks(item)]
        for item in items:
            parameter = join(item)
            if len(item) > 1 and item[1].gap and NAME.fullmatch(item[0].text):
                mistake = unexpected(
                    _next_word(item[1:]), "a comma", help="parameters are separated by commas"
                )
                raise mistake.replacing(item[0].after(), ",")
            is_number = parameter.text.startswith("%") and self.language.number(parameter.text) is not None
            if is_number or not NAME.fullmatch(parameter.text.removeprefix("%")):
                raise unexpected(parameter, "the name of a parameter", help="the form is .macro swap a, b")
            if self.symbols.key(parameter.text) in names:
                raise Mistake(parameter, "duplicate-name", f"two parameters are called {parameter.quoted}")
            names[self.symbols.key(parameter.text)] = parameter.text
        return list(names.values())

    def _body(self, opening: Head, following: Iterator[Line]) -> list[Line]:
        body: list[Line] = []
        for line in following:
            self.source.trail.append(line)
            head = head_of(line.tokens, self.language, ())
            if head and head.directive == ".macro":
                help = f"end the macro of line {opening.word.origin.line} with .endm first"
                raise self.source.refusal(
                    Mistake(head.word, "bad-macro", "a macro cannot define another", help)
                )
            if head and head.directive == ".endm":
                try:
                    _expect_end(head.rest)
                    if head.labels and not self.language.labels_stand_alone:
                        message = "a label cannot stand before .endm"
                        raise Mistake(head.word, "misplaced", message, "label a nop")
                except Mistake as mistake:
                    self.source.report(mistake)
                return body + [_label_line(line, label) for label in head.labels]
            body.append(line)
        for word in (_next_word(line.tokens) for line in body if line.tokens):
            if _OTHER_ENDINGS.fullmatch(word.text):
                message = f"{word.quoted} does not end a macro"
                raise self.source.refusal(Mistake(word, "bad-macro", message, "write .endm", fix=".endm"))
        help = "put a line with .endm after its body"
        raise self.source.refusal(Mistake(opening.word, "bad-macro", "this macro is never ended", help))

    def _new_name(self, head: Head, noun: str) -> tuple[Token, Tokens]:
        """The name that a directive defines, and the tokens after it."""
        rest = head.rest
        if not rest:
            name = head.word.after()
        else:
            name = rest[0] if noun == MACRO and spelling(rest[1:2]) == "(" else _next_word(rest)
        if not NAME.fullmatch(name.text):
            help = "a name has letters, digits and _, and starts with no digit"
            raise unexpected(name, f"the name of the {noun}", help=help)
        if self.language.is_reserved(name.text) or self.language.number(name.text) is not None:
            kind = "a reserved word" if self.language.is_reserved(name.text) else "a number"
            message = f"{name.quoted} is {kind}, so it cannot name a {noun}"
            raise Mistake(name, "bad-name", message, "choose another name")
        return name, rest[1:]

    # Calls.

    def _call(self, head: Head) -> None:
        macro = self.macros[self.symbols.key(head.word.text)]
        macro.symbol.references.append(head.word)
        arguments = self._arguments(macro, head)
        if head.word.origin.macro is None:
            self._spend(head.word.origin, self._yield_of(macro, arguments, 0))
            if self._spent[0] > _MANY_CALLS and not self._has_looked_ahead:
                self._look_ahead(head.word.origin)
        self.calls += 1
        if self.calls > MAX_INSTRUCTIONS:
            self._refuse_size(head.word.origin, f"{MAX_INSTRUCTIONS:,} calls")
        self._go_deeper(head)
        labels, patterns = self._template(macro)
        names = {key: self._local_name(label) for key, label in labels.items()} if labels else labels
        name, call, trail = macro.symbol.name.text, head.word.origin, self.source.trail
        for pattern in patterns:
            written = pattern.line.origin
            line = self._filled(
                pattern, _new_origin((written.file, written.line, call, name)), arguments, names
            )
            trail.append(line)
            self._characters += len(line.text) + 1
            if pattern.is_statement and not self._substitutions:
                self.lines.append(line)
            else:
                self._take(line)
        self._spend_text(call, 0)
        self._depth -= 1

    def _arguments(self, macro: Macro, head: Head) -> list[Tokens]:
        tokens, wanted = head.rest, len(macro.parameters)
        if (
            (macro.takes_parentheses or not wanted)
            and _is_parenthesised(tokens)
            and not self._is_formula(tokens)
        ):
            tokens = tokens[1:-1] if macro.takes_parentheses or len(tokens) == 2 else tokens
        arguments = _between_commas(tokens)
        if len(arguments) < wanted and macro.takes_parentheses:
            arguments = [part for argument in arguments for part in _between_blanks(argument)]
        if len(arguments) != wanted:
            name = macro.symbol.name
            message = (
                f"the macro {shortened(name.text)} takes {counted(wanted, 'argument')}, not {len(arguments)}"
            )
            form = shortened(f"{name.text} {', '.join(macro.parameters)}".rstrip(), 80)
            raise Mistake(head.word, "operand-count", message, f"the form is {form}", definition=name)
        for argument in arguments:
            if not argument[0].text:
                raise Mistake(argument[0], "operand-count", "an argument is missing here")
            if len(argument) > 1 or len(argument[0].text) > _LONGEST_ARGUMENT:
                self._limit_length(head, argument)
        return arguments

    def _is_formula(self, tokens: Tokens) -> bool:
        """In `show (N + 1)` the parentheses belong to the argument, but in `show (-4)` they do not."""
        inside = tokens[1:-1]
        if not any(
            token.text in _OPERATORS for token in inside[spelling(inside[:1]).strip() in ("+", "-") :]
        ):
            return False
        try:
            self.language.operands.parse(tokens, tokens[-1].after())
        except Mistake:
            return False
        return not (self.language.labels_are_numbers and self.language.operands.is_sum(inside))

    def _template(self, macro: Macro) -> Template:
        """Made at the first call: only then is it known which words of the body are macros, not labels."""
        if macro.symbol not in self._templates:
            numbers = {self.symbols.key(name): number for number, name in enumerate(macro.parameters)}
            labels = {}
            for line in macro.body:
                head = head_of(line.tokens, self.language, self.macros)
                for name in head.labels if head else self.language.definitions(line.tokens):
                    key = self.symbols.key(name.text)
                    if not any(
                        key == each or f"\\{each}" in key or ("%" in each and each in key) for each in numbers
                    ):
                        labels[key] = name.text
            patterns = [self._pattern(line, numbers, labels) for line in macro.body]
            self._templates[macro.symbol] = Template(labels, patterns)
        return self._templates[macro.symbol]

    def _pattern(self, line: Line, parameters: dict[str, int], labels: dict[str, str]) -> Pattern:
        tokens, pieces, at = line.tokens, list[Token | Slot](), 0
        longest = max([2, *map(len, labels)])
        while at < len(tokens):
            # A name may be several tokens, as `%n`, `\n` and the label `done?` are. The longest one wins.
            for end in range(min(at + longest, len(tokens)), at, -1):
                word = join(tokens[at:end])
                key = self.symbols.key(word.text)
                number = parameters.get(key, parameters.get(key.removeprefix("\\")))
                if key in labels or (
                    number is not None and (end == at + 1 or self.language.number(key) is None)
                ):
                    neighbours = (*tokens[at - 1 : at], *tokens[end : end + 1])
                    is_beside_operator = any(token.text in _OPERATORS for token in neighbours)
                    pieces.append(Slot(word, key if number is None else number, is_beside_operator))
                    break
            else:
                pieces.append(word)
            at = end
        first_argument = next(
            (at for at, p in enumerate(pieces) if isinstance(p, Slot) and p.key not in labels), None
        )
        leading = (piece for piece in pieces[:first_argument] if isinstance(piece, Token))
        is_settled = first_argument is None or any(self.language.fills_a_cell(each.text) for each in leading)
        is_statement = is_settled and head_of(tokens, self.language, self.macros) is None
        slots = [piece for piece in pieces if isinstance(piece, Slot)]
        fields: list[int | str] = [*parameters.values(), *labels]
        form = "".join(
            f"{each.token.gap}{{{fields.index(each.key)}}}"
            if isinstance(each, Slot)
            else _escaped(each.gap + each.text)
            for each in pieces
        )
        is_simple = not any(slot.is_beside_operator for slot in slots)
        return Pattern(
            line,
            pieces,
            line.tail,
            bool(slots),
            form + _escaped(line.tail) if is_simple else None,
            is_statement,
        )

    def _filled(
        self, pattern: Pattern, origin: Origin, arguments: Sequence[Tokens], names: dict[str, str]
    ) -> Line:
        lexicon = self.language.lexicon
        if not pattern.has_slots:
            return Line(pattern.line.text, origin, lexicon, self._loc)
        if pattern.form is None or not pattern.is_statement:
            tokens = _tokens_of(pattern, origin, arguments, names, self.language)
            return Line(spelling(tokens) + pattern.tail, origin, lexicon, self._loc, tokens, pattern.tail)
        texts = [each[0].text if len(each) == 1 else join(each).text for each in arguments]
        line = _BodyLine(
            pattern.form.format(*texts, *names.values()), origin, lexicon, self._loc, None, pattern.tail
        )
        line.filling = pattern, origin, arguments, names, self.language
        return line

    def _local_name(self, label: str) -> str:
        """A name such as `again_1`, which no file of the program has."""
        if self._taken is None:
            self._taken = self._numbered_words()
        numbers = self._numbers.get(label) or self._numbers.setdefault(label, count(1))
        while (name := self.language.local_name(label, next(numbers))).lower() in self._taken:
            pass
        self._taken.add(name.lower())
        self.local_names[name] = label
        return name

    def _numbered_words(self) -> set[str]:
        texts = ("\n".join(lines).lower() for lines in self.source.files.values())
        return {word for text in texts for word in re.findall(r"\.?\w++(?<=[0-9])", text)}

    def _refuse_early_call(self, line: Line) -> None:
        """Where labels need no colon, a call before the definition would silently pass for one."""
        if (head := head_of(line.tokens, self.language, self.macros)) and head.directive is None:
            name = self.macros[self.symbols.key(head.word.text)].symbol.name
            message = f"the macro {head.word.text} is called before its definition, at {name.origin}"
            help = "move the definition, or the .include that brings it, above this line"
            self.source.report(Mistake(head.word, "misplaced", message, help, definition=name))

    # Limits.

    def _yield_of(self, macro: Macro, arguments: Sequence[Tokens], depth: int) -> tuple[int, int, int]:
        """The calls, lines and cells that a call gives. Sixty macros that each call the one before twice
        would give too many to count one by one. An argument matters only if it may become a call itself.
        """
        key = self.symbols.key
        calls = [argument if key(argument[0].text) in self.macros else None for argument in arguments]
        known = (
            (macro.symbol, *[argument and spelling(argument) for argument in calls])
            if any(calls)
            else macro.symbol
        )
        if known not in self._yields:
            self._yields[known] = total = (1, 0, 0)
            zero = Token("0", "", macro.symbol.name.origin, 0, 0)
            labels, patterns = self._template(macro)
            for pattern in patterns if depth < DEEPEST_NESTING else ():
                line = self._filled(pattern, pattern.line.origin, [each or [zero] for each in calls], labels)
                head = head_of(line.tokens, self.language, self.macros)
                more = 0, 1, int(any(self.language.fills_a_cell(token.text) for token in line.tokens[:3]))
                if head and head.directive is None:
                    inner = self.macros[key(head.word.text)]
                    try:
                        more = self._yield_of(inner, self._arguments(inner, head), depth + 1)
                    except Mistake:
                        continue  # it is reported when the call is made
                total = total[0] + more[0], total[1] + more[1], total[2] + more[2]
            self._yields[known] = total
        return self._yields[known]

    def _look_ahead(self, origin: Origin) -> None:
        """Counts the calls in the rest of a file, since it takes long to get to the one that is too many."""
        spent, self._has_looked_ahead = self._spent, True
        for number, text in enumerate(self.source.files[origin.file][origin.line :], origin.line + 1):
            later = origin._replace(line=number)
            head = head_of(self.language.lexicon.tokens(text, later), self.language, self.macros)
            if head and head.directive == ".macro":
                break
            if head and head.directive is None:
                macro = self.macros[self.symbols.key(head.word.text)]
                with suppress(Mistake):
                    self._spend(later, self._yield_of(macro, self._arguments(macro, head), 0))
        self._spent = spent

    def _spend(self, origin: Origin, more: tuple[int, int, int]) -> None:
        calls, lines, cells = self._spent
        self._spent = calls, lines, cells = calls + more[0], lines + more[1], cells + more[2]
        if self.language.memory_cells and cells > self.language.memory_cells:
            self._refuse_size(origin, f"{self.language.memory_cells:,} memory cells")
        if max(lines, calls) > MAX_INSTRUCTIONS:
            self._refuse_size(
                origin, f"{MAX_INSTRUCTIONS:,} {'lines' if lines > MAX_INSTRUCTIONS else 'calls'}"
            )

    def _spend_text(self, origin: Origin, characters: int) -> None:
        self._characters += characters
        if self._characters > MAX_FILE_BYTES:
            self._refuse_size(origin, f"{MAX_FILE_BYTES >> 20} MiB of text")

    def _refuse_size(self, origin: Origin, limit: str) -> None:
        """The call outside all macros is to blame, not the small one that happened to be the last."""
        origin = next(step for step in origin.chain() if not step.macro)
        at = self.language.lexicon.tokens(self.source.text_at(origin) or "", origin)[0]
        message = f"with this call, the macros expand to more than the limit of {limit}"
        raise self.source.refusal(Mistake(at, "too-large", message))

    def _limit_length(self, head: Head, tokens: Tokens) -> None:
        if len(spelling(tokens)) - len(tokens[0].gap) > _LONGEST_ARGUMENT:
            message = f"an argument may have {_LONGEST_ARGUMENT:,} characters at most"
            raise self.source.refusal(Mistake(head.word, "too-large", message))

    def _go_deeper(self, head: Head) -> None:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            message = f"macros and includes are nested more than {DEEPEST_NESTING} deep"
            is_recursive = any(step.macro == head.word.text for step in head.word.origin.chain())
            help = "a macro cannot call itself, since nothing would end it" if is_recursive else None
            raise self.source.refusal(Mistake(head.word, "too-large", message, help))


def _tokens_of(
    pattern: Pattern, origin: Origin, arguments: Sequence[Tokens], names: dict[str, str], language: Language
) -> list[Token]:
    """A line of a body, for one call."""
    tokens: list[Token] = []
    for piece in pattern.pieces:
        if isinstance(piece, Token):
            tokens.append(Token(piece.text, piece.gap, origin, piece.column, piece.end))
            continue
        place, key, is_beside_operator = piece
        if isinstance(key, str):
            tokens.append(Token(names[key], place.gap, origin, place.column, place.end, place))
            continue
        argument = arguments[key]
        # The argument `table+2` is one number, so `(n * 2)` must not become `(table+2 * 2)`.
        may_be_sum = is_beside_operator and len(argument) > 2 and language.labels_are_numbers
        if may_be_sum and language.operands.is_sum(argument):
            opening, closing = (Token(mark, "", origin, place.column, place.end) for mark in "()")
            argument = [opening, argument[0].with_gap(""), *argument[1:], closing]
        copies = _in_place_of(place, argument, origin)
        if tokens and not place.gap and (tokens[-1].text[-1] + copies[0].text).replace("_", "a").isalnum():
            copies[0] = join((tokens.pop(), copies[0]))  # `loop\n` is one name
        tokens += copies
    return tokens


def _in_place_of(place: Token, tokens: Tokens, origin: Origin) -> list[Token]:
    if len(tokens) == 1:
        return [Token(tokens[0].text, place.gap, origin, place.column, place.end, tokens[0])]
    copies = [Token(token.text, token.gap, origin, place.column, place.end, token) for token in tokens]
    copies[0].gap = place.gap
    return copies


def _escaped(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _label_line(line: Line, label: Token) -> Line:
    tokens = [label.with_gap(""), Token(":", "", label.origin, label.end, label.end)]
    return LabelLine(spelling(tokens), line.origin, line.lexicon, line.loc, tokens, "")


def _next_word(tokens: Tokens) -> Token:
    """The tokens up to the first blank or comma."""
    end = next(
        (at for at, token in enumerate(tokens) if at and (token.gap or token.text == ",")), len(tokens)
    )
    return join(tokens[:end])


def _expect_end(tokens: Tokens) -> None:
    if tokens:
        raise unexpected(_next_word(tokens), "the end of the line")


def _without_comma(tokens: Tokens) -> Tokens:
    return tokens[1:] if tokens and tokens[0].text == "," else tokens


def _is_parenthesised(tokens: Tokens) -> bool:
    depth = 0
    for at, token in enumerate(tokens):
        depth += (token.text == "(") - (token.text == ")")
        if depth <= 0:
            return token.text == ")" and 0 < at == len(tokens) - 1
    return False


def _between_commas(tokens: Tokens) -> list[Tokens]:
    """A comma in parentheses or brackets separates nothing. An item that is missing is an empty token."""
    items: list[Tokens] = []
    start = depth = 0
    for at, token in enumerate(tokens):
        if token.text in "([)]":
            depth += 1 if token.text in "([" else -1
        elif token.text == "," and depth <= 0:
            items.append(tokens[start:at] or [token.part(0, 0)])
            start = at + 1
    return [*items, tokens[start:] or [tokens[-1].after()]] if tokens else []


def _between_blanks(tokens: Tokens) -> list[Tokens]:
    items: list[list[Token]] = []
    depth = 0
    for token in tokens:
        if not items or (token.gap and depth <= 0):
            items.append([])
        items[-1].append(token)
        depth += (token.text in "([") - (token.text in ")]")
    return [*items]
