"""What SCC150 and signed decimal share: a statement is a mnemonic and operands, with blanks between them."""

from collections.abc import Sequence

from asm.mistakes import Mistake, unexpected
from common.lexer import Token


def operands_of(words: Sequence[Token], shape: str, help: str | None = None) -> Sequence[Token]:
    """The words after the mnemonic, which must be as many as `shape` has."""
    first, *operands = words
    for word in operands:
        if word.text == ",":
            help = "put a blank in its place; within a number, leave it out"
            raise Mistake(word, "unexpected-text", "operands are separated by blanks, not commas", help)
    wanted = len(shape.split())
    if len(operands) == wanted:
        return operands
    mnemonic = first.text.upper()
    takes = f"{mnemonic} takes {('no operand', 'one operand', 'two operands', 'three operands')[wanted]}"
    help = help or f"the form is {mnemonic} {shape}".rstrip()
    if len(operands) < wanted:
        raise Mistake(words[-1], "operand-count", f"missing operand: {takes}", help)
    extra = unexpected(operands[wanted], "the end of the line", "//")
    raise Mistake(extra.token or first, "operand-count", f"{takes}: {extra}", extra.help or help)
