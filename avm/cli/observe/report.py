"""Where reports go: standard error, or the file that `--report` names."""

from collections.abc import Callable
from typing import BinaryIO

from avm.cli.terminal import is_open_as, screen
from common.console import is_closed_pipe
from common.diagnostics import Diagnostic, Refused
from common.text import reason


class Report:
    """Streams, as a trace may be endless. A closed pipe raises `BrokenPipeError`, which ends the run."""

    _file: BinaryIO | None = None

    def __init__(self, path: str | None) -> None:
        self._name = path or "<stderr>"
        self._descriptor = 2 if path is None else _standard_stream(path)
        self._is_empty = True

    def open(self) -> None:
        """Not until the program starts, so that a refused call leaves an older report whole."""
        self._attempt(self._open)

    def write(self, text: str) -> None:
        self._attempt(self._write, text)

    def section(self, text: str) -> None:
        self.write(text if self._is_empty else "\n" + text)

    def close(self) -> None:
        if self._file:
            self._attempt(self._file.close)

    def _open(self) -> None:
        target = self._descriptor or self._name
        self._file = open(target, "wb", closefd=not self._descriptor)  # noqa: SIM115

    def _write(self, text: str) -> None:
        assert self._file
        if self._descriptor:
            screen.fresh_line()
        self._is_empty = False
        self._file.write(text.encode("utf-8", "backslashreplace"))
        if self._descriptor:
            self._file.flush()  # to stay in order with the program's output, and with messages

    def _attempt(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as error:
            if self._file and is_closed_pipe(error):
                raise BrokenPipeError from None
            raise Refused(Diagnostic(f"cannot write the report: {reason(error)}", self._name)) from None


def _standard_stream(path: str) -> int | None:
    """Opening such a file a second time would write over what its stream puts there."""
    return 1 if path == "-" else next((stream for stream in (2, 1) if is_open_as(stream, path)), None)
