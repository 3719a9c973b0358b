"""What a line that is neither an instruction nor a storage directive was meant to be."""

from collections.abc import Sequence
from functools import cached_property

from asm.machines.acc.lines import NAME, Line, is_comment, is_number
from asm.machines.acc.names import NO_COMMENTS
from asm.source import Mistake, Source, Token, unexpected
from common.diagnostics import excerpt
from common.machines.acc import BY_MNEMONIC, LABEL, VARIABLE

# What other assembly languages call these instructions.
_SYNONYMS = {
    **dict.fromkeys(("HALT", "END", "EXIT"), "STOP"),
    **dict.fromkeys(("JMP", "JUMP", "GOTO"), "BR"),
    **dict.fromkeys(("PRINT", "OUTPUT"), "WRITE"),
    **dict.fromkeys(("INPUT", "SCAN"), "READ"),
    "MOV": "COPY",
    "MUL": "MULT",
    "NOP": "NOOP",
}


class Guesses:
    def __init__(self, source: Source, lines: Sequence[Line]) -> None:
        self.source = source
        self.lines = lines

    def mistake_in(self, line: Line) -> Mistake:
        first, *rest = line.words
        if is_comment(first):
            return Mistake(first, NO_COMMENTS, "remove this text")
        if line.labels and is_number(first) and not rest:
            name = line.labels[-1]
            help = f"write {_short(name)} {_short(first)}"
            return Mistake(name, "a storage directive has no colon", help)
        if not NAME.fullmatch(first.text):
            return unexpected(
                first, "an instruction" if line.labels else "an instruction or a variable's name"
            )
        if first.text.upper() in BY_MNEMONIC:
            return Mistake(first, f"mnemonics are upper case: {first.text} must be {first.text.upper()}")
        if rest and rest[0].text.startswith(":"):
            return Mistake(rest[0], "a label's colon must follow it with no space", f"write {_short(first)}:")
        if (first.text, VARIABLE) in self._uses:
            return _storage_mistake(line)
        if (first.text, LABEL) in self._uses or (rest and rest[0].text in BY_MNEMONIC):
            return Mistake(first, f"the label {excerpt(first.text)} has no colon", f"write {_short(first)}:")
        mnemonic = self._mnemonic_like(first.text)
        if rest and not mnemonic and rest[0].text[0] in "+-=0123456789" and not line.labels:
            return _storage_mistake(line)
        help = f"did you mean {mnemonic}?" if mnemonic else f"the mnemonics are {' '.join(BY_MNEMONIC)}"
        return Mistake(first, f"unknown mnemonic {excerpt(first.text)}", help)

    def mnemonic_behind(self, variable: Token) -> str | None:
        """`MUL 2` is a sound storage directive, but where nothing uses it, it was hardly meant as one."""
        name = variable.text
        if name.upper() in BY_MNEMONIC:
            return name.upper()
        if not (name.isupper() and name.isalpha()) or (name, VARIABLE) in self._uses:
            return None
        return self._mnemonic_like(name)

    def _mnemonic_like(self, word: str) -> str | None:
        return _SYNONYMS.get(word.upper()) or self.source.closest(word, BY_MNEMONIC)

    @cached_property
    def _uses(self) -> set[tuple[str, str]]:
        """Each operand of the file, with the kind of name that it would be there."""
        return {
            (word.text, LABEL if BY_MNEMONIC[line.words[0].text].flow == "jump" else VARIABLE)
            for line in self.lines
            if line.is_instruction
            for word in line.words[1:]
        }


def _storage_mistake(line: Line) -> Mistake:
    name, *rest = line.words
    form = f"a storage directive is a name and a number, such as {_short(name)} 0"
    if line.labels:
        help = "a label names an instruction: put NOOP after it, and the storage on a line of its own"
        return Mistake(line.labels[-1], "a storage directive cannot have a label", help)
    if not rest:
        return Mistake(name, f"the variable {excerpt(name.text)} has no initial value", form)
    if is_number(rest[0]):
        help = NO_COMMENTS if is_comment(rest[1]) else form
        return Mistake(rest[1], f"text after the initial value: {excerpt(rest[1].text)}", help)
    mistake = unexpected(rest[0], "a number as the initial value")
    mistake.help = mistake.help or form
    return mistake


def _short(word: Token) -> str:
    return excerpt(word.text).strip("'")
