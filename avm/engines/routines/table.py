"""The routines by name."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from avm.engines.primitives import Type

Function = TypeVar("Function", bound=Callable[..., Any])


class Routine(NamedTuple):
    meaning: Callable[..., Any]  # takes the state, and then the arguments
    result: Type
    bounds: range | None  # of an int result
    effect: str | None  # what it changes: "heap", "input" or "output". With None it also cannot fail
    reads_cells: bool


ROUTINES: dict[str, Routine] = {}
NATIVE: dict[str, str] = {}  # the native text of each routine, and of the helpers that those call


def native(text: str) -> None:
    for definition in text.strip().split("\n\n"):
        NATIVE[definition[len("def ") : definition.index("(")]] = definition


def routine(
    text: str,
    effect: str | None,
    result: Type = "int",
    bounds: range | None = None,
    reads_cells: bool = False,
) -> Callable[[Function], Function]:
    def register(meaning: Function) -> Function:
        native(text)
        ROUTINES[meaning.__name__] = Routine(meaning, result, bounds, effect, reads_cells)
        return meaning

    return register
