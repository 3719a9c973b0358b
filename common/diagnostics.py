"""Messages as data. `common.rendering` turns them into text."""

from collections.abc import Iterable
from itertools import takewhile
from operator import eq
from typing import Literal

from attrs import frozen

Severity = Literal["error", "warning", "note"]

_MOST_COMPARED = 500


@frozen
class Diagnostic:
    """One message about a place in a file. Lines and columns count from 1."""

    message: str
    file: str
    line: int | None = None
    column: int | None = None
    length: int = 1
    severity: Severity = "error"
    source_line: str | None = None
    help: str | None = None
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        from common.rendering import render

        return render(self)


class Refused(Exception):
    """A file cannot be read, assembled, loaded or written. `diagnostics` says why."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def shortened(text: str, most: int = 40) -> str:
    """A user's text, cut short so that junk cannot flood a message."""
    return text if len(text) <= most else f"{text[:most]}..."


def excerpt(text: str, most: int = 40) -> str:
    return f"'{shortened(text, most)}'"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def closest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    from difflib import SequenceMatcher, get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    word = word.casefold()[:64]
    names = list(by_folded)
    if len(names) > _MOST_COMPARED:
        # Comparing is slow, and a single slip leaves the front or the back of a word as it was.
        front, back = word[: len(word) // 2], word[len(word) // 2 + 1 :]
        names = [name for name in names if name.startswith(front) or name.endswith(back)]
        names = [name for name in names if abs(len(name) - len(word)) <= 1]

    def likeness(name: str) -> tuple[bool, float, int]:
        """Swapped, doubled and undoubled letters are the commonest slips, and words start right."""
        ratio = SequenceMatcher(None, name, word).ratio()
        return set(name) == set(word), ratio, sum(takewhile(bool, map(eq, name, word)))

    matches = get_close_matches(word, names, n=8)
    return by_folded[max(matches, key=likeness)] if matches else None
