"""A program's input and output, as UTF-8. Both can be wound back, for the debugger.

A byte that is no part of any character is written in text as Python's "surrogateescape" does.
"""

import re
from codecs import utf_8_decode
from collections.abc import Callable

from avm.core.stops import LimitReached
from common.limits import MAX_FILE_BYTES

_BLANKS = re.compile(rb"\s*+")
_WORD = re.compile(rb"(\S++)(?:[^\S\n]*+(?:\n|\Z))?")  # with the rest of its line, if that is blank
_BUFFERED_BYTES = 1 << 16


class Input:
    """Bytes that are read singly, by words or by lines.

    `fetch(prompt)` gives more text, and "" at the end. It may wait, or raise a `Stop` such as `NeedInput`.
    The prompt is for a person at a terminal, and is no part of the program's output. At a terminal,
    `poll()` tells whether `fetch` would give something at once. Unless `exact`, `text` loses its byte order
    mark, and all its line ends become `\\n`.
    """

    def __init__(
        self,
        text: str = "",
        fetch: Callable[[str], str] | None = None,
        keep_history: bool = True,
        poll: Callable[[], bool] | None = None,
        exact: bool = False,
    ) -> None:
        self.position = 0  # the bytes read so far
        self.committed = 0  # the position before the present instruction, which goes back there if it stops
        self.untaken: str | None = None  # the word that was last peeked at, until it is taken
        self.edition = 0  # changes when bytes that were fetched are withdrawn
        self._fetch = fetch
        self._poll = poll
        self._keep_history = keep_history
        self._ended = fetch is None
        if not exact:
            text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        self._data = bytearray(_encode(text))
        self._word, self._word_start, self._word_end = "", -1, 0  # the last word that was peeked at
        self._start = 0  # the position of `_data[0]`
        self._lines_end = 0  # the position after the last line end that has been fetched

    @property
    def fetched(self) -> int:
        """The position after the last byte that has been fetched."""
        return self._start + len(self._data)

    def peek_word(self, prompt: str = "") -> str | None:
        """Skips white space, and gives the word after it, or None at the end of the input."""
        while self.position != self._word_start:  # most reads peek twice, first to test for the end
            if not self._has_line(prompt):
                return None
            index = _BLANKS.match(self._data, self.position - self._start).end()  # type: ignore[union-attr]
            self.position = self._start + index
            is_whole = self._ended or self.position < self._lines_end
            if is_whole and (found := _WORD.match(self._data, index)):
                self._word = found[1].decode("utf-8", "replace")
                self._word_start, self._word_end = self.position, self._start + found.end()
        self.untaken = self._word
        return self._word

    def take_word(self) -> None:
        """Pass the word that `peek_word` has just given, and the rest of its line if that is blank."""
        self.position, self.untaken = self._word_end, None

    def read_line(self) -> str | None:
        """The rest of the present line, or None at the end of the input."""
        if not self._has_line(""):
            return None
        index = self.position - self._start
        end = self._data.find(b"\n", index)
        line = self._data[index:end] if end >= 0 else self._data[index:]
        self.position += len(line) + (end >= 0)
        return line.decode("utf-8", "replace")

    def starts_line(self) -> bool:
        """Whether only white space stands before the position on its line."""
        index = self.position - self._start
        return not self._data[self._data.rfind(b"\n", 0, index) + 1 : index].strip()

    def peek_bytes(self, most: int) -> bytearray:
        """Waits for one byte at least. There is none at the end of the input."""
        while not (found := self.at_hand(most)) and not self._ended:
            self._fetch_more("")
        return found

    def at_hand(self, most: int) -> bytearray:
        """The next bytes, of those that have been fetched already."""
        index = self.position - self._start
        return self._data[index : index + most]

    def key_waiting(self) -> bool:
        return bool(self.at_hand(1)) or self._ended or self._poll is None or self._poll()

    def drop_unread(self) -> None:
        """So that the next read fetches afresh, even after the end of the input."""
        del self._data[self.position - self._start :]
        if self._word_end and self._data and not self._data.endswith(b"\n"):
            self._data += b"\n"  # or the next word would join the last one
        self._lines_end = self._start + self._data.rfind(b"\n") + 1
        self._ended = self._fetch is None
        self._word_start = -1
        self.edition += 1

    def _has_line(self, prompt: str) -> bool:
        """Waits until the present line is whole."""
        while self.position >= self._lines_end and not self._ended:
            if self.fetched - self._lines_end > MAX_FILE_BYTES:
                raise LimitReached(f"a line of input is longer than the limit of {MAX_FILE_BYTES >> 20} MiB")
            self._fetch_more(prompt)
        return self.position < self.fetched

    def _fetch_more(self, prompt: str) -> None:
        assert self._fetch
        data = _encode(self._fetch(prompt))
        if not self._keep_history:
            read = self._data.rfind(b"\n", 0, self.committed - self._start) + 1
            del self._data[:read]
            self._start += read
        if line_end := data.rfind(b"\n") + 1:
            self._lines_end = self.fetched + line_end
        self._data += data
        self._ended = not data


class Output:
    """Bytes on their way to `sink`, which takes text. They are cut off at `limit`."""

    def __init__(self, sink: Callable[[str], object], limit: int | None = None) -> None:
        self.size = 0  # the bytes printed so far
        self.shown = 0  # the bytes that `sink` has had: a replay does not send those again
        self.limit = limit
        self._sink = sink
        self._pending = bytearray()
        self._next_check = 0

    def write(self, text: str) -> None:
        self.write_bytes(_encode(text))

    def write_bytes(self, data: bytes | memoryview) -> None:
        size = self.size + len(data)
        if self.limit is not None and size > self.limit:
            fitting = bytes(data[: self.limit - self.size])
            whole_characters = utf_8_decode(fitting, "surrogateescape", False)[1]
            self._pending += fitting[:whole_characters]
            self.size += whole_characters
            raise LimitReached(f"the output limit of {self.limit:,} bytes was reached")
        self._pending += data
        self.size = size
        if size > self._next_check:
            self.flush(whole=False)

    def flush(self, whole: bool = True) -> None:
        """Unless `whole`, the first bytes of a character wait for its other ones."""
        del self._pending[: max(0, self.shown - (self.size - len(self._pending)))]
        text, used = utf_8_decode(self._pending, "surrogateescape", whole)
        del self._pending[:used]
        self.shown = max(self.shown, self.size - len(self._pending))
        self._next_check = self.size + _BUFFERED_BYTES
        if text:
            self._sink(text)

    def rewind(self, size: int) -> None:
        self.flush()
        self.size = size


def _encode(text: str) -> bytes:
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text.encode("utf-8", "replace")
