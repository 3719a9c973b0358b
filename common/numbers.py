"""Numbers as C reads and wraps them. Python's own `int` and `float` accept too much."""

import re

_INT = re.compile(r"[+-]?[0-9]+")
_DOUBLE = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_MOST_DIGITS = 40

BLANKS = " \t\n\r\f\v"  # what separates the numbers of a program's input
double_text = "{:.15g}".format  # as a program prints it


def parse_decimal(text: str) -> int | None:
    """A signed decimal integer. One too long for any machine comes back as some number too large."""
    if not _INT.fullmatch(text):
        return None
    magnitude = int(text.lstrip("+-").lstrip("0")[:_MOST_DIGITS] or "0")
    return -magnitude if text[0] == "-" else magnitude


def parse_double(text: str) -> float | None:
    return float(text) if _DOUBLE.fullmatch(text) else None


def is_not_finite(text: str) -> bool:
    """Whether it spells an infinity or a NaN, which a file may hold but a program's input may not."""
    return text.isascii() and re.fullmatch("[+-]?(?:inf|infinity|nan)", text.lower()) is not None


def fits(value: int, bits: int) -> bool:
    """Whether `value` is a signed number of that many bits."""
    return -(1 << bits - 1) <= value < 1 << bits - 1


def wrap(value: int, bits: int) -> int:
    """The low bits of `value`, read as a signed number."""
    half = 1 << bits - 1
    return (value + half & 2 * half - 1) - half


def quotient(a: int, b: int) -> int:
    """Rounded toward zero as in C, where Python's `//` rounds down."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def remainder(a: int, b: int) -> int:
    """With the sign of `a` as in C, where Python's `%` gives that of `b`."""
    return -(-a % abs(b)) if a < 0 else a % abs(b)
