"""The message for a run that did not end well."""

from itertools import groupby

from attrs import evolve

from avm.core.machine import Machine
from avm.core.places import Place, is_hidden, label_before, place_text, value_at, value_text
from avm.core.state import State
from avm.core.stops import Fault, NoMemory, Stop
from avm.engines.evaluator import Evaluator
from common.diagnostics import Diagnostic, counted

_MOST_CALLS_SHOWN = 10


def explain(stop: Stop, state: State, evaluator: Evaluator) -> Diagnostic:
    machine = state.machine
    address = state.pc if stop.address is None else stop.address
    notes = []
    if instruction := state.disassemble(address):
        label = label_before(machine.code_labels, address)
        where = f"address {machine.isa.address_text(address)}" + (f" ({label})" if label else "")
        notes.append(f"at {where}, after {counted(state.steps, 'step')}: {instruction}")
    if isinstance(stop, Fault) and evaluator.unfinished and (values := _values(state, evaluator)):
        notes.append(f"with {values}")
    notes += _calls(state)
    code = "no-memory" if isinstance(stop, NoMemory) else None
    found = machine.program.message_at(address, str(stop))
    return evolve(found, notes=(*found.notes, *notes), help=stop.help, code=code)


def code_position(machine: Machine, address: int) -> str:
    """`prog.asm:12 (loop+2)`, or as much of that as is known."""
    origin = machine.program.source_map and machine.program.source_map.origin_at(address)
    where = str(origin) if origin else f"address {machine.isa.address_text(address)}"
    label = label_before(machine.code_labels, address)
    return f"{where} ({label})" if label else where


def _values(state: State, evaluator: Evaluator) -> str:
    places = [Place("register", number) for number in evaluator.registers_read]
    places += [Place("cell", number) for number in evaluator.cells_read]
    return ", ".join(
        f"{place_text(state.machine, place)} = {value_text(state, place, value_at(state, place))}"
        for place in dict.fromkeys(places)
        if not is_hidden(state.machine, place)
    )


def _calls(state: State) -> list[str]:
    """Recursion shows as one line with a count, and a long chain by its two ends."""
    calls = [(site, sum(1 for _ in repeats)) for site, repeats in groupby(state.machine.call_chain(state))]

    def line(site: int, count: int) -> str:
        return f"called from {code_position(state.machine, site)}" + (
            f", {count:,} times" if count > 1 else ""
        )

    if len(calls) <= _MOST_CALLS_SHOWN:
        return [line(*call) for call in calls]
    half = _MOST_CALLS_SHOWN // 2
    between = f"... {sum(count for _, count in calls[half:-half]):,} more calls ..."
    return [*(line(*call) for call in calls[:half]), between, *(line(*call) for call in calls[-half:])]
