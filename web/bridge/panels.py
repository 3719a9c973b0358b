"""A session as the page shows it. Values go as text, since JavaScript's numbers hold only 53 bits."""

import re
from collections.abc import Collection, Sequence
from itertools import chain, islice

from avm.core.machine import Machine
from avm.core.places import Change, Place, place_named, place_text, value_text
from avm.core.state import State
from avm.debugger import LastChange, views
from avm.observers.profile import counts_by_line
from bridge import Json
from bridge.session import Session
from bridge.sources import listed
from common.numbers import parse_decimal

PAGE = 64  # cells

_CELLS_OF_A_LABEL, _MOST_LABELLED = 32, 256
_MOST_CALLS = 8
_CONSOLE_BYTES, _CONSOLE_LINES = 50_000, 1000
_WATCH_CHARACTERS = 50_000
_LIVE_DRAWING_BYTES = 1 << 20


class Panels:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.memory_at = ""  # a label or an address; without one, the labelled cells are shown
        self._device_shown: object = self
        self._spare_registers = _spare_registers(session.machine)

    def view(self) -> Json:
        session, debugger = self.session, self.session.debugger
        state, statistics, error = debugger.state, session.statistics, debugger.event.error
        running = session.status == "running"
        # Finding the last change replays some steps, which must not disturb a motion under way.
        last = None if running or session.status == "input" else debugger.last_change
        changed = {change.place for change in last.changes} if last else set()
        position = debugger.position
        spare = self._spare_registers
        registers = [slot for slot in views.registers(state) if slot.value or slot.place.number not in spare]
        return {
            "status": session.status,
            "steps": state.steps,
            "pc": state.pc,
            "line": error.line if error else position.line,
            "label": position.label,
            "messages": listed(*state.warnings, *([error] if error else [])),
            "size": statistics.size._asdict(),
            "registers": _slots(registers, changed),
            "lastChange": last and _last_change(state, last),
            "memory": _memory(state, self.memory_at.strip(), changed),
            "stack": _stack(state, changed, running),
            "console": _console(session),
            "prompt": debugger.console.prompt,
            "watch": session.watch.render(state, session.switches)[:_WATCH_CHARACTERS],
            "statistics": session.ledger.view(statistics),
            "counts": counts_by_line(session.machine, debugger.tally.runs) if state.steps else None,
            **self._drawing_if_new(state, running),
        }

    def _drawing_if_new(self, state: State, running: bool) -> Json:
        if state.device is self._device_shown or (running and state.device_bytes > _LIVE_DRAWING_BYTES):
            return {}
        self._device_shown = state.device
        return {"drawing": state.machine.drawing(state)}


def _spare_registers(machine: Machine) -> set[int]:
    """The numbered registers that the source never names. Ace has more than the page has room for."""
    source_map = machine.program.source_map
    words = set(re.findall(r"\w+", "\n".join(source_map.source if source_map else ())))
    numbered = {number for number, name in enumerate(machine.registers) if name[-1].isdigit()}
    return numbered.difference(map(machine.register_named, words))


def _slots(slots: Sequence[views.Slot], changed: Collection[Place]) -> list[Json]:
    return [
        {"number": place.number, "name": name, "kind": kind, "text": text, "changed": place in changed}
        for place, name, kind, _, text in slots
    ]


def _last_change(state: State, last: LastChange) -> Json:
    def described(change: Change) -> str:
        old, new = (value_text(state, change.place, value) for value in (change.old, change.new))
        return f"{place_text(state.machine, change.place)}: {old} → {new}"

    writer = views.position(state.machine, last.address or 0)
    return {"text": ", ".join(map(described, last.changes)), "line": writer.line, "label": writer.label}


def _memory(state: State, wanted: str, changed: Collection[Place]) -> Json:
    machine = state.machine
    named = place_named(machine, wanted) if wanted else None
    start = named.number if named and named.space == "cell" else parse_decimal(wanted)
    if start is not None and 0 <= start < machine.memory_size:
        slots = views.memory(state, start, PAGE)
    else:
        start, slots = None, [] if wanted else _overview(state, changed)
    return {"start": start, "page": PAGE, "cells": _slots(slots, changed)}


def _overview(state: State, changed: Collection[Place]) -> list[views.Slot]:
    """The first cells of each label, and wherever else the last change was, unless the stack shows it."""
    machine = state.machine
    arrays = (
        range(symbol.value, symbol.value + min(max(symbol.size, 1), _CELLS_OF_A_LABEL))
        for symbol in machine.symbols
        if symbol.kind == "data"
    )
    addresses = set(islice(chain.from_iterable(arrays), _MOST_LABELLED))
    written = (place.number for place in changed if place.space == "cell")
    addresses.update(address for address in written if address not in machine.stack(state)[-PAGE:])
    return [slot for address in sorted(addresses) for slot in views.memory(state, address, 1)]


def _stack(state: State, changed: Collection[Place], running: bool) -> Json:
    calls = [] if running else views.calls(state, _MOST_CALLS)  # endless recursion makes a long chain
    return {
        "depth": len(state.machine.stack(state)),
        "cells": _slots(views.stack(state, PAGE), changed),
        "calls": [{"line": site.line, "times": times} for site, times in calls],
    }


def _console(session: Session) -> list[tuple[str, str]]:
    """The end of the output, with the input where it was typed."""
    debugger = session.debugger
    lines = debugger.console.text(_CONSOLE_BYTES).split("\n")
    output = "\n".join(lines[-_CONSOLE_LINES:]).encode()
    start = done = session.printed - len(output)
    pieces = [("note", f"({start:,} earlier bytes are not shown)\n")] if start else []
    for step, offset, text in session.echoes:
        if offset >= start and step < debugger.steps + debugger.console.cut_short:
            pieces.append(("output", output[done - start : offset - start].decode("utf-8", "ignore")))
            pieces.append(("input", text[-_CONSOLE_BYTES:]))
            done = offset
    return [*pieces, ("output", output[done - start :].decode("utf-8", "ignore"))]
