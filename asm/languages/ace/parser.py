"""Reading Ace line by line: section names, labels, and then data or an instruction.

A wrong line is reported and then taken for what it most likely means, so that one mistake gets one message.
"""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, count
from typing import TYPE_CHECKING

from asm.language import Statement
from asm.languages.ace.instructions import Form, InstructionReader
from asm.languages.ace.pitfalls import warn_of_commas
from asm.languages.ace.words import (
    CLASSIC_NAME,
    KEYWORDS,
    NAME,
    is_label_at,
    keyword,
    read_double,
    read_int,
    read_string,
    section_for,
)
from asm.mistakes import COMMON_OPERATIONS, Mistake, foreign_character, line_of, unexpected
from asm.operands import Expression, plain_text
from asm.source import Line
from asm.symbols import CONSTANT
from common.diagnostics import counted, shortened
from common.lexer import Token, join, spelling
from common.limits import MAX_CELLS
from common.machines.ace import BY_MNEMONIC, FORMS, SECTIONS

if TYPE_CHECKING:
    from asm.languages.ace import Ace

DEFAULTS: dict[str, int | float | str] = {"INT": 0, "DOUBLE": 0.0, "STRING": ""}

_ORDER = "the sections are INT, DOUBLE, STRING and CODE, in this order, each at most once"
_TYPED = ("add", "sub", "mul", "div", "mod", "cmp", "push", "pop", "print", "read", "and", "or", "xor")
# What other assembly languages call Ace's instructions and sections.
_SYNONYMS = {
    **dict.fromkeys(("mov", "move", "imov", "imove", "load", "store", "li", "copy"), "icopy"),
    **dict.fromkeys(("jmp", "jump", "goto", "br", "b", "j"), "bra"),
    **{name: "i" + name for name in _TYPED},
    **{"stop": "halt", "exit": "halt", "return": "ret", "jal": "call", "je": "beq", "jne": "bne"},  # noqa: PIE800
}
_SECTION_SYNONYMS = {"data": "INT", "integer": "INT", "float": "DOUBLE", "real": "DOUBLE", "text": "CODE"}
_LINES_LOOKED_AHEAD = 20

Words = Sequence[Token]


