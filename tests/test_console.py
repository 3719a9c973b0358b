"""Writing a program's output to a console that is particular about it."""

import codecs
import io
import time

import pytest

from common import pipes


class WindowsConsole(io.RawIOBase):
    """As in Python 3.13, a write takes all but the first bytes of an unfinished character."""

    shown = b""

    def write(self, data):
        taken = codecs.utf_8_decode(bytes(data), "replace", False)[1]
        self.shown += data[:taken]
        return taken

    def fileno(self):
        return 1


@pytest.mark.parametrize("seconds", [None, 60])
@pytest.mark.parametrize("half", [b"\xc3", b"\xe2\x82", b"\xf0\x9f\x98"])
def test_half_a_character_is_shown_as_a_replacement(monkeypatch, half, seconds):
    monkeypatch.setattr(pipes, "CAN_SELECT", False)
    console = WindowsConsole()
    try:
        pipes.give_up_writing_at(seconds and time.monotonic() + seconds)
        pipes.write_all(console, "é".encode() + half)
        pipes.write_all(console, b"!")
    finally:
        pipes.give_up_writing_at(None)
    assert console.shown.decode() == "é\ufffd!"


def test_a_file_that_takes_nothing_is_an_error():
    console = WindowsConsole()
    console.write = lambda data: 0
    with pytest.raises(OSError, match="takes no more"):
        pipes.write_all(console, b"text")
