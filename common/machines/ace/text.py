"""Ace's strings, and the numbers that they and the input spell."""

import re

from common.cpu import Operations, Value
from common.diagnostics import excerpt
from common.numbers import BLANKS, parse_decimal
from common.stops import BadNumber, Fault

INTS = (-(2**31), 2**31 - 1)  # the least and the greatest


class Text:
    """A string on the heap, with the operators of Python's `str`. Check an index before using it."""

    def __init__(self, ops: Operations, handle: Value = 0) -> None:
        self.ops = ops
        self.handle = handle

    @staticmethod
    def made_by(ops: Operations, routine: str, *arguments: Value) -> "Text":
        return Text(ops, ops.routine(routine, *arguments))

    @property
    def length(self) -> Value:
        return self.ops.routine("length", self.handle)

    def __add__(self, other: "Text") -> "Text":
        return Text.made_by(self.ops, "join", self.handle, other.handle)

    def __mul__(self, times: Value) -> "Text":
        return Text.made_by(self.ops, "repeat", self.handle, times)

    def __getitem__(self, part: slice) -> "Text":
        start, stop = 0 if part.start is None else part.start, self.length if part.stop is None else part.stop
        return Text.made_by(self.ops, "part", self.handle, start, stop)

    def code_point(self, index: Value) -> Value:
        return self.ops.routine("character", self.handle, index)

    def find(self, wanted: "Text") -> Value:
        return self.ops.routine("find", self.handle, wanted.handle)

    def compare(self, other: "Text") -> Value:
        return self.ops.routine("compare", self.handle, other.handle)


def parsed(ops: Operations, routine: str, *arguments: Value) -> Value:
    """The number that one of the routines `read_int`, `read_double`, `to_int` and `to_double` finds."""
    try:
        return ops.routine(routine, *arguments)
    except BadNumber as bad:
        word = (bad.text or "").strip(BLANKS)
        shown = f"{'the input' if routine.startswith('read') else 'the string'} {excerpt(bad.text or '')}"
    if routine.endswith("double"):
        raise Fault(f"{shown} is not a number", _comma_help(word, is_int=False))
    if parse_decimal(word) is None:
        raise Fault(f"{shown} is not an int", _comma_help(word, is_int=True))
    raise Fault(f"{shown} does not fit a 32-bit int")


def _comma_help(word: str, is_int: bool) -> str | None:
    fixes = []
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3}){1,6}(\.[0-9]{1,20})?", word) and not (
        is_int and "." in word
    ):
        fixes.append(f"write {word.replace(',', '')}, with no comma between the thousands")
    if re.fullmatch(r"[+-]?[0-9]{1,20},[0-9]{1,20}", word) and not is_int:
        fixes.append(f"write {word.replace(',', '.')}, with a decimal point and not a comma")
    return "; or ".join(fixes) or None
