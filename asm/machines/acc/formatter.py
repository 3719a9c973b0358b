"""ACC source in tidy columns. Every line stays the line that it was, so line numbers hold."""

from collections.abc import Sequence

from asm.columns import at_column, without_final_blanks
from asm.machines.acc.lines import split
from common.machines.acc import BY_MNEMONIC

_MARGIN, _MNEMONIC_WIDTH = 10, 7  # room for the longest name with its colon, and the longest mnemonic


def format_lines(lines: Sequence[str]) -> list[str]:
    return without_final_blanks(map(_tidied, lines))


def code_line(labels: Sequence[str], words: Sequence[str]) -> str:
    mnemonic, *operands = words or [""]
    statement = at_column(mnemonic, _MNEMONIC_WIDTH, " ".join(operands))
    return at_column(" ".join(f"{label}:" for label in labels), _MARGIN, statement)


def storage_line(name: str, value: str) -> str:
    return at_column(name, _MARGIN, value)


def _tidied(text: str) -> str:
    line = split(text, 0)
    labels, words = ([token.text for token in tokens] for tokens in line)
    if line.is_storage:
        return storage_line(*words)
    if not words or (line.is_instruction and len(words) == 1 + len(BY_MNEMONIC[words[0]].shape.split())):
        return code_line(labels, words)
    return text
