"""The words of a described machine's language, and how a template is matched against a line's tokens."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from asm.operands import Expression, word_of
from common.description.forms import Form, Pseudo, Slot, Template
from common.description.instruction_set import DescribedSet
from common.description.words import of_base
from common.lexer import CHARACTER, STRING, Lexicon, Token, join

DATA_ROLES = ("word", "words", "variable", "space", "string", "text")
ESCAPES = {"n": "\n", "r": "\r", "t": "\t", '"': '"', "\\": "\\", "e": "\x1b", "0": "\0"}

Tokens = Sequence[Token]


class Reading(NamedTuple):
    """A form that a line fits, with a word for each of its slots."""

    form: Form | Pseudo
    operands: Sequence[Token]


class Misfit(NamedTuple):
    """Where a line stops fitting a form. `expected` is None where the line should end."""

    form: Form | Pseudo
    found: Token
    expected: str | Slot | None


class Grammar:
    def __init__(self, isa: DescribedSet) -> None:
        self.isa = isa
        self.description = description = isa.description
        self.forms: dict[str, list[Form | Pseudo]] = {}
        for name, forms in description.spellings.items():
            self.forms.setdefault(name.lower(), []).extend(forms)
        for forms in self.forms.values():
            forms.sort(key=_preference)
        self.directives = {name.lower(): role for name, role in description.directives.items()}
        self.spelling = {name.lower(): name for name in (*description.spellings, *description.directives)}
        self.names = {
            kind: {name.lower(): number for name, number in table.items()}
            for kind, table in description.tables.items()
        }
        self.registers = {name for file in description.files for name in self.names[file]}
        templates = {form.template for forms in self.forms.values() for form in forms}
        self._pieces = {template: _pieces(template) for template in templates}
        fixed = {piece for pieces in self._pieces.values() for piece in pieces if isinstance(piece, str)}
        self.fixed_words = {piece for piece in fixed if re.match(r"[^\W\d]", piece)}
        self.punctuation = "".join(sorted(piece for piece in fixed if not re.match(r"\w", piece)))
        self.with_parentheses = {each.mnemonic.lower() for each in templates if _brackets_a_number(each)}
        self.lexicon = Lexicon(
            comments=description.comments, quotes=[STRING, CHARACTER], separators=",:" + self.punctuation
        )
        # A comma is as good as a blank. Where labels are free of it, so is a stray colon.
        self._gaps = ",:" if description.labels == "free" and ":" not in self.punctuation else ","
        # An operand ends at any punctuation that a template has, but may start with a mark of its own.
        self._operand_ends = (
            self._gaps + '"' + self.punctuation + "-" * ("+" in self.punctuation)
        )  # as in [r1-2]
        starts = (*description.numbers, *(name for table in self.names.values() for name in table))
        marks = "".join({text[0] for text in starts if text and not text[0].isalnum()})
        self._prefix = re.compile(f"[+-]?[{re.escape(marks)}]?[+-]?" if marks else "[+-]?")
        self._word_ends = ',:"' + "".join(
            m for m in self.punctuation if not any(m in name for name in self.spelling)
        )
        self.number = lru_cache(maxsize=4096)(isa.number)
        self.is_label = lru_cache(maxsize=4096)(self._is_label)

    def word_at(self, tokens: Tokens, at: int) -> tuple[Token | None, int]:
        """A label or a mnemonic, and the index after it."""
        while at < len(tokens) and tokens[at].text in self._gaps:
            at += 1
        if at == len(tokens):
            return None, at
        end = at + 1 if tokens[at].text[0] in self._word_ends else _run_end(tokens, at + 1, self._word_ends)
        return word_of(tokens[at:end]), end

    def values(self, tokens: Tokens, at: int) -> list[Token]:
        """The operands from an index to the end of the line."""
        values = []
        while (found := self._operand_at(tokens, at))[0].text:
            word, _, at = found
            values.append(word)
        return values

    def read(self, form: Form | Pseudo, tokens: Tokens, at: int) -> Reading | Misfit:
        operands, minus = [], None
        pieces = self._pieces[form.template]
        for index, piece in enumerate(pieces):
            word, start, at = self._operand_at(tokens, at)
            if isinstance(piece, Slot):
                if not (
                    word.text.lower() in self.names[piece.kind] if piece.names else self.is_value(word.text)
                ):
                    return Misfit(form, word, piece)
                operands.append(_negated(minus, word) if minus else word)
                minus = None
                continue
            following = pieces[index + 1] if index + 1 < len(pieces) else None
            text = tokens[start].text.lower() if word.text else ""
            if piece == "+" and text[:1] == "-" and isinstance(following, Slot) and not following.names:
                minus = tokens[start]  # [r1 - 2] is [r1 + -2]
            elif not text.startswith(piece.lower()) or not (
                isinstance(following, Slot) or not piece[-1].isalnum() or len(word.text) == len(piece)
            ):
                return Misfit(form, word, piece)
            at = start + 1
            if len(text) > len(
                piece
            ):  # the rest of the token is an operand, as with the template R{n:unsigned}
                tokens, at = [_rest_of(tokens[start], len(piece)), *tokens[at:]], 0
        rest = self._operand_at(tokens, at)[0]
        return Misfit(form, rest, None) if rest.text else Reading(form, operands)

    def is_value(self, word: str) -> bool:
        return self.number(word) is not None or self.is_label(word) or bool(re.fullmatch(CHARACTER, word))

    def number_after(self, directive: Token, word: str) -> int | None:
        """The word's value in the directive's own base, if it has one."""
        base = self.description.bases.get(directive.text.lower())
        return of_base(word, base) if base else None

    def role_of(self, word: str) -> str | None:
        return self.directives.get(word.lower(), (None, 0))[0]

    def _is_label(self, word: str) -> bool:
        """Whether it has the form of one. Real programs have such labels as `ASCII-0`, `done?` and `año`."""
        return (
            re.fullmatch(r"[\w.$@%?!*&<>=~][\w!#-+\--9<-~]*", word) is not None
            and re.search(r"[^\W\d]", word) is not None
            and self.number(word) is None
            and word.lower() not in self.registers
            and not any(mark in word for mark in self.punctuation)
            and not re.fullmatch(r"[0-9][0-9A-Fa-f]*[hH]?|0[xXbB].*", word)  # a number, though misspelt
        )

    def _operand_at(self, tokens: Tokens, at: int) -> tuple[Token, int, int]:
        """The operand, the index of its first token, and the index after it. It is empty at the end."""
        while at < len(tokens) and tokens[at].text in self._gaps:
            at += 1
        if at >= len(tokens):
            return tokens[-1].after(), at, at
        first, end = tokens[at].text, at + 1
        if end == len(tokens) or tokens[end].gap or (first[0] in "\"'" and (len(first) > 1 or first == '"')):
            return tokens[at], at, end
        body = at  # where the operand's signs and its prefix end
        for after in range(end, min(at + 4, len(tokens)) if not first[0].isalnum() else 0):
            if tokens[after].gap or not self._prefix.fullmatch(join(tokens[at:after]).text):
                break
            if tokens[after].text[0] not in self._operand_ends or tokens[after].source:
                body = after
        if body > at or len(first) > 1 or first not in self._operand_ends:
            end = _run_end(tokens, body + 1, self._operand_ends)
        return word_of(tokens[at:end]), at, end


@cache
def grammar_of(isa: DescribedSet) -> Grammar:
    return Grammar(isa)


def character_value(quoted: str) -> int:
    return ord(ESCAPES.get(quoted[2], quoted[2]) if quoted[1] == "\\" else quoted[1])


def _run_end(tokens: Tokens, at: int, ends: str) -> int:
    while at < len(tokens) and not tokens[at].gap and tokens[at].text[0] not in ends:
        at += 1
    return at


def _rest_of(token: Token, start: int) -> Token:
    if isinstance(token, Expression):
        return Expression.at(token, token.text[start:], token.formula)
    return token.part(start)


def _negated(minus: Token, word: Token) -> Token:
    place = Token(f"-{word.text}", "", word.origin, minus.column, word.end)
    return Expression.at(place, place.text, word.formula) if isinstance(word, Expression) else place


def _preference(form: Form | Pseudo) -> tuple[int, bool, int]:
    """Where a line fits several forms: `ASL A` names the register and not a label, and short beats long."""
    numbers = sum(slot.names is None for slot in form.slots)
    return numbers, isinstance(form, Pseudo), form.row.size if isinstance(form, Form) else 0


def _pieces(template: Template) -> list[str | Slot]:
    """The slots, the fixed words and the single marks of a template, without its commas."""
    split = ([part] if isinstance(part, Slot) else re.findall(r"\w+|[^\s,]", part) for part in template.parts)
    return [piece for pieces in split for piece in pieces]


def _brackets_a_number(template: Template) -> bool:
    text = template.filled(["r" if slot.names else "0" for slot in template.slots])
    return re.search(r"\([^)]*0", text) is not None
