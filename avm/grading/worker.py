"""The process in which students' programs run, and the `Supervisor` that replaces it if it dies or hangs.

They talk in pickles. The worker is told the spec and the settings once. Then, for each `Job`, it answers
with `Loaded` and, if the program did load, with a `Mark` for each case.
"""

import gc
import os
import pickle
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple

from attrs import evolve

import avm
from avm.core.machine import Options
from avm.core.places import number_of, place_named
from avm.engines.run import Engine
from avm.files.loader import load_lines
from avm.grading.cases import Case, Settings, Spec
from avm.grading.host import cause_of
from avm.grading.marks import Mark, Outcome, Verdict, judge
from avm.grading.processes import Child, Died, Overran
from avm.grading.trial import Trial
from common.diagnostics import Diagnostic, Refused, printable, shortened
from common.limits import EXIT_REFUSED
from common.text import split_lines

if TYPE_CHECKING:  # a worker starts sooner without it
    from avm.grading.assembling import Prepared

_SECONDS_TO_MAKE_GARBAGE = 0.02


class Job(NamedTuple):
    path: str
    text: str
    map_text: str | None  # None: look beside the file
    cases: Sequence[int]
    engine: Engine


class Loaded(NamedTuple):
    refused: bool
    messages: Sequence[Diagnostic]


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a description prints must not get among the answers
    with suppress(EOFError, BrokenPipeError):  # the parent has gone
        spec, settings = pickle.load(sys.stdin.buffer)
        gc.freeze()  # so that a collection need not search the modules
        while True:
            job = pickle.load(sys.stdin.buffer)
            for answer in _answers(job, spec, settings._replace(engine=job.engine)):
                pickle.dump(answer, answers)
                answers.flush()


def failure_text(error: BaseException) -> str:
    """For a failure of ours: what it says, what led to it, and where it arose."""
    causes, cause = list[str](), error
    while len(causes) < 3:
        words = shortened(" ".join(str(cause).split()), 400)
        causes.append(type(cause).__name__ + f": {words}" * bool(words))
        if (earlier := cause.__cause__ or cause.__context__) is None:
            break
        cause = earlier
    where = [f" (in {f.name}, {f.filename}:{f.lineno})" for f in traceback.extract_tb(error.__traceback__)]
    return printable(f"avm failed: {', caused by '.join(causes)}{''.join(where[-1:])}")


def _answers(job: Job, spec: Spec, settings: Settings) -> Iterator[Loaded | Mark]:
    messages: list[Diagnostic] = []

    @lru_cache(maxsize=1)  # so that the next case finds the hot code compiled already
    def program_with(*data_files: str) -> avm.Program:
        also = {path: spec.data_objects[path] for path in data_files}
        return load_lines(split_lines(job.text), job.path, spec.machine, messages.append, also, job.map_text)

    try:
        program = program_with()
        if job.map_text is None and _lacks_labels(program, spec):
            message = "the cases need labels that this object file lacks"
            help = "hand in the source, or a map from asm -g"
            messages.append(Diagnostic(message, job.path, severity="warning", help=help))
    except Refused as refusal:
        yield Loaded(True, refusal.diagnostics)
        return
    yield Loaded(False, messages)
    for index in job.cases:
        started = monotonic()
        yield _mark(program_with, spec.cases[index], spec.classic, settings)
        if monotonic() - started > _SECONDS_TO_MAKE_GARBAGE:
            gc.collect()  # a run's memory hangs in cycles, and must be gone before the next takes its own


def _lacks_labels(program: avm.Program, spec: Spec) -> bool:
    if program.source_map:
        return False
    machine = program.on_machine(Options(spec.classic))
    names = {name for case in spec.cases for name in (*case.initial, *case.final, *case.preserve)}
    labels = (name for name in names if name[0].isalpha() or name[0] == "_")
    routines = (case.call for case in spec.cases if case.call)
    return not all(place_named(machine, name) for name in labels) or any(
        number_of(machine, name) is None for name in routines
    )


def _mark(program_with: Callable[..., avm.Program], case: Case, classic: bool, settings: Settings) -> Mark:
    try:
        outcome = Trial(program_with(*case.load), case, classic, settings).outcome()
    except Refused as refusal:
        outcome = Outcome(EXIT_REFUSED, error=refusal.diagnostics[0])
    except MemoryError as error:
        return Mark(Verdict.UNGRADED, detail=cause_of(error))
    except Exception as error:  # a bug of ours, which must not cost the other cases
        return Mark(Verdict.CRASHED, detail=failure_text(error))
    mark = judge(case, outcome)
    return evolve(mark, outcome=outcome) if settings.keep_outcomes else mark


def worker_command() -> list[str]:
    """A fresh interpreter: the same on every system, and safe to start from a thread, as a fork is not."""
    start = "import sys; sys.path.append(sys.argv[1]); from avm.grading.worker import serve; serve()"
    return [sys.executable, "-P", "-c", start, str(Path(__file__).absolute().parents[2])]


class Supervisor:
    def __init__(self, spec: Spec, settings: Settings, stop: Event) -> None:
        self._spec = spec
        self._settings = settings
        self._stop = stop
        self._worker: Child[Any] | None = None

    def marks(self, prepared: "Prepared", cases: Sequence[int], messages: list[Diagnostic]) -> Iterator[Mark]:
        """One for each of these cases, as it ends. What concerns them all is added to `messages`."""
        path, verdict, engine = prepared.submission.path, prepared.verdict, self._settings.engine
        waiting = deque(cases)
        messages += prepared.messages
        # Once, unless a case costs the worker its life: then a new one goes on with the other cases.
        while prepared.text is not None and waiting:
            try:
                worker = self._ready_worker()
                worker.send(pickle.dumps(Job(path, prepared.text, prepared.map_text, [*waiting], engine)))
                loaded: Loaded = worker.receive(self._settings.patience)
            except (Died, Overran) as loss:
                verdict, why = self._lost(loss, f"loading took more than {self._settings.patience:g} s")
                messages.append(Diagnostic(why, path))
                break
            messages += [message for message in loaded.messages if message not in messages]
            if loaded.refused:
                break
            while waiting and self._worker:
                mark = self._next_mark(worker, self._spec.cases[waiting[0]].timeout)
                if mark.verdict.is_ours and engine != "interp":
                    engine = "interp"  # the native engine may be to blame, and the marks do not need it
                    self.close()
                else:
                    waiting.popleft()
                    yield mark
        for case in (self._spec.cases[index] for index in waiting):
            is_wanted = verdict is Verdict.REFUSED and case.exit == EXIT_REFUSED and not self._spec.compile
            yield judge(case, Outcome(EXIT_REFUSED)) if is_wanted else Mark(verdict)

    def close(self) -> None:
        if self._worker:
            self._worker.close()
        self._worker = None

    def _ready_worker(self) -> Child[Any]:
        if self._worker is None or not self._worker.alive:
            self.close()
            self._worker = Child(worker_command(), pickle.load, self._stop)
            self._worker.send(pickle.dumps((self._spec, self._settings)))
        return self._worker

    def _next_mark(self, worker: Child[Mark], timeout: float) -> Mark:
        try:
            return worker.receive(timeout + self._settings.grace)
        except (Died, Overran) as loss:
            verdict, why = self._lost(loss, f"the time limit of {timeout:g} s was reached")
            return Mark(verdict, detail=why)

    def _lost(self, loss: Died | Overran, if_overran: str) -> tuple[Verdict, str]:
        self.close()
        if isinstance(loss, Overran):
            return Verdict.LIMIT, if_overran
        return Verdict.CRASHED, f"the process that ran the program {loss}"