class Parser:
    def __init__(self, language: "Ace") -> None:
        self.language, self.source, self.statements = language, language.source, language.statements
        self.labels = language.labels
        self.reader = InstructionReader(self.labels, self.source.classic)
        self.section: str | None = None
        self.opened: dict[str, Token] = {}  # each section's name
        self.cells = dict.fromkeys(DEFAULTS, 0)  # how many each data section has
        self.doubtful: set[str] = set()  # names whose definition was wrong; nothing is said about their uses
        self.known = language.known
        self._name = CLASSIC_NAME if self.source.classic else NAME
        self._unplaced: list[Token] = []  # labels whose value or instruction is yet to come

    def parse(self, line: Line) -> None:
        if self.section == "CODE" and (self._is_known_after_label(line) or self._is_plain_jump(line)):
            return
        words, index, labels = self.language.operands.words(line), 0, self.labels
        try:
            while index < len(words):
                text = words[index].text
                reserved = text if text in KEYWORDS else keyword(text, labels)
                if reserved in SECTIONS:
                    index = self._open_section(reserved, line, words, index)
                elif is_label_at(words, index):
                    self._define_label(line, words, index)
                    index += 2
                elif reserved in BY_MNEMONIC:
                    self._instruction(reserved, line, words, index)
                    break
                elif index == 0 and self._is_misspelt_section(line, words):
                    break
                elif index == 0 and self._lacks_colon(line, words):
                    index += 1
                elif self.section == "CODE":
                    raise self._not_an_instruction(words, index)
                else:
                    index = self._data(self.section or self._guess_section(words, index), line, words, index)
                    self._unplaced.clear()
        except Mistake:
            self._unplaced.clear()
            if index == 0 and words[0].text not in BY_MNEMONIC:
                self._doubt(line.text)
            self._hold_place(line, int(self.section == "CODE"))
            raise

    def _is_known_after_label(self, line: Line) -> bool:
        """Takes a line that is a new label and an instruction that has been seen before."""
        if ":" not in line.text:
            return False
        text, _, rest = line.text.partition(":")
        cells, spaces = self.known.get(rest), self.language.symbols.spaces
        if (
            not (cells and self._name.fullmatch(text))
            or text in KEYWORDS
            or text in spaces["label"]
            or text in spaces[CONSTANT]
        ):
            return False
        name = line.first_token(len(text))
        symbol = self.language.symbols.define(name, "code", "label")
        defined = (symbol,) if symbol else ()
        self.statements.append(Statement(line, "code", len(cells), cells, (name,), None, (), None, defined))
        return True

    def _is_plain_jump(self, line: Line) -> bool:
        """Takes a jump to a label. Nearly all other lines of a long program have been seen before."""
        tokens = line.tokens
        if len(tokens) != 2 or FORMS.get(tokens[0].text) != "jump" or not tokens[1].gap:
            return False
        jump, label = tokens
        if (
            label.text not in self.labels
            or label.text in KEYWORDS
            or label.text in self.language.operands.constants
        ):
            return False
        self.statements.append(
            Statement(line, "code", 1, None, (), jump, (label,), Form(BY_MNEMONIC[jump.text], (label,)))
        )
        return True

    def _hold_place(self, line: Line, size: int = 0) -> None:
        self.statements.append(Statement(line, "code", size, [0] * size, is_faulty=True))

    # Sections.

    def _open_section(self, section: str, line: Line, words: Words, index: int) -> int:
        at = words[index]
        if is_label_at(words, index):
            after = words[index + 2].text if index + 2 < len(words) else ""
            labels_code = (
                section != "CODE" and self.section == self._what_follows(line, words[index + 2 :]) == "CODE"
            )
            if section in self.opened or labels_code or (self.section and after and after not in BY_MNEMONIC):
                self._define_label(line, words, index)
            else:
                message = "a section's name takes no colon"
                self.source.report(
                    Mistake(words[index + 1], "stray-colon", message, "remove the colon", fix="")
                )
                self._hold_place(line)
                self._enter(section, at)
            return index + 2
        if first := self.opened.get(section):
            message = f"the {section} section has begun already, on {line_of(first, at)}"
            self.source.report(Mistake(at, "misplaced", message, _ORDER, definition=first))
        elif self.section in self.opened and SECTIONS.index(section) < SECTIONS.index(self.section):
            self.source.report(
                Mistake(at, "misplaced", f"the {section} section must come before {self.section}", _ORDER)
            )
        elif self.section is None and self._unplaced:
            self.source.report(
                Mistake(self._unplaced[0].origin, "misplaced", "a label must stand inside a section", _ORDER)
            )
        self._enter(section, at)
        self.statements.append(Statement(line, "data", 0, (), keyword=at, form=section, is_block=True))
        return index + 1

    def _enter(self, section: str, name: Token | None = None) -> None:
        """Without its name the section is only a guess, which a later section name is not held to."""
        if name:
            self.opened.setdefault(section, name)
        if not name or self.section is None:
            self.doubtful.update(label.text for label in self._unplaced)
        self.section = section
        self._unplaced.clear()
        self.known.clear()
        self.language.known_with_constants.clear()

    def _guess_section(self, words: Words, index: int) -> str:
        is_block = words[index].text == "["
        section = next(filter(None, (section_for(word.text) for word in words[index + 2 * is_block :])), None)
        if section is None and not is_block:
            raise unexpected(words[index], "a section name: INT, DOUBLE, STRING or CODE")
        section = section or "INT"
        help = f"put a line with the word {section} before it"
        if self._unplaced and self._unplaced[0].text.upper() in SECTIONS:
            help = f"write {self._unplaced[0].text.upper()} without a colon: with one, it is a label"
        self.source.report(Mistake(words[index], "misplaced", "a value must stand inside a section", help))
        self._enter(section)
        return section

    def _is_misspelt_section(self, line: Line, words: Words) -> bool:
        """For a line such as `STRNG`, `CODE;` or `.data`. A wrong guess would spoil the lines after it."""
        texts, current = [word.text for word in words[:4]], self.section
        if (
            current == "CODE"
            or len(texts) > 3
            or any(t in self.labels or t[-1] == "'" or section_for(t) for t in texts)
        ):
            return False
        letters = re.sub("[^a-z]|section", "", "".join(texts)[:40].lower())
        guess = _SECTION_SYNONYMS.get(letters) or (
            self.source.closest(letters, SECTIONS) if letters else None
        )
        if guess and current:
            comes_next, is_later = (
                self._what_follows(line, ()),
                SECTIONS.index(guess) > SECTIONS.index(current),
            )
            if comes_next is not None:
                is_later = _can_hold(guess, comes_next) and (is_later or not _can_hold(current, comes_next))
            guess = guess if is_later else None
        if guess:
            at = join(words)
            self.source.report(
                Mistake(at, "unknown-section", f"unknown section {at.quoted}").suggesting(guess)
            )
            self._hold_place(line)
            self._enter(guess)
        return bool(guess)

    def _what_follows(self, line: Line, rest: Words) -> str | None:
        """Where the next value or instruction belongs by its looks, unless a section's name comes first."""
        start = self._line_numbers.get(line, len(self.language.lines)) + 1
        below = self.language.lines[start : start + _LINES_LOOKED_AHEAD]
        for words in chain([rest[:8]], (self.language.operands.joined(each.tokens[:100]) for each in below)):
            texts = [word.text for word in words]
            for before, word, after in zip(["", *texts], texts, [*texts[1:], ""], strict=False):
                reserved = keyword(word, self.labels)
                if after == ":" or before == "[":  # a label, or a block's size
                    continue
                if reserved in SECTIONS:
                    return None
                if section := "CODE" if reserved in BY_MNEMONIC else section_for(word):
                    return section
        return None

    @cached_property
    def _line_numbers(self) -> dict[Line, int]:
        return {line: number for number, line in enumerate(self.language.lines)}

    # Labels.

    def _define_label(self, line: Line, words: Words, index: int) -> None:
        name, in_code = words[index], self.section == "CODE"
        if not in_code:
            self._unplaced.append(name)
        elif (
            name.text in BY_MNEMONIC
            and index + 2 < len(words)
            and words[index + 2].text.lower() not in BY_MNEMONIC
        ):
            raise Mistake(
                words[index + 1], "stray-colon", "an instruction takes no colon", "remove the colon", fix=" "
            )
        symbol = None
        if name.text in KEYWORDS or not self._name.fullmatch(name.text):
            self.source.report(self._bad_name(name))
            self._doubt(name.text)
        elif not (symbol := self.language.symbols.define(name, "code" if in_code else "data", "label")):
            self.doubtful.add(name.text)
        self.statements.append(
            Statement(
                line,
                "code" if in_code else "data",
                0,
                (),
                (name,),
                None,
                (),
                None,
                (symbol,) if symbol else (),
            )
        )

    def _bad_name(self, name: Token) -> Mistake:
        text = name.text
        if text in KEYWORDS:
            noun = (
                "an instruction" if text in BY_MNEMONIC else "a section" if text in SECTIONS else "a register"
            )
            free = next(other for number in count(1) if (other := f"{text}_{number}") not in self.labels)
            return Mistake(
                name, "bad-name", f"{text} is {noun}, so it cannot be a label", f"call it {free}, for example"
            )
        first = "a letter from a to z or A to Z" + ("" if self.source.classic else ", or with _ or a dot")
        mistake = foreign_character(name, "a label") or Mistake(
            name, "bad-name", f"{name.quoted} cannot be a label"
        )
        mistake.help = f"a label starts with {first}, and goes on with letters, digits and _"
        return mistake

    def _lacks_colon(self, line: Line, words: Words) -> bool:
        """Whether the line starts with an unknown name, and goes on as a labelled line would."""
        name, after = words[0], words[1].text if len(words) > 1 else ""
        if (
            not CLASSIC_NAME.fullmatch(name.text.lstrip("_"))
            or name.text in self.labels
            or keyword(name.text, ())
        ):
            return False
        starts_data = self.section != "CODE" and (after == "[" or section_for(after) is not None)
        if not starts_data and keyword(after, self.labels) not in BY_MNEMONIC:
            return False
        message, help = f"the label {name.quoted} needs a colon", f"write {shortened(name.shown)}:"
        self.source.report(Mistake(name, "missing-colon", message, help, fix=f"{name.shown}:"))
        self._doubt(name.text)
        self._hold_place(line)
        return True

    def _doubt(self, text: str) -> None:
        """This faulty text may have been meant to define a label: its first name, or all up to a colon."""
        meant = text[:200].partition(":")[0]
        self.doubtful.update(
            CLASSIC_NAME.findall(meant)[:1], NAME.findall(meant)[:1], [re.sub("[^A-Za-z0-9_]", "", meant)]
        )

    # Instructions.

    def _instruction(self, mnemonic: str, line: Line, words: Words, index: int) -> None:
        source, row, own = self.source, BY_MNEMONIC[mnemonic], words[index:]
        if self.section != "CODE":
            help = "put a line with the word CODE before the first instruction"
            if any(name.text.upper() == "CODE" for name in self._unplaced):
                help = "write CODE without a colon: with one, it is a label"
            source.report(Mistake(own[0], "misplaced", "an instruction must stand in the CODE section", help))
            self._enter("CODE")
        labels = words[index - 2 : index - 1] if index > 1 and words[index - 1].text == ":" else ()
        statement, findings, form = (
            Statement(line, "code", 1, None, labels, own[0], own[1:]),
            len(source.findings),
            None,
        )
        try:
            statement.form = form = self.reader.read(row, own)
            self.reader.check(form, own, line.tail if "#" in line.text else "")
        except Mistake as mistake:
            statement.form, statement.cells = Form(row), [0]
            self.language.broken.append((statement, mistake))
            if form is None:
                raise
            source.report(
                mistake
            )  # the formatter can still tidy it: its operands may be a macro's parameters
        else:
            if ",0" in line.text and form.operands:
                warn_of_commas(source, join(own[1:]), "CODE", is_list=True)
            self.language.prepare(statement)
        self.statements.append(statement)
        if statement.cells and findings == len(source.findings):
            self._remember(line, own if index else None, statement.cells)

    def _remember(self, line: Line, after_label: Words | None, cells: Sequence[int]) -> None:
        operands = self.language.operands
        if line not in operands.folded:
            self.known[spelling(after_label) + line.tail if after_label else line.text] = cells
        elif not (after_label or self.source.needs_references or line.origin in operands.faulty):
            self.language.known_with_constants[line.text] = cells, plain_text(line, operands.folded[line])

    def _not_an_instruction(self, words: Words, index: int) -> Mistake:
        at, word = words[index], words[index].text
        if word == "[" or section_for(word):
            help = f"move it to the {section_for(word) or 'INT, DOUBLE or STRING'} section, before CODE"
            return Mistake(at, "misplaced", "data cannot stand in the CODE section", help)
        if word.removesuffix(";") in BY_MNEMONIC:
            message = "an instruction does not end in a semicolon"
            return Mistake(at, "unexpected-text", message, "a comment starts with #", fix=f"{word[:-1]} #")
        if not CLASSIC_NAME.fullmatch(word):
            return unexpected(at, "an instruction", comment_mark="#")
        if word.lower() in BY_MNEMONIC:
            message = f"{word} is a label in this file, so it cannot stand for the instruction"
            return Mistake(
                at, "bad-name", message, f"write {word.lower()}, or give the label another name", word.lower()
            )
        mistake = Mistake(at, "unknown-mnemonic", f"unknown instruction {at.quoted}")
        if word[0] in "ids" and word[1:].lower() in COMMON_OPERATIONS:  # with its type's letter, as in ineg
            mistake.help = "Ace has no such operation"
            return mistake
        meant = self.language.likely_mnemonic(word, BY_MNEMONIC, _SYNONYMS)
        if len(words) == 1 and word not in self.labels and (not meant or BY_MNEMONIC[meant].shape):
            mistake.help = f"if it is a label, it needs a colon: {shortened(at.shown)}:"
            return mistake.replacing(at, f"{at.shown}:")
        return mistake.suggesting(meant)

    # Data.

    def _data(self, section: str, line: Line, words: Words, start: int) -> int:
        """Takes a block or a run of values, up to a label, a section or a block. Gives the next index."""
        is_block = words[start].text == "["
        size = self._block_size(words, start) if is_block else None
        first = index = start + 3 * is_block
        values: list[int | float | str | Token] = []
        while index < len(words) and not self._ends_run(words, index):
            if len(values) == size:
                message = f"this block has {counted(size, 'cell')}, but more values"
                raise Mistake(
                    words[index], "operand-count", message, "make the block larger, or remove values"
                )
            values.append(self._value(section, words[index], words[index - 1] if index else None))
            index += 2 if index + 1 < len(words) and words[index + 1].text == "," else 1
        if is_block and index == len(words) and words[-1].text == ",":
            help = "put all of the block's values on this line, or leave out the [size] to go on over lines"
            raise Mistake(
                words[-1], "unexpected-text", "a block's values cannot go on to the next line", help
            )
        if len(values) > 1 and section != "STRING" and "," in line.text:
            warn_of_commas(self.source, join(words[first:index]), section, is_list=len(values) == size)
        size = len(values) if size is None else size
        if sum(self.cells.values()) + size > MAX_CELLS:
            message = f"the data is larger than the limit of {MAX_CELLS:,} memory cells"
            raise Mistake(join(words[start : max(first, start + 1)]), "too-large", message)
        self.cells[section] += size
        self.statements.append(Statement(line, "data", size, None, form=(section, values), is_block=is_block))
        return index

    def _ends_run(self, words: Words, index: int) -> bool:
        word = words[index].text
        return (
            word == "["
            or is_label_at(words, index)
            or (word[0].isalpha() and keyword(word, self.labels) in SECTIONS)
        )

    def _block_size(self, words: Words, start: int) -> int:
        size, closing = (*words[start + 1 : start + 3], words[-1].after(), words[-1].after())[:2]
        if isinstance(size, Expression):
            self.language.sizes_with_names.append(size)
        cells = read_int(size, "the block's size as a number")
        if closing.text != "]":
            help = "write the size as one number, without commas" if closing.text == "," else None
            raise unexpected(closing, "a closing ]", help=help)
        if cells < 0:
            raise Mistake(size, "out-of-range", f"a block's size must lie between 0 and {MAX_CELLS:,}")
        return (
            MAX_CELLS // 1024 if isinstance(size, Expression) else cells
        )  # room for any values, as it is refused

    def _value(self, section: str, word: Token, before: Token | None) -> int | float | str | Token:
        """A label or an expression stays a token until the layout is known."""
        text = word.text
        is_label = (
            not section_for(text)
            if text in self.labels
            else CLASSIC_NAME.fullmatch(text) and not keyword(text, ())
        )
        if section == "INT" and is_label:
            return word
        try:
            if section == "STRING":
                return read_string(word)
            value = (
                read_int(word, before=before) if section == "INT" else read_double(word, self.source.classic)
            )
            return word if isinstance(word, Expression) else value
        except Mistake as mistake:
            # After a faulty value of the right type, the rest of the line still makes sense.
            if section_for(text) != section:
                raise
            self.source.report(mistake)
            return DEFAULTS[section]


def _can_hold(section: str, looks: str) -> bool:
    return section == looks or (section, looks) == ("DOUBLE", "INT")
