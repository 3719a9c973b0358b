"""The sections of included files and macros, joined to those of the main file."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from asm.language import Language
from asm.mistakes import Mistake
from asm.source import Line
from common.isa import Flow
from common.lexer import Token, spelling
from common.origin import Origin


class Sections:
    """Sorts lines into parts: one for what precedes any section, one for each section, and a last one.

    The last is for the code of a file that is included outside the program's own code. So a library
    may be included at the top, and the run still starts at the main file's first instruction.
    """

    def __init__(self, language: Language) -> None:
        self._language = language
        self._names = list(language.sections)
        self._any_name = re.compile("|".join(rf"{name}\b(?<!\w{name})" for name in self._names))
        self._code = len(self._names)
        self._flows = {row.mnemonic: row.flow for row in language.isa.rows}
        self._parts: list[list[Line]] = [[] for _ in range(self._code + 2)]
        # The part that each file or call has opened, by the line that brought it in: None for the main file.
        self._opened: dict[Origin | None, int] = {}
        self._latest = self._main_part = 0

    def joined(self, lines: Sequence[Line]) -> Sequence[Line]:
        brought_in = [line for line in lines if line.origin.parent]
        all_text = "\n".join([line.text for line in brought_in]).upper()
        if not self._any_name.search(all_text) or not any([*self._headings(line)] for line in brought_in):
            return lines
        headings: dict[int, Line] = {}
        for line in lines:
            start = 0
            for index in self._headings(line):
                self._add(line, start, index)
                self._open(line.tokens[index])
                headings.setdefault(
                    min(self._latest, self._code), line.having([line.tokens[index].with_gap("")])
                )
                start = index + 1
            self._add(line, start, None)
        self._end_own_code()
        for part, heading in headings.items():
            self._parts[part].insert(0, heading)
        return list(chain.from_iterable(self._parts))

    def _end_own_code(self) -> None:
        """Running off the end of the code ends a run, and must not lead into a library instead."""
        own, later = self._parts[-2:]
        last = next((line for line in reversed(own) if line.tokens), None)
        first = next((line for line in later if self._flow(line)), None)
        if last and first and self._flow(last) not in ("halt", "return"):
            own.append(Line("halt", first.origin.outermost, first.lexicon))

    def _flow(self, line: Line) -> Flow | None:
        names = (token.text for token in line.tokens if self._language.is_name(token.text))
        return self._flows.get(
            next((name for name in names if name not in self._language.labels), "").lower()
        )

    def _headings(self, line: Line) -> Iterator[int]:
        tokens, continues = line.tokens, line.lexicon.continues
        for index, token in enumerate(tokens):
            if token.text.upper() in self._names and token.text.isascii():
                before, after = tokens[index - 1 : index], tokens[index + 1 : index + 2]
                is_word = not (
                    (before and continues(before[0], token)) or (after and continues(token, after[0]))
                )
                is_label = token.text not in self._names and token.text in self._language.labels
                if is_word and not is_label and not (after and after[0].text in ":,]"):
                    yield index

    def _add(self, line: Line, start: int, end: int | None) -> None:
        """A heading may share its line. The rest keeps its columns."""
        part = self._parts[self._part_at(line.origin)]
        tokens, tail = line.tokens[start:end], line.tail if end is None else ""
        if start == 0 and end is None:
            part.append(line)
        elif tokens:
            indent = " " * len(spelling(line.tokens[:start]))
            part.append(line.having([tokens[0].with_gap(indent + tokens[0].gap), *tokens[1:]], tail))
        elif tail.strip():
            part.append(line.having([], tail.rjust(len(line.text))))

    def _part_at(self, origin: Origin) -> int:
        """When a file or a call ends, the section around it goes on, if there is one."""
        opened = (self._opened.get(step.parent) for step in origin.chain())
        return next(filter(None, opened), self._latest)

    def _open(self, name: Token) -> None:
        origin, part = name.origin, self._names.index(name.text.upper()) + 1
        if origin.parent is None:
            self._check_order(name, part)
        elif part == self._code:
            is_included = any(step.parent and not step.macro for step in origin.chain())
            around = self._part_at(origin.parent)
            part = around if around >= self._code else self._code + is_included
        self._opened[origin.parent] = self._latest = part
        while part >= self._code and origin.macro and origin.parent:  # the code that a macro opens goes on
            origin = origin.parent
            self._opened[origin.parent] = part

    def _check_order(self, name: Token, part: int) -> None:
        if part <= self._main_part:
            before = self._names[self._main_part - 1]
            problem = "has begun already" if part == self._main_part else f"must come before {before}"
            help = f"the main file's sections are {', '.join(self._names)}, in this order, each at most once"
            self._language.source.report(
                Mistake(name, "misplaced", f"the {name.text.upper()} section {problem}", help)
            )
        self._main_part = part
