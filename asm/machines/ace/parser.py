"""Reading a file line by line: section names, labels, and then data or an instruction.

A wrong line is reported and then taken for what it most likely means, so that one slip gives one message.
"""

from asm.machines.ace.code import Code, Entry, entry_for
from asm.machines.ace.data import Data
from asm.machines.ace.labels import Labels
from asm.machines.ace.literals import section_for
from asm.machines.ace.statements import read_statement
from asm.machines.ace.tokens import NAME, Line, keyword
from asm.source import Mistake, Source, unexpected
from asm.syntax import Translation
from common.diagnostics import excerpt
from common.image import Image
from common.limits import MAX_INSTRUCTIONS
from common.machines.ace import ISA, SECTIONS
from common.machines.ace.table import BY_MNEMONIC

_ORDER = "the sections are INT, DOUBLE, STRING and CODE, in this order, each at most once"
_LINES_REMEMBERED = 50_000
# What other assembly languages call Ace's instructions and sections.
_ELSEWHERE = {
    **dict.fromkeys(("mov", "move", "imov", "imove", "load", "store", "li", "copy"), "icopy"),
    **dict.fromkeys(("jmp", "jump", "goto", "br", "b", "j"), "bra"),
    **{
        name: "i" + name
        for name in ("add", "sub", "mul", "div", "mod", "cmp", "push", "pop", "print", "read")
    },
    "stop": "halt",
    "exit": "halt",
    "return": "ret",
    "jal": "call",
    "je": "beq",
    "jne": "bne",
}
_SECTIONS_ELSEWHERE = {"data": "INT", "integer": "INT", "float": "DOUBLE", "real": "DOUBLE", "text": "CODE"}


