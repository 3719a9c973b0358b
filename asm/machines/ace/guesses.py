"""What a line that makes no sense was most likely meant to be."""

import re

from asm.machines.ace.labels import Labels
from asm.machines.ace.literals import section_for
from asm.machines.ace.tokens import NAME, Line, keyword
from asm.source import Mistake, unexpected
from common.diagnostics import excerpt
from common.machines.ace import SECTIONS
from common.machines.ace.table import BY_MNEMONIC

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


def section_meant(line: Line, labels: Labels) -> str | None:
    """For a line such as `STRNG`, `CODE;` or `.data`."""
    if len(line.words) > 3 or any(
        w in labels.spellings or w[-1] == "'" or section_for(w) for w in line.words
    ):
        return None
    letters = re.sub("[^a-z]|section", "", "".join(line.words)[:40].lower())
    return _SECTIONS_ELSEWHERE.get(letters) or (labels.source.closest(letters, SECTIONS) if letters else None)


def lacks_colon(line: Line, labels: Labels, before_data: bool) -> bool:
    """Whether the line starts with an unknown name, and goes on as a labelled line would."""
    word, after = line.words[0], line.word(1)
    if not NAME.fullmatch(word) or word in labels.spellings or keyword(word, labels.spellings):
        return False
    starts_data = after == "[" or section_for(after) is not None
    return keyword(after, labels.spellings) in BY_MNEMONIC or (before_data and starts_data)


def not_an_instruction(line: Line, index: int, labels: Labels) -> Mistake:
    word, at = line.words[index], line.token(index)
    if word == "[" or section_for(word):
        help = f"move it to the {section_for(word) or 'INT, DOUBLE or STRING'} section, before CODE"
        return Mistake(at, "data cannot stand in the CODE section", help)
    if word.removesuffix(";") in BY_MNEMONIC:
        return Mistake(at, "an instruction does not end in a semicolon", "a comment starts with #")
    if not NAME.fullmatch(word):
        return unexpected(at, "an instruction", comment_mark="#")
    if word.lower() in BY_MNEMONIC:
        message = f"{word} is a label in this file, so it cannot stand for the instruction"
        return Mistake(at, message, f"write {word.lower()}, or give the label another name")
    meant = _ELSEWHERE.get(word.lower()) or labels.source.closest(word, BY_MNEMONIC)
    mistake = Mistake(at, f"unknown instruction {excerpt(word)}", meant and f"did you mean {meant}?")
    stands_alone = len(line.words) == 1 and word not in labels.spellings
    if stands_alone and (not meant or BY_MNEMONIC[meant].shape):
        mistake.help = f"if it is a label, it needs a colon: {word[:40]}:"
    return mistake
