"""What every command works on, and `--timeout`, which each command that runs the program gets in full."""

import re
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import TIMEOUT_MAX, Timer
from time import monotonic
from types import FrameType

from attrs import Factory, define

from avm.cli.debug.command_sources import Source
from avm.cli.debug.screen import Screen
from avm.cli.request import Request
from avm.debugger import DebugError, Debugger, Event
from common.diagnostics import Diagnostic, excerpt
from common.origin import Origin
from common.threads import starting_threads


class TimeLimit:
    """It interrupts as Ctrl-C does, so that it never strikes in the middle of a replay."""

    def __init__(self, debugger: Debugger, seconds: float | None) -> None:
        self._debugger = debugger
        self._seconds = seconds
        self._used = 0.0
        self._is_up = False

    def run(self, motion: Callable[[], Event]) -> Event:
        """Only the time in here counts, and so not the wait for input."""
        if self._seconds is None:
            return motion()
        if self._used >= self._seconds:
            return self._reached()
        began, timer = monotonic(), Timer(min(self._seconds - self._used, TIMEOUT_MAX), self._strike)
        with starting_threads():
            timer.start()
        try:
            event = motion()
        finally:
            timer.cancel()
            timer.join()
            self._used += monotonic() - began
        if not self._is_up:
            return event
        self._debugger.state.interrupted = False
        return self._reached() if event.reason == "interrupted" else event

    def _strike(self) -> None:
        self._is_up = True
        self._debugger.state.interrupted = True

    def _reached(self) -> Event:
        message = f"the time limit of {self._seconds:g} s was reached"
        error = self._debugger.machine.program.message_at(self._debugger.state.pc, message)
        return Event("limit", error=error)


USUAL_ROWS, MOST_ROWS = 20, 10_000


@define
class Context:
    request: Request
    debugger: Debugger
    screen: Screen
    source: Source
    displays: list[str] = Factory(list)  # expressions to print at each stop
    listed_to: Origin | None = None  # the line where a bare `list` goes on
    warned: list[Diagnostic] = Factory(list)
    has_quit: bool = False
    frame: int = 0  # the one that `up`, `down` or `frame` has selected; every move selects 0 again

    @property
    def frame_address(self) -> int:
        """Where the selected frame stands: at the next instruction, or at the call that it waits in."""
        state = self.debugger.state
        return state.machine.call_chain(state, self.frame)[self.frame - 1] if self.frame else state.pc


@contextmanager
def on_ctrl_c(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    earlier = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)


def number(text: str, default: int | None = None) -> int:
    if not text and default is not None:
        return default
    if not re.fullmatch(r"[0-9][0-9,_]{0,23}", text):
        raise DebugError(f"a number, 0 or more, is needed here, not {excerpt(text)}")
    return int(re.sub("[,_]", "", text))


def row_count(text: str, usual: int = USUAL_ROWS) -> int:
    if (rows := number(text, usual)) > MOST_ROWS:
        raise DebugError(f"at most {MOST_ROWS:,} rows are shown at a time")
    return rows
