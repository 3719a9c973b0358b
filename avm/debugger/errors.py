"""What the debugger raises."""

from collections.abc import Iterable

from common.diagnostics import closest


class DebugError(Exception):
    """A request that makes no sense. Nothing was changed."""

    def __init__(self, message: str, help: str | None = None) -> None:
        super().__init__(message)
        self.help = help


def did_you_mean(word: str, candidates: Iterable[str]) -> str | None:
    likely = closest(word, candidates)
    return likely and f"did you mean '{likely}'?"
