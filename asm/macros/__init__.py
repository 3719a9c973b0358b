"""Macros and includes, on tokens. The result is the program's lines in order, without directives.

    .macro twice n          twice 7     gives       again_1: iprint 7
    again: iprint n
    .endm

Each token of the result has the body's line as its origin, and that origin has the call as its parent.
`syntax` reads a directive or a call, `bodies` fills in the arguments, and this module walks the program.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import count, repeat

from asm.language import Language
from asm.macros.bodies import Call, Template, in_place_of, template_of
from asm.macros.syntax import (
    Head,
    Macro,
    Tokens,
    arguments_of,
    expect_end,
    file_name_in,
    head_of,
    is_parenthesised,
    new_name,
    next_word,
    parameters_in,
    without_comma,
)
from asm.mistakes import Mistake, unexpected
from asm.source import Line
from asm.symbols import CONSTANT, MACRO, SUBSTITUTION, Symbol
from common.diagnostics import shortened
from common.lexer import Token, spelling
from common.limits import MAX_FILE_BYTES, MAX_INSTRUCTIONS
from common.origin import DEEPEST_NESTING, Origin

_LONGEST_ARGUMENT = 65_536  # a macro that doubles its argument must not get far
_new_origin = partial(tuple.__new__, Origin)  # every line needs one, and this takes a third of the time
_MANY_CALLS = 100_000
_OTHER_ENDINGS = re.compile(r"(?i)[.%]?(?:end_?macro|endmac|endm|mend)")


class LabelLine(Line):
    """A label that stood before a directive or a call, and now has a line of its own."""

    __slots__ = ()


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
                    self.locs.append((self.source.loc_file(name), without_comma(rest), end))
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
        name, rest = new_name(self.language, head, CONSTANT)
        if not rest or rest[0].text != ",":
            found = next_word(rest) if rest else name.after()
            help = f"the form is {head.word.text.lower()} SIZE, 8"
            raise unexpected(found, "a comma", help=help).replacing(name.after(), ",")
        if symbol := self.symbols.define(name, "constant", CONSTANT):
            self.constants.append((symbol, rest[1:], rest[-1].after()))

    def _define_substitution(self, head: Head) -> None:
        name, rest = new_name(self.language, head, SUBSTITUTION)
        if not (tokens := self._substituted(without_comma(rest))):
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
                result += in_place_of(token, replacement, token.origin)
            else:
                result.append(token)
        return result

    def _include(self, line: Line, head: Head) -> None:
        name, rest = file_name_in(line, len(line.tokens) - len(head.rest), '.include "lib.asm"')
        expect_end(rest)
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
        name, rest = new_name(self.language, head, MACRO)
        rest = without_comma(rest)
        has_parentheses = is_parenthesised(rest)
        parameters = parameters_in(self.language, rest[1:-1] if has_parentheses else rest)
        if symbol := self.symbols.define(name, "macro", MACRO):
            key = self.symbols.key(name.text)
            as_in_rars = has_parentheses or any(each.startswith("%") for each in parameters)
            self.macros[key] = Macro(symbol, parameters, as_in_rars, body)
            self.language.rars_macros.update([key] * as_in_rars)
            self._before_last_macro = len(self.lines)
            self._templates.clear()
            self._yields.clear()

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
                    expect_end(head.rest)
                    if head.labels and not self.language.labels_stand_alone:
                        message = "a label cannot stand before .endm"
                        raise Mistake(head.word, "misplaced", message, "label a nop")
                except Mistake as mistake:
                    self.source.report(mistake)
                return body + [_label_line(line, label) for label in head.labels]
            body.append(line)
        for word in (next_word(line.tokens) for line in body if line.tokens):
            if _OTHER_ENDINGS.fullmatch(word.text):
                message = f"{word.quoted} does not end a macro"
                raise self.source.refusal(Mistake(word, "bad-macro", message, "write .endm", fix=".endm"))
        help = "put a line with .endm after its body"
        raise self.source.refusal(Mistake(opening.word, "bad-macro", "this macro is never ended", help))

    # Calls.

    def _call(self, head: Head) -> None:
        macro = self.macros[self.symbols.key(head.word.text)]
        macro.symbol.references.append(head.word)
        arguments = arguments_of(self.language, macro, head)
        for argument in arguments:
            if len(argument) > 1 or len(argument[0].text) > _LONGEST_ARGUMENT:
                self._limit_length(head, argument)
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
        filling = Call(self.language, arguments, names)
        name, call, trail = macro.symbol.name.text, head.word.origin, self.source.trail
        for pattern in patterns:
            written = pattern.line.origin
            line = filling.line(pattern, _new_origin((written.file, written.line, call, name)), self._loc)
            trail.append(line)
            self._characters += len(line.text) + 1
            if pattern.is_statement and not self._substitutions:
                self.lines.append(line)
            else:
                self._take(line)
        self._spend_text(call, 0)
        self._depth -= 1

    def _template(self, macro: Macro) -> Template:
        if macro.symbol not in self._templates:
            self._templates[macro.symbol] = template_of(self.language, macro, self.macros)
        return self._templates[macro.symbol]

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
            filling = Call(self.language, [each or [zero] for each in calls], labels)
            for pattern in patterns if depth < DEEPEST_NESTING else ():
                line = filling.line(pattern, pattern.line.origin, 0)
                head = head_of(line.tokens, self.language, self.macros)
                more = 0, 1, int(any(self.language.fills_a_cell(token.text) for token in line.tokens[:3]))
                if head and head.directive is None:
                    inner = self.macros[key(head.word.text)]
                    try:
                        more = self._yield_of(inner, arguments_of(self.language, inner, head), depth + 1)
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
                    self._spend(later, self._yield_of(macro, arguments_of(self.language, macro, head), 0))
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


def _label_line(line: Line, label: Token) -> Line:
    tokens = [label.with_gap(""), Token(":", "", label.origin, label.end, label.end)]
    return LabelLine(spelling(tokens), line.origin, line.lexicon, line.loc, tokens, "")
