"""Choosing the engine of a run: the evaluator at first, and then the fastest one that works."""

from collections import Counter
from typing import TYPE_CHECKING

from avm.core.probe import Probe
from avm.core.stops import EngineFailure
from avm.engines.stepper import Stepper
from avm.engines.tuning import Tuning

if TYPE_CHECKING:
    from avm.engines.native import NativeEngine
    from avm.engines.python_engine import PythonEngine

_EVALUATOR_SLICE = 2000
_RUNS_THAT_REPAY = 8
_FEWEST_STEPS = 2  # a single step is the evaluator's, which notes its changes


class NativeUnavailable(EngineFailure):
    pass


class Tiers:
    def __init__(self, stepper: Stepper, engine: str, tuning: Tuning) -> None:
        """Raises `NativeUnavailable` if `engine` is "native" and that cannot be had."""
        self.stepper, self.state, self.tuning = stepper, stepper.state, tuning
        self.native: NativeEngine | None = None
        self.python: PythonEngine | None = None
        self.failure: str | None = None  # why an engine was given up
        self._wanted = engine
        self._left = ["python"] if engine == "interp" else ["native", "python"]  # the engines to try
        self._is_prepared = False
        self._evaluated: Counter[Probe | None] = Counter()  # the steps that have run under each
        if engine == "native":
            self._start_native()

    @property
    def native_steps(self) -> int:
        return self.native.native_steps if self.native else 0

    def note_pause(self) -> None:
        """Between two `advance`s, anything may happen to the state and the probe."""
        self._is_prepared = False

    def settle_counts(self) -> None:
        if self.native:
            self.native.settle_counts()

    def run_slice(self, until: int) -> None:
        stepper, state = self.stepper, self.state
        if until - state.steps < _FEWEST_STEPS:
            self._evaluate(until)
            return
        if (steps := self._steps_before_engine()) > 0:
            before = state.steps
            self._evaluate(min(until, before + min(steps, _EVALUATOR_SLICE)))
            self._evaluated[stepper.probe] += state.steps - before
            self._evaluated_in_all_runs()[0] += state.steps - before
            return
        try:
            engine = self._engine()
            if not self._is_prepared:
                engine.prepare()
                self._is_prepared = True
            engine.run_slice(until)
        except EngineFailure as failure:
            if self._wanted == "native":
                raise
            self.failure, self._is_prepared = str(failure), False
            del self._left[0]

    def _steps_before_engine(self) -> int:
        """Each probe needs code of its own, which a short run does not repay, though many together do."""
        probe, first_steps = self.stepper.probe, self.tuning.first_steps
        if not self._left:
            return _EVALUATOR_SLICE
        if self._wanted == "native" and probe is None:
            return 0
        if self._evaluated[probe] >= first_steps:
            self._evaluated_in_all_runs()[0] = _RUNS_THAT_REPAY * first_steps
        is_repaid = self._evaluated_in_all_runs()[0] >= _RUNS_THAT_REPAY * first_steps
        return (first_steps // 5 if is_repaid else first_steps) - self._evaluated[probe]

    def _evaluated_in_all_runs(self) -> list[int]:
        return self.stepper.experience.kept((Tiers, self.stepper.probe), lambda: [0])

    def _evaluate(self, until: int) -> None:
        self._is_prepared = False
        while self.stepper.may_go_on(until):
            self.stepper.step()

    def _engine(self) -> "NativeEngine | PythonEngine":
        """The engines are imported only here, as most runs end before they need one."""
        if self._left[0] == "native":
            return self.native or self._start_native()
        from avm.engines.python_engine import PythonEngine

        self.python = self.python or PythonEngine(self.stepper, self.tuning)
        return self.python

    def _start_native(self) -> "NativeEngine":
        try:
            from avm.engines.native import NativeEngine

            self.native = NativeEngine(self.stepper, self.tuning)
        except Exception as error:  # a missing library, an unknown platform or a cap on memory: each its own
            raise NativeUnavailable(str(error).partition("\n")[0] or type(error).__name__) from error
        return self.native
