"""One program under the debugger, advanced a moment at a time so that the worker can hear Pause."""

from collections.abc import Callable
from time import perf_counter

from avm.core.state import Limits
from avm.debugger import DebugError, Debugger, Event
from avm.debugger.locations import next_line_with_code
from avm.observers.statistics import Statistics
from avm.observers.watch import Switches
from bridge import Json
from bridge.history import EditableWatch, RunTotals
from bridge.job import Job
from bridge.stops import Stops
from bridge.transcript import Transcript, Typed

LIMITS = Limits(max_output=64 << 20, max_memory=16 << 20)  # what a browser tab can bear
ENDINGS = ("halted", "fault", "limit")

_MOMENT = 0.1  # seconds
_FEWEST_STEPS = 16  # between two looks at the clock
_GROWTH = 8  # of those steps, at most, from one look to the next
_SEARCH_SECONDS = 1  # that Pause may have to wait in a long search of the past


class Session:
    def __init__(self, job: Job, runs: Json) -> None:
        """Raises `Refused`."""
        self.job = job
        self.machine = job.machine()
        self._printed = printed = bytearray()
        self.debugger = Debugger(
            self.machine,
            sink=lambda text: printed.extend(text.encode("utf-8", "surrogateescape")),
            limits=LIMITS,
            counting=True,
        )
        self.stops = Stops(self.debugger, job)
        self.transcript = Transcript(self.debugger, printed)
        self.totals = RunTotals(self.machine.isa, runs)
        self.watch = EditableWatch(self.machine)
        self.switches = Switches()
        self.status = "ready"
        self.event = Event("done")  # what led to the status
        self.slowly = False  # whether a motion goes one step for each request
        self.goes_backwards = False  # of the latest motion
        self._budget = _FEWEST_STEPS
        self._seconds_moved = 0.0  # in the latest motion
        self._least_seconds = 0.0  # what the smallest budget took, when it was last used
        self._gone_back_from: int | None = None  # the position in the input, while a motion goes backwards

    @property
    def statistics(self) -> Statistics:
        tally = self.debugger.tally
        return Statistics.of(self.machine, tally.runs, tally.substitutes)

    def adjust(self, controls: Json) -> None:
        self.stops.adjust(controls["breakpoints"], controls["watchpoints"])
        watch = controls["watch"]
        self.switches = Switches(*(watch[name] for name in Switches._fields))
        self.watch.retype(watch["text"])
        # Following every write is slow, and plain values need none.
        self.debugger.follow(self.watch if self.switches.needs_changes else None)

    def act(self, action: str, cursor: Json | None = None) -> None:
        """Raises `DebugError` if there is no instruction at the cursor."""
        debugger, ended = self.debugger, self.status in ENDINGS
        match action:
            case "run" | "rerun":
                if ended or action == "rerun":
                    self._restart(keep_memory=action == "rerun")
                heed_here = self.status == "ready"
                self._begin(lambda budget: debugger.resume(budget, heed_here=heed_here))
            case "cursor" if cursor:
                self._run_to(self._addresses_at(cursor))
            case "step" if not ended:
                self._begin(lambda budget: debugger.step(budget=budget))
            case "over" if not ended:
                self._begin(lambda budget: debugger.step_over(budget=budget))
            case "out" if not ended:
                self._begin(debugger.finish)
            case "proceed" if self.status == "running":
                self._move(debugger.proceed)
            case "pause" if self.status == "running":
                self._stand(Event("interrupted"))
            case "back":
                self._step_back()
            case "reverse":
                self._begin(debugger.reverse, backwards=True)
            case "backOut":
                self._begin(debugger.reverse_finish, backwards=True)
            case "reset":
                self._restart(keep_memory=False)

    def give(self, text: str, end: bool) -> None:
        """What comes before the program asks for it waits for the next read."""
        if self.status not in ENDINGS:
            self.transcript.typed_ahead.append(Typed(text, end))
        if self.status == "input":
            self.transcript.answer_read()
            self._move(self.debugger.proceed)

    def assign(self, target: str, value: str) -> None:
        """A read that waits goes on waiting, if it is still the next instruction. Raises `DebugError`."""
        debugger, state = self.debugger, self.debugger.state
        before = state.pc, state.instruction_at(state.pc)
        debugger.assign(target, value)
        self.transcript.drop_lost_future()
        if self.status == "input" and before == (state.pc, state.instruction_at(state.pc)):
            self._stand(debugger.proceed(1))
            if self.status == "running":  # with the new value, the instruction has read nothing
                self._stand(Event("done"))
        else:
            self._stand(Event("halted" if state.halted else "done"))

    def _addresses_at(self, cursor: Json) -> list[int]:
        path = self.stops.paths.get(cursor["file"])
        if path and (found := next_line_with_code(self.machine, cursor["line"], path)):
            return found[1]
        raise DebugError("there is no instruction on or after its line")

    def _run_to(self, addresses: list[int]) -> None:
        if self.status in ENDINGS:
            self._restart(keep_memory=False)
        if self.status != "ready" or self.debugger.state.pc not in addresses:
            self._begin(lambda budget: self.debugger.run_to(addresses, budget))

    def _step_back(self) -> None:
        """A read that has failed on a typo was no step, so going back leaves it as the next instruction."""
        debugger = self.debugger
        is_typo = self.status == "fault" and self.event.bad_input is not None
        self._begin(lambda _: debugger.back(0 if is_typo else 1), backwards=True)
        if is_typo:
            self._forget_input()

    def _restart(self, keep_memory: bool) -> None:
        self.totals.close(self.statistics)
        self._printed.clear()
        self.transcript = Transcript(self.debugger, self._printed)
        self.watch.forget()
        self._gone_back_from = None
        self._stand(self.debugger.restart(keep_memory=keep_memory))

    def _begin(self, motion: Callable[[int], Event], backwards: bool = False) -> None:
        self._budget, self._seconds_moved, self.goes_backwards = _FEWEST_STEPS, 0.0, backwards
        self._gone_back_from = self.debugger.state.input.position if backwards else None
        self._move(motion)

    def _move(self, motion: Callable[[int], Event]) -> None:
        if not self.switches.needs_changes:
            self.watch.forget()  # it would miss these steps' writes
        deadline = perf_counter() + _MOMENT
        while True:
            began = perf_counter()
            event = motion(1 if self.slowly else self._budget)
            if event.reason == "input" and self.transcript.answer_read():
                event = Event("running")
            elif event.reason == "running" and not self.slowly:
                self._fit_budget(perf_counter() - began)
            if event.reason != "running" or self.slowly or perf_counter() >= deadline:
                break
            motion = self.debugger.proceed
        self._stand(event)

    def _fit_budget(self, seconds: float) -> None:
        """Steps differ a millionfold in their cost, so each budget is sized by how long the last one took.

        Going backwards, even the smallest budget pays for a replay from a checkpoint, which may take longer
        than a moment. So the time allowed grows with the time spent, until that cost no longer matters.
        """
        self._seconds_moved += seconds
        if self._budget == _FEWEST_STEPS:
            self._least_seconds = seconds
        allowed = _MOMENT / 3
        if self.goes_backwards:
            longest = max(_SEARCH_SECONDS, self._least_seconds * _GROWTH)
            allowed = max(allowed, min(self._seconds_moved / 2, longest))
        fitting = self._budget * allowed / max(seconds, 1e-6)
        self._budget = max(_FEWEST_STEPS, min(int(fitting), self._budget * _GROWTH))

    def _stand(self, event: Event) -> None:
        self.event = event
        if event.reason in (*ENDINGS, "running", "input", "break", "watch"):
            self.status = event.reason
        else:
            self.status = "paused" if self.debugger.steps else "ready"
        if self._gone_back_from is not None and self.status != "running":
            self._ask_again()

    def _ask_again(self) -> None:
        """What was typed for an undone read can be typed anew. A whole file stays, to be read again."""
        has_unread = self.debugger.state.input.position != self._gone_back_from and self.transcript.was_typed
        if self.transcript.take_back() or has_unread:
            self._forget_input()
        self._gone_back_from = None

    def _forget_input(self) -> None:
        self.debugger.forget_input()
        self.transcript.typed_ahead.clear()
        self.transcript.drop_lost_future()
