"""Reading and writing whatever may keep us waiting: pipes and terminals, blocking or not.

No single call can be trusted. A read may find nothing yet, and a write may take only part of the data.
"""

import errno
import os
import select
import stat
import sys
from collections.abc import Callable
from time import monotonic, sleep
from typing import Protocol

from common.threads import Background

PATIENCE_SECONDS = 0.05  # how long a wait lasts before the next look at the clock
CAN_SELECT = sys.platform != "win32"  # Windows cannot ask a pipe whether it is ready, so a thread waits there

_CHUNK_BYTES = 1 << 18
_STALLED_SECONDS = 0.5
_CTRL_C_SECONDS = 0.1
_TIME_IS_UP = -1

_deadline: float | None = None
_abandoned: set[int] = set()


class UnbufferedFile(Protocol):
    def write(self, data: memoryview, /) -> int | None: ...
    def fileno(self) -> int: ...
    def seekable(self) -> bool: ...


class Incoming:
    """The bytes of a descriptor, as they arrive."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self._waiting_read: Background[bytes | None] | None = None

    def read(self, check: Callable[[], object] = lambda: None) -> bytes:
        """Some bytes, or none at the end. `check` is called while waiting, and may raise to give up."""
        try:
            while (data := self._read_if_ready()) is None:
                check()
        except OSError as error:
            if error.errno != errno.EBADF:  # a closed standard input is an empty one
                raise
            data = b""
        if not data:
            # Ctrl-C also ends the program that feeds a pipe, and on Windows it ends a read of the console
            # a moment before its signal comes. Neither is the true end of the input.
            if not CAN_SELECT and os.isatty(self.descriptor):
                sleep(_CTRL_C_SECONDS)
            check()
        return data

    def _read_if_ready(self) -> bytes | None:
        if stat.S_ISREG(os.fstat(self.descriptor).st_mode):
            return self._read()
        if CAN_SELECT:
            return self._read() if is_ready(self.descriptor, PATIENCE_SECONDS) else None
        self._waiting_read = self._waiting_read or Background(self._read)
        if not self._waiting_read.is_done(PATIENCE_SECONDS):
            return None
        finished, self._waiting_read = self._waiting_read, None
        return finished.result()

    def _read(self) -> bytes | None:
        # On Windows, `os.read` would give a console's code page, or read in text mode.
        with open(self.descriptor, "rb", buffering=0, closefd=False) as stream:
            return stream.read(_CHUNK_BYTES)


def is_ready(descriptor: int, seconds: float, to_write: bool = False) -> bool:
    """Waits at most so long for something to read, or for room to write."""
    if not CAN_SELECT:
        sleep(seconds)
        return True
    return any(select.select([] if to_write else [descriptor], [descriptor] if to_write else [], [], seconds))


def write_all(file: UnbufferedFile, data: bytes) -> None:
    """Write every byte, however long that takes, unless `give_up_writing_at` has set a deadline."""
    rest = memoryview(data)
    while rest:
        if _deadline is None or file.seekable():
            written = file.write(rest)
        elif (written := _write_in_time(file, rest, _deadline)) == _TIME_IS_UP:
            _abandoned.add(file.fileno())
            return
        if written is None:  # it is full, and set not to block
            is_ready(file.fileno(), PATIENCE_SECONDS, to_write=True)
        rest = _with_whole_characters(rest) if written == 0 else rest[written:]


def _with_whole_characters(data: memoryview) -> memoryview:
    """The console of Windows never takes the first bytes of a UTF-8 character alone. They become U+FFFD."""
    whole = str(data, "utf-8", "replace").encode()
    if whole == data:
        raise OSError(errno.EIO, "it takes no more data")
    return memoryview(whole)


def open_in_time(path: str, flags: int) -> int:
    """An `opener` for writing. A named pipe waits for its reader, but not past the deadline."""
    if _deadline is None or not CAN_SELECT:
        return os.open(path, flags, 0o666)
    while True:
        try:
            return os.open(path, flags | os.O_NONBLOCK, 0o666)
        except OSError as error:
            if error.errno != errno.ENXIO or not stat.S_ISFIFO(os.stat(path).st_mode):
                raise
        if monotonic() > _deadline:
            raise OSError(errno.ETIMEDOUT, "nothing came to read this pipe within the time limit")
        sleep(PATIENCE_SECONDS)


def give_up_writing_at(deadline: float | None) -> None:
    """After this time by `monotonic`, a pipe or a terminal that takes nothing for a while gets no more."""
    global _deadline
    _deadline = deadline
    _abandoned.clear()


def has_given_up_writing() -> bool:
    return bool(_abandoned)


def _write_in_time(file: UnbufferedFile, data: memoryview, deadline: float) -> int | None:
    """Gives the number of bytes written, or `_TIME_IS_UP`."""
    if file.fileno() in _abandoned:
        return _TIME_IS_UP
    end = max(deadline, monotonic() + _STALLED_SECONDS)
    writing = None if CAN_SELECT else Background(lambda: file.write(data[:_CHUNK_BYTES]))
    while monotonic() < end:
        if writing:
            if writing.is_done(PATIENCE_SECONDS):
                return writing.result()
        elif is_ready(file.fileno(), PATIENCE_SECONDS, to_write=True):
            return file.write(data[: getattr(select, "PIPE_BUF", 512)])  # a ready pipe has room for this much
    return _TIME_IS_UP
