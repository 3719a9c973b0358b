"""Each machine's language. Its description gives it one, unless it has a module in `languages`."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import cast

from asm.language import Language
from asm.source import Source
from common.machines import hand_written, instruction_set

# A signature is a statement that nearly every program of a machine has, and other machines' programs
# seldom do. It says which parser to try first, before any language is loaded. Ties go to the earlier one.
_LABELS = r"(?:[\w.]+\s*:(?!=)\s*)*+"
SIGNATURES = {
    "lc3": r"(?i)(?:[^\s:]++[\s:]++)?\.ORIG.*",
    "lmc": r"(?i)(?!CODE\s)(?:[^\s:]++[\s:]++)?(?:HLT|COB)",
    "acc": (
        rf"(?:\w+\s+)?STOP|{_LABELS}(?:STOP|NOOP|PUSH|POP"
        r"|(?:LOAD|STORE|READ|WRITE|MULT|DIV|BR(?:Z?NEG|Z?POS|ZERO)?|STACK[RW])\s+[+-]?\w+)"
    ),
    "ace": (
        rf"{_LABELS}(?:halt|(?i:(?:INT|DOUBLE|STRING|CODE)(?:\s+(?!con\b)[^=]*)?"
        r"|[ids][a-z]{2,6}\s.*,\s*\[?r[0-9]+\]?))"
    ),
    "3aa": (
        r"(?i:.*:=.*|.*\bgoto\s+(?:con|val)\b.*|.*\badr\s+\w+\s*=.*)"
        r"|(?:[0-9]\w*+\s*+)?(?:\w++\s++)?st[oe]p"
    ),
    "scc150": r"(?i:(?:SET|AND|OR|ADD|SUB|SH[LR]|PRT)\s+(?:REG.|INSP)\b.*|JMP\s+\+?[0-9]+)|NOP",
    "decimal": (
        r"(?i)\+99\s*9999\s*9999|(?:DEF|ASG)\s+\w+\s+[+-]?[0-9].*"
        r"|(?:MOV|READ|PRNT|HALT)\s+\+?\w+\s+0+"
    ),
}
CONCLUSIVE = ("lc3",)  # no other machine's program can have its signature
TAKE_ANY_WORD = ("lmc", "lc3")  # for a label, so they understand much that is not theirs, and lose a tie


def language_for(machine: str) -> Callable[[Source], Language]:
    """For a machine's name, or the path of its description."""
    if found := hand_written(machine, "asm.languages", "LANGUAGE"):
        return cast(type[Language], found)
    described = import_module("asm.languages.described")
    return partial(described.Described, grammar=described.grammar_of(instruction_set(machine)))
