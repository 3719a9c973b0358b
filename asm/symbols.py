"""The symbol table: every name of a program, with its definition, its references and its value."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

from asm.mistakes import Mistake, line_of
from asm.source import Source
from common.lexer import Token

Kind = Literal["code", "data", "constant", "macro"]

# The name spaces that every language has. Those of its labels are its own.
CONSTANT, MACRO, SUBSTITUTION = "constant", "macro", "substitution"


class Symbol:
    __slots__ = ("kind", "name", "references", "size", "value")

    def __init__(self, name: Token, kind: Kind) -> None:
        self.name = name  # the token that defines it
        self.kind = kind
        self.value: int | None = None  # until the layout gives it one
        self.size = 0 if kind == "constant" else 1  # the cells that a data label covers
        self.references: list[Token] = []


class Symbols:
    """Names live in name spaces, each called by the noun that messages use: "label", "variable"."""

    def __init__(self, source: Source, nouns: Mapping[Kind, str], ignores_case: bool) -> None:
        self.source = source
        self.ignores_case = ignores_case
        self.spaces: dict[str, dict[str, Symbol]] = {
            noun: {} for noun in (*nouns.values(), CONSTANT, MACRO, SUBSTITUTION)
        }
        # The definition of such a name was wrong and has its message, so its uses must not add more.
        self.excused: set[tuple[str, str]] = set()
        # The values that were read in this pass of the layout. If one changes, another pass is needed.
        self.assumed: list[tuple[Symbol, int | None]] = []

    def __iter__(self) -> Iterator[Symbol]:
        return (symbol for space in self.spaces.values() for symbol in space.values())

    def key(self, name: str) -> str:
        """Equal for all spellings of one name."""
        return name.lower() if self.ignores_case else name

    def define(self, name: Token, kind: Kind, noun: str, is_lenient: bool = False) -> Symbol | None:
        """None for a duplicate, where the first wins. That is an error, or a warning if `is_lenient`."""
        symbol = Symbol(name, kind)
        first = self.spaces[noun].setdefault(name.text.lower() if self.ignores_case else name.text, symbol)
        if first is symbol:
            return symbol
        first.references.append(name)
        message = f"duplicate {noun} {name.quoted}: {line_of(first.name, name)} defines it already"
        help = "give one of them another name"
        if noun == CONSTANT:
            help = "a constant is defined once, and keeps its value"
        mistake = Mistake(name, "duplicate-name", message, help, definition=first.name)
        (self.source.warn if is_lenient else self.source.report)(mistake)
        return None

    def excuse(self, noun: str, names: Iterable[Token]) -> None:
        self.excused.update((noun, name.text) for name in names)

    def get(self, name: str, noun: str) -> Symbol | None:
        return self.spaces[noun].get(name.lower() if self.ignores_case else name)

    def refer(self, use: Token, noun: str) -> Symbol | None:
        """Looks a name up, and notes the reference."""
        if symbol := self.spaces[noun].get(use.text.lower() if self.ignores_case else use.text):
            symbol.references.append(use)
        return symbol

    def resolve(
        self, use: Token, noun: str, help: str | None = None, verb: str = "undefined"
    ) -> Symbol | None:
        """As `refer`, but an unknown name is reported, with a likely spelling or else with `help`."""
        symbol = self.refer(use, noun)
        if symbol is None and (noun, use.text) not in self.excused:
            mistake = Mistake(use, "undefined-name", f"{verb} {noun} {use.quoted}", help)
            self.source.report(mistake.suggesting(self.closest(use, noun)))
        return symbol

    def value(self, symbol: Symbol) -> int | None:
        """Its value so far. During the layout, a label further on has that of the pass before, or None."""
        self.assumed.append((symbol, symbol.value))
        return symbol.value

    def closest(self, use: Token, *nouns: str) -> str | None:
        names = (symbol.name.shown for noun in nouns for symbol in self.spaces[noun].values())
        return self.source.closest(use.shown, names)
