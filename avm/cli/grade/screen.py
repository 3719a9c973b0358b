"""What the instructor sees, and Ctrl-C."""

import io
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from threading import Event
from typing import Self

import typer

from avm.grading.marks import Grade
from avm.grading.reports.summary import failures_text, table, totals
from common.console import wants_colour, write_error, write_output
from common.diagnostics import printable


class Interruption:
    """Ctrl-C, a polite kill or a closed terminal. Each ends the command in good order.

    At first a signal raises `KeyboardInterrupt`. After `defer`, it only sets `stop`, so that the students'
    processes are ended, the reports are written whole, and the temporary folders are removed.
    """

    def __init__(self) -> None:
        self.stop = Event()
        self._is_deferred = False
        self._restore = ExitStack()

    def __enter__(self) -> Self:
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
            number = getattr(signal, name, None)
            is_under_nohup = number and name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
            if number and not is_under_nohup:
                self._restore.callback(signal.signal, number, signal.signal(number, self._handle))
        return self

    def __exit__(self, *_: object) -> None:
        self._restore.close()

    def defer(self) -> None:
        self._is_deferred = True

    def _handle(self, *_: object) -> None:
        if not self._is_deferred:
            self.defer()  # a second signal must not cut the cleaning up short
            raise KeyboardInterrupt
        self.stop.set()


class _Terminal(io.StringIO):
    """Standard error for the progress bar. A terminal that has been closed must not cost the reports."""

    def write(self, text: str) -> int:
        write_error(text)
        return len(text)

    def isatty(self) -> bool:
        return True


@contextmanager
def progress_bar(length: int) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the number finished. Only a terminal gets the bar."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda finished: None
        return
    with typer.progressbar(range(length), label="grading", show_pos=True, file=_Terminal()) as bar:
        yield lambda finished: bar.update(finished - bar.pos)


def show_grades(grades: Sequence[Grade], quiet: bool, on_stderr: bool) -> None:
    """The failures, and then the table, which thus stays on the screen."""
    if not grades:
        return
    colour = wants_colour(sys.stderr if on_stderr else sys.stdout)

    def paint(text: str, tint: str | None = None) -> str:
        return typer.style(text, fg=tint, bold=tint is None) if colour else text

    lines = []
    for grade in grades:
        if grade.failures and not quiet:
            lines += [paint(printable(grade.submission.name)), failures_text(grade), ""]
    heading, *rows = table(grades)
    lines += [paint(heading), *map(paint, rows, map(_tint, grades)), "", totals(grades), ""]
    (write_error if on_stderr else write_output)("\n".join(lines))


def _tint(grade: Grade) -> str:
    if not grade.is_complete:
        return "magenta"
    if not grade.failures:
        return "green"
    return "yellow" if len(grade.failures) < len(grade.marks) else "red"
