"""Keeping one worker process at work, and replacing it when it dies or hangs."""

import pickle
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from threading import Event
from typing import Any

from avm.grading.marks import Mark, Outcome, Verdict, judge
from avm.grading.runs.child import Child, Died, Overran
from avm.grading.runs.object_files import Prepared
from avm.grading.runs.settings import Settings
from avm.grading.runs.worker import Job, Loaded
from avm.grading.specs.cases import Spec
from common.diagnostics import Diagnostic
from common.limits import EXIT_REFUSED


def worker_command() -> list[str]:
    """A fresh interpreter: the same on every system, and safe to start from a thread, as a fork is not."""
    start = "import sys; sys.path.append(sys.argv[1]); from avm.grading.runs.worker import serve; serve()"
    return [sys.executable, "-P", "-c", start, str(Path(__file__).absolute().parents[3])]


class Supervisor:
    def __init__(self, spec: Spec, settings: Settings, stop: Event) -> None:
        self._spec = spec
        self._settings = settings
        self._stop = stop
        self._worker: Child[Any] | None = None

    def marks(self, prepared: Prepared, cases: Sequence[int], messages: list[Diagnostic]) -> Iterator[Mark]:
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