class Parser:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.labels = Labels(source)
        self.data = Data(source, self.labels)
        self.code = Code(source, self.labels)
        self.section: str | None = None
        self._opened: dict[str, int] = {}  # the line of each section's name
        self._unplaced: list[str] = []  # labels whose value or instruction is yet to come
        self._known_lines: dict[str, Entry] = {}  # compilers write the same few lines again and again

    def translate(self) -> Translation:
        entries, numbers = self.code.entries, self.code.lines
        for number, text in enumerate(self.source.lines, 1):
            entry = self._known_lines.get(text)
            if entry is None:
                entry = self._read_line(Line(text, number))
            if entry is not None:
                entries.append(entry)
                numbers.append(number)
                if len(entries) > MAX_INSTRUCTIONS:
                    self.code.report_too_long(number)
                    return Translation(Image(ISA.name, ()), ())
        if not entries and ("CODE" in self._opened or not self.source.failed):
            number = self._opened.get("CODE", len(self.source.lines) or 1)
            help = "a program needs a CODE section with at least one instruction"
            self.source.error(number, "the program has no code", help)
        words, code_lines = self.code.finish()
        self.data.fill_in_labels()
        symbols = self.data.with_sizes(list(self.labels.defined.values()))
        image = Image(ISA.name, words, *self.data.values.values())
        return Translation(image, code_lines, self.data.lines, symbols)

    def _read_line(self, line: Line) -> Entry | None:
        """The line's instruction, if it has one."""
        index = 0
        try:
            while index < len(line.words):
                reserved = keyword(line.words[index], self.labels.spellings)
                if reserved in SECTIONS:
                    index = self._open_section(reserved, line, index)
                elif line.has_label_at(index):
                    self._define_label(line, index)
                    index += 2
                elif reserved in BY_MNEMONIC:
                    return self._instruction(reserved, line, index)
                elif self._mend_word(line, index):
                    index += 1
                elif self.section == "CODE":
                    raise self._not_an_instruction(line, index)
                else:
                    index = self.data.read(self.section or self._guess_section(line, index), line, index)
                    self._unplaced.clear()
        except Mistake as mistake:
            self.source.report(mistake)
            self._unplaced.clear()
            # A faulty instruction keeps its place, so that the addresses after it stay right.
            return 0 if self.section == "CODE" else None
        return None

    def _open_section(self, section: str, line: Line, index: int) -> int:
        at = line.token(index)
        if line.has_label_at(index):
            if section in self._opened or line.word(index + 2):
                self._define_label(line, index)
            else:
                self.source.error(
                    line.token(index + 1), "a section's name takes no colon", "remove the colon"
                )
                self._enter(section, line)
            return index + 2
        if section in self._opened:
            message = f"the {section} section has begun already, on line {self._opened[section]}"
            self.source.error(at, message, _ORDER)
        elif self.section in self._opened and SECTIONS.index(section) < SECTIONS.index(self.section):
            self.source.error(at, f"the {section} section must come before {self.section}", _ORDER)
        elif self.section is None and self._unplaced:
            first = self.labels.defined.get(self._unplaced[0])
            self.source.error(first.line if first else at, "a label must stand inside a section", _ORDER)
        self._enter(section, line)
        return index + 1

    def _enter(self, section: str, line: Line | None = None) -> None:
        """Without a line the section is only a guess, which a later section name is not held to."""
        if line:
            self._opened.setdefault(section, line.number)
        if not line or self.section is None:
            self.labels.doubtful.update(self._unplaced)
        self.section = section
        self._unplaced.clear()
        self._known_lines.clear()

    def _define_label(self, line: Line, index: int) -> None:
        if self.section == "CODE":
            self.labels.add(line, index, "code", len(self.code.entries))
        else:
            self.labels.add(line, index, "data", self.data.size)
            self._unplaced.append(line.words[index])

    def _instruction(self, mnemonic: str, line: Line, index: int) -> Entry:
        if self.section != "CODE":
            help = "put a line with the word CODE before the first instruction"
            if any(name.upper() == "CODE" for name in self._unplaced):
                help = "write CODE without a colon: with one, it is a label"
            self.source.error(line.token(index), "an instruction must stand in the CODE section", help)
            self._enter("CODE")
        entry = entry_for(read_statement(BY_MNEMONIC[mnemonic], line, index, self.labels.spellings))
        if index == 0 and len(self._known_lines) < _LINES_REMEMBERED:
            self._known_lines[line.text] = entry
        return entry

    def _guess_section(self, line: Line, index: int) -> str:
        section = next(
            filter(None, map(section_for, line.words[index + 2 * (line.words[index] == "[") :])), None
        )
        if section is None and line.words[index] != "[":
            raise unexpected(line.token(index), "a section name: INT, DOUBLE, STRING or CODE")
        section = section or "INT"
        help = f"put a line with the word {section} before it"
        if self._unplaced and self._unplaced[0].upper() in SECTIONS:
            help = f"write {self._unplaced[0].upper()} without a colon: with one, it is a label"
        self.source.error(line.token(index), "a value must stand inside a section", help)
        self._enter(section)
        return section

    def _mend_word(self, line: Line, index: int) -> bool:
        """Report and act on an unknown word that is a misspelt section name, or a label without a colon."""
        word, following = line.words[index], line.word(index + 1)
        spellings = self.labels.spellings
        if not NAME.fullmatch(word.removeprefix(".")) or word in spellings or keyword(word, spellings):
            return False
        if self.section != "CODE" and index == 0 and not following and (section := self._section_like(word)):
            self.source.error(line.token(0), f"unknown section {excerpt(word)}", f"did you mean {section}?")
            self._enter(section)
            return True
        before_mnemonic = keyword(following, spellings) in BY_MNEMONIC
        before_value = self.section != "CODE" and (following == "[" or section_for(following))
        if index == 0 and word[0] != "." and (before_mnemonic or before_value):
            message = f"the label {excerpt(word)} needs a colon"
            self.source.error(line.token(0), message, f"write {word[:40]}:")
            self.labels.doubtful.add(word)
            return True
        return False

    def _section_like(self, word: str) -> str | None:
        bare = word.removeprefix(".").lower()
        return _SECTIONS_ELSEWHERE.get(bare) or self.source.closest(bare, SECTIONS)

    def _not_an_instruction(self, line: Line, index: int) -> Mistake:
        word, at = line.words[index], line.token(index)
        if word == "[" or section_for(word):
            help = f"move it to the {section_for(word) or 'INT, DOUBLE or STRING'} section, before CODE"
            return Mistake(at, "data cannot stand in the CODE section", help)
        if not NAME.fullmatch(word):
            return unexpected(at, "an instruction", comment_mark="#")
        if word.lower() in BY_MNEMONIC:
            message = f"{word} is a label in this file, so it cannot stand for the instruction"
            return Mistake(at, message, f"write {word.lower()}, or give the label another name")
        meant = _ELSEWHERE.get(word.lower()) or self.source.closest(word, BY_MNEMONIC)
        help = f"did you mean {meant}?" if meant else ""
        if len(line.words) == 1 and word not in self.labels.spellings:
            self.labels.doubtful.add(word)
            if not meant or BY_MNEMONIC[meant].shape:
                help = f"if it is a label, it needs a colon: {word[:40]}:"
        return Mistake(at, f"unknown instruction {excerpt(word)}", help or None)
