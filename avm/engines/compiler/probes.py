"""Recording an instruction together with what a `Probe` asks of it.

A watched place becomes a guard on the instruction's writes. A condition is a Python function of the run's
state, so it can be run on placeholders as semantics are. Where it holds, or cannot be traced, compiled code
leaves the instruction to the evaluator. The run then stops, and the debugger tests the condition on real
values.
"""

from collections.abc import Iterable
from typing import NoReturn, cast

from avm.core.ops import CODE, DOUBLE, INT, STRING, Value
from avm.core.places import Place
from avm.core.probe import Probe
from avm.core.state import State
from avm.engines.compiler.ir import Untraceable
from avm.engines.compiler.placeholders import lift
from avm.engines.compiler.recorder import Recorder, Semantics


def run_probed(probe: Probe, semantics: Semantics, m: Recorder) -> str:
    """The probe has only the breakpoint conditions of this one instruction."""
    state = _TracedState(m)
    for at, holds in probe.conditions:
        if not isinstance(at, Place):
            m.rarely(holds(cast(State, state)))
    mnemonic = semantics(m)
    state.has_run = True
    for at, holds in probe.conditions:
        if isinstance(at, Place) and _has_written(m, at):
            m.rarely(holds(cast(State, state)))
    watches = sorted(probe.watches - {condition.at for condition in probe.conditions})
    m.rarely(any(place.space == "register" and _has_written(m, place) for place in watches))
    watched_cells = stretches(place.number for place in watches if place.space == "cell")
    for address, _, _ in m.stores:
        for cells in watched_cells:
            m.rarely(
                m.decide(m.node("not", m.node("outside", lift(m, address).node, cells.start, cells.stop)))
            )
        if m.machine.rewritable and address < len(m.machine.code):
            m.assume(m.node("not", m.is_code(address)))
        if probe.counting:
            m.counted_stores += not m.machine.hidden_cells or address < m.memory_size
    return mnemonic


def stretches(addresses: Iterable[int]) -> list[range]:
    """Sorted addresses as ranges."""
    found: list[range] = []
    for address in addresses:
        start = found.pop().start if found and found[-1].stop == address else address
        found.append(range(start, address + 1))
    return found


def _has_written(m: Recorder, place: Place) -> bool:
    if place.space == "register":
        return m.has_written(place.number) is not None
    return any(address == place.number for address, _, _ in m.stores)


class _TracedState:
    """As much of a `State` as a condition reads. It stands in for the memory and the registers too."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self.machine = recorder.machine
        self.memory = self.registers = self
        self.has_run = False

    def __getitem__(self, register: int) -> Value:
        return self._recorder.get(register)

    def read(self, address: Value) -> Value:
        """What a cell holds after the instruction's stores so far."""
        m = self._recorder
        for stored_at, value, kind in reversed(m.stores):
            if stored_at == address:
                m.rarely(kind == STRING)
                return value
        kind = m.kind_at(address)
        if not self.machine.typed:
            m.rarely(kind == CODE)
        elif kind != INT:
            m.rarely(kind != DOUBLE)
            return m.load(address, DOUBLE)
        return m.load(address)

    @property
    def pc(self) -> Value:
        self._recorder.rarely(self.has_run)
        return self._recorder.pc

    @property
    def steps(self) -> NoReturn:
        raise Untraceable("compiled code does not count its steps one by one")
