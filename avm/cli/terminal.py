"""Standard input, standard output and Ctrl-C, for a running program."""

import codecs
import os
import re
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import IncrementalNewlineDecoder

from avm.core.state import State
from common.console import write_error, write_output
from common.diagnostics import Diagnostic, Refused
from common.files import same_file
from common.pipes import Incoming
from common.text import CTRL_Z, MARK, STDIN_NAME, encoding_of, read_bytes, reason

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_AS_WINDOWS_1252 = "avm-windows-1252"


class _Screen:
    """Standard output, which remembers whether the program has left a line unfinished."""

    _in_line = False

    def print(self, text: str) -> None:
        write_output(text)
        self._in_line = not text.endswith("\n")

    def fresh_line(self) -> None:
        """Before a message or a report, so that it starts a line where both streams go to one place."""
        if self._in_line:
            self._in_line = False
            with suppress(OSError):
                if (os.isatty(1) and os.isatty(2)) or same_file(1, 2):
                    write_error("\n")


screen = _Screen()


class Reader:
    """The `fetch` of an `Input` that reads from a descriptor. Set `state` before the first read.

    A machine that reads bytes wants them `exact`: with their line ends, and UTF-8 or not.
    """

    state: State

    def __init__(self, descriptor: int = 0, name: str = STDIN_NAME, exact: bool = False) -> None:
        self._incoming = Incoming(descriptor)
        self._name = name
        self._decoder = InputDecoder(exact)

    def __call__(self, prompt: str) -> str:
        self.state.check_clock()
        self.state.output.flush()
        if prompt and os.isatty(self._incoming.descriptor):
            write_error(prompt)
        while True:
            try:
                data = self._read()
            except OSError as error:
                raise Refused(Diagnostic(f"cannot read the input: {reason(error)}", self._name)) from None
            if (text := self._decoder.decode(data)) or not data:
                return text

    def poll(self) -> bool:
        """Input from a file or a pipe always counts as ready, so that a run does not depend on its timing."""
        return True

    def _read(self) -> bytes:
        return self._incoming.read(self.state.check_clock)


def read_input(path: str, exact: bool) -> str:
    """A whole file, as a `Reader` would give it."""
    decoder = InputDecoder(exact)
    return decoder.decode(read_bytes(path)) + decoder.decode(b"")


class InputDecoder:
    """Input that comes in pieces, read as `common.text` reads a whole file. An empty piece is the last."""

    def __init__(self, exact: bool) -> None:
        self._exact = exact
        self._start = b""  # the first bytes, until they tell the encoding
        self._characters: codecs.IncrementalDecoder | None = None
        self._line_ends = IncrementalNewlineDecoder(None, translate=True)
        self._held_back = ""  # a Ctrl-Z, which is dropped if nothing follows it
        self._at_line_start = True

    def decode(self, data: bytes) -> str:
        is_last = not data
        if self._characters is None:
            self._start += data
            if not is_last and any(mark != self._start and mark.startswith(self._start) for mark in _MARKS):
                return ""
            mark, encoding = encoding_of(self._start[:200])
            if not encoding.startswith("utf-16") or (self._exact and not mark):
                encoding, errors = "utf-8", "surrogateescape" if self._exact else _AS_WINDOWS_1252
            else:
                errors = "replace"
            self._characters, data = codecs.getincrementaldecoder(encoding)(errors), self._start[len(mark) :]
        text = self._characters.decode(data, is_last)
        return text if self._exact else self._without_marks(self._line_ends.decode(text, is_last))

    def _without_marks(self, text: str) -> str:
        """Files that were joined have a byte order mark at the start of a line."""
        if MARK in text:
            text = re.sub(f"(?<=\n){MARK}+", "", text.lstrip(MARK) if self._at_line_start else text)
        if not text:
            return ""
        self._at_line_start = text.endswith("\n")
        text, self._held_back = self._held_back + text, CTRL_Z if text.endswith(CTRL_Z) else ""
        return text.removesuffix(self._held_back)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS_1252, _as_windows_1252)


def is_open_as(descriptor: int, path: str) -> bool:
    """Whether the shell has connected that standard stream to the file."""
    try:
        return same_file(descriptor, path)
    except OSError:
        return False


@contextmanager
def interruptible(state: State) -> Iterator[None]:
    """Ctrl-C stops the run between two instructions. A second one does not wait for that."""

    def interrupt(*_: object) -> None:
        if state.interrupted:
            raise KeyboardInterrupt
        state.interrupted = True

    earlier = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
