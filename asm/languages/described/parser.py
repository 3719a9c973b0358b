"""One line of a described machine's source: its labels, its mnemonic or directive, and its operands."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from asm.language import Language
from asm.languages.described import messages
from asm.languages.described.grammar import Grammar, Misfit, Reading, Tokens
from asm.mistakes import Mistake
from common.lexer import Token


class Parsed(NamedTuple):
    """Its mistake waits, since the line may turn out to stand after the program's end."""

    labels: Sequence[Token] = ()
    keyword: Token | None = None
    readings: Sequence[Reading] = ()  # of an instruction: the forms that it fits
    role: str = ""  # of a directive
    cells: int = 1  # that each of the directive's values takes
    values: Sequence[Token] = ()
    mistake: Mistake | None = None  # the labels still count, so that their uses add no errors
    warning: Mistake | None = None

    @property
    def first(self) -> Token:
        return (self.warning and self.warning.token) or self.keyword or self.labels[0]


class Parser:
    def __init__(self, grammar: Grammar, language: Language) -> None:
        self.grammar, self.language, self.source = grammar, language, language.source

    def parse(self, tokens: Tokens) -> Parsed:
        grammar, labels, has_bare_label = self.grammar, list[Token](), False
        if "." in grammar.punctuation:
            tokens = [part for token in tokens for part in _apart_from_dot(token)]
        word, at = grammar.word_at(tokens, 0)
        while word:
            has_colon = at < len(tokens) and tokens[at].text == ":"
            at += has_colon
            second, after_second = grammar.word_at(tokens, at)
            if grammar.description.labels == "free":
                if has_colon and self._is_keyword_despite_colon(word, second):
                    warning = messages.stray_colon(word, tokens[at - 1])
                    return self._operation(labels, word, tokens, at)._replace(warning=warning)
                if not second and not any(map(str.isalnum, word.text)):
                    return Parsed(labels, warning=messages.ornament(grammar, word))
            if not has_colon:
                found = self._operation(labels, word, tokens, at)
                if has_bare_label or not self._is_bare_label(word, second, found):
                    if word.text.lower() in grammar.spelling:
                        return found
                    return found._replace(mistake=messages.unknown(grammar, self.language, word, second))
                has_bare_label = True
            labels.append(word)
            if not grammar.is_label(word.text):
                return Parsed(labels, mistake=messages.bad_label(grammar, word))
            word, at = second, after_second
        return Parsed(labels)

    def is_mentioned(self, label: Token) -> bool:
        """Whether the word stands anywhere else in the program."""
        return self._word_counts[label.text.lower()] > 1

    def _operation(self, labels: Sequence[Token], keyword: Token, tokens: Tokens, at: int) -> Parsed:
        grammar, name = self.grammar, keyword.text.lower()
        if name in grammar.directives:
            role, cells = grammar.directives[name]
            values = grammar.values(tokens, at)
            return Parsed(
                labels, keyword, (), role, cells, values, messages.bad_values(grammar, keyword, role, values)
            )
        results = [grammar.read(form, tokens, at) for form in grammar.forms.get(name, ())]
        readings = [result for result in results if isinstance(result, Reading)]
        if readings or not results:
            return Parsed(labels, keyword, readings)
        misfits = [result for result in results if isinstance(result, Misfit)]
        return Parsed(labels, keyword, mistake=messages.bad_operands(grammar, keyword, misfits))

    def _is_bare_label(self, first: Token, second: Token | None, as_operation: Parsed) -> bool:
        """Whether a first word without a colon is a label. A misspelt mnemonic must not pass for one."""
        grammar, style = self.grammar, self.grammar.description.labels
        is_keyword = first.text.lower() in grammar.spelling
        following = second.text.lower() if second else ""
        if grammar.role_of(following) == "constant":
            return True
        if style == "colon":
            return False
        if second is None:
            is_word = first.text[0].isalpha() or first.text[0] == "_"
            return not is_keyword and ((style == "free" and is_word) or self.is_mentioned(first))
        if following in grammar.spelling:
            if not is_keyword or as_operation.mistake:
                return True
            # `sub DAT` defines a label, unless the program has one called dat.
            return following in grammar.directives and following not in self._labels_before_keywords
        if is_keyword or following in grammar.registers or grammar.number(following) is not None:
            return False
        if self._resembles_keyword(first):
            return False
        return self.is_mentioned(first) or self._resembles_keyword(second) or following[0] == "."

    def _is_keyword_despite_colon(self, first: Token, second: Token | None) -> bool:
        """`HALT:` alone is the instruction, as other assemblers have it, unless an operand names it."""
        if first.text.lower() not in self.grammar.spelling:
            return False
        if second:
            return second.text.lower() not in self.grammar.spelling
        return first.text.lower() not in self._operand_words

    def _resembles_keyword(self, word: Token) -> bool:
        return self.source.closest(word.text, self.grammar.spelling) is not None

    @cached_property
    def _words(self) -> list[list[str]]:
        """Those of each line, in lower case, with its colons."""
        lines = (self.language.operands.joined(line.tokens) for line in self.language.lines)
        marks = "," + self.grammar.punctuation.replace(":", "")
        return [
            [part for word in words for part in word.text.lower().split() if part not in marks]
            for words in lines
        ]

    @cached_property
    def _word_counts(self) -> Counter[str]:
        counts = Counter(word for words in self._words for word in words)
        for tokens in (line.tokens for line in self.language.lines if "+" in line.text or "(" in line.text):
            counts.update(token.text.lower() for token in tokens[1:])  # in an expression
        return counts

    @cached_property
    def _operand_words(self) -> set[str]:
        lines = ([word for word in words if word != ":"] for words in self._words)
        return {words[-1] for words in lines if not self.grammar.spelling.keys().isdisjoint(words[:-1])}

    @cached_property
    def _labels_before_keywords(self) -> set[str]:
        return {
            words[0]
            for words in self._words
            if words[1:] and (words[1] == ":" or words[1] in self.grammar.spelling)
        }


def _apart_from_dot(token: Token) -> list[Token]:
    return [token.part(0, 1), token.part(1)] if token.text[0] == "." and token.text[1:] else [token]
