"""A program's input and output. Both can be wound back, for the debugger."""

import re
from collections.abc import Callable

from avm.core.stops import LimitReached
from common.limits import MAX_FILE_BYTES

BLANKS = " \t\n\r\f\v"

_WORD = re.compile(f"[{BLANKS}]*+([^{BLANKS}]++)([{BLANKS}]*+\\Z)?")
_BUFFERED_BYTES = 1 << 16


class Input:
    """Text read by words or lines.

    `fetch(prompt)` gives more text, and "" at the end. It may wait, or raise a `Stop` such as `NeedInput`.
    The prompt is for a person at a terminal, and is no part of the program's output.
    """

    def __init__(
        self, text: str = "", fetch: Callable[[str], str] | None = None, keep_history: bool = True
    ) -> None:
        self.position = (0, 0)  # line and column
        self.untaken: str | None = None  # the word that was last peeked at, until it is taken
        self._fetch = fetch
        self._keep_history = keep_history
        self._lines: list[str] = []
        self._unfinished: list[str] = []
        self._unfinished_size = 0
        self._append(text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))

    def peek_word(self, prompt: str = "") -> str | None:
        """The next blank-separated word, or None at the end of the input."""
        self.untaken = self._next_word(prompt)[0]
        return self.untaken

    def take_word(self) -> None:
        """Pass the next word, and the rest of its line if that is blank."""
        self.position, self.untaken = self._next_word("")[1], None

    def drop_unread(self) -> None:
        """So that the next read fetches afresh."""
        row, column = self.position
        self._lines[row:] = [self._lines[row][:column]] if column else []

    def peek_line(self) -> str | None:
        """The rest of the current line, or None at the end of the input."""
        self._forget()
        row, column = self.position
        return self._lines[row][column:] if self._has_line(row, "") else None

    def take_line(self) -> None:
        self.position = (self.position[0] + 1, 0)

    def _next_word(self, prompt: str) -> tuple[str | None, tuple[int, int]]:
        self._forget()
        row, column = self.position
        while self._has_line(row, prompt):
            if found := _WORD.match(self._lines[row], column):
                return found[1], (row, found.end()) if found[2] is None else (row + 1, 0)
            row, column = row + 1, 0
        return None, (row, 0)

    def _has_line(self, row: int, prompt: str) -> bool:
        while row >= len(self._lines) and self._fetch:
            if self._unfinished_size > MAX_FILE_BYTES:
                raise LimitReached(f"a line of input is longer than the limit of {MAX_FILE_BYTES >> 20} MiB")
            text = self._fetch(prompt)
            if not text:
                self._fetch = None
            self._append(text)
        return row < len(self._lines)

    def _append(self, text: str) -> None:
        *whole, rest = text.split("\n")
        if whole:
            whole[0] = "".join(self._unfinished) + whole[0]
            self._lines += whole
            self._unfinished, self._unfinished_size = [], 0
        self._unfinished.append(rest)
        self._unfinished_size += len(rest)
        if self._unfinished_size and not self._fetch:
            self._append("\n")

    def _forget(self) -> None:
        row, column = self.position
        if not self._keep_history and row > len(self._lines) // 2:
            del self._lines[:row]
            self.position = (0, column)


class Output:
    """Text on its way to `sink`, cut off at `limit` bytes of UTF-8."""

    def __init__(self, sink: Callable[[str], object], limit: int | None = None) -> None:
        self.size = 0  # the bytes printed so far
        self.shown = 0  # the bytes that `sink` has had: a replay does not send those again
        self.limit = limit
        self._sink = sink
        self._pending: list[str] = []
        self._flushed = 0
        self._next_check = 0

    def write(self, text: str) -> None:
        size = self.size + (len(text) if text.isascii() else len(_encode(text)))
        if size <= self._next_check:
            self._pending.append(text)
            self.size = size
        elif self.limit is None or size <= self.limit:
            self._pending.append(text)
            self.size = size
            self.flush()
        else:
            self._pending.append(_encode(text)[: self.limit - self.size].decode("utf-8", "ignore"))
            self.size = self.limit
            raise LimitReached(f"the output limit of {self.limit:,} bytes was reached")

    def flush(self) -> None:
        text, repeated = "".join(self._pending), self.shown - self._flushed
        self._pending.clear()
        self.shown = max(self.shown, self.size)
        self._mark_flushed()
        if repeated > 0:
            text = _encode(text)[repeated:].decode("utf-8", "ignore")
        if text:
            self._sink(text)

    def rewind(self, size: int) -> None:
        self.flush()
        self.size = size
        self._mark_flushed()

    def _mark_flushed(self) -> None:
        self._flushed = self.size
        self._next_check = self.size + _BUFFERED_BYTES
        if self.limit is not None:
            self._next_check = min(self._next_check, self.limit)


def _encode(text: str) -> bytes:
    return text.encode("utf-8", "replace")
