"""Wherever the debugger goes, it finds the state that a plain run has at that step."""

import random

import pytest

from avm.core.machine import Options
from avm.core.places import Place, is_hidden
from avm.core.probe import Probe
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.debugger import LastChange
from avm.debugger.checkpoints import Allowance
from avm.engines.run import Run
from common.machines import NAMES
from tests.debugger.helpers import debugger_for, random_program, whole_state

CASES = [(machine, seed) for machine in NAMES for seed in range(6)]
MOST_STEPS = 1500
# A checkpoint at every chance and room for few, so that short runs meet the thinning too.
CRAMPED = Allowance(checkpoints=5, spacing=0)


def random_debugger(machine, seed):
    rng = random.Random(seed)
    source, input = random_program(machine, rng)
    options = Options(classic=machine == "acc" and seed % 2 == 0, stack=500)
    debugger = debugger_for(source, machine, options, input=input, counting=True, allowance=CRAMPED)
    return rng, debugger, input


def single_steps(machine, input):
    """A plain run, at each of its steps: the run, its output so far, and the address that has just run."""
    printed, address = [], None
    run = Run(machine, Limits(), Input(input), Output(printed.append), "interp")
    run.attach(Probe(counting=True))
    while True:
        steps = run.state.steps
        yield run, "".join(printed), address
        address = run.state.pc
        if steps == MOST_STEPS or (run.advance(1) and run.state.steps == steps):
            return


def picture(debugger):
    tally = debugger.tally
    return whole_state(debugger.state), list(tally.runs), tally.stores, repr(debugger.last_change)


@pytest.mark.parametrize(("machine", "seed"), CASES)
def test_every_step_is_as_in_a_plain_run(machine, seed):
    rng, debugger, input = random_debugger(machine, seed)
    expected, outputs, last = [], [], None
    for run, printed, address in single_steps(debugger.machine, input):
        changes = [change for change in run.changes if not is_hidden(run.machine, change.place)]
        last = LastChange(changes, run.state.steps, address) if changes else last
        expected.append((whole_state(run.state), list(run.tally.runs), run.tally.stores, repr(last)))
        outputs.append(printed.encode("utf-8", "surrogateescape").decode("utf-8", "replace"))
    for step in [len(expected) - 1, *(rng.randrange(len(expected)) for _ in range(25)), 0]:
        debugger.go_to(step)
        assert picture(debugger) == expected[step]
        assert debugger.console.text().startswith(outputs[step])
        assert debugger.console.text() == outputs[step] or debugger.event.reason == "fault"


@pytest.mark.parametrize(("machine", "seed"), CASES)
def test_n_steps_forward_and_n_back_restore_everything(machine, seed):
    rng, debugger, _ = random_debugger(machine, seed)
    for _ in range(8):
        debugger.step(rng.randrange(200))
        if rng.random() < 0.5:
            cell = debugger.machine.memory_size - 1
            debugger.set(Place("cell", cell) if machine == "3aa" else Place("register", 0), rng.randrange(9))
        before, start = picture(debugger), debugger.steps
        debugger.step(rng.choice([1, 2, 9, 100, 3000]))
        after, count = picture(debugger), debugger.steps - start
        debugger.back(count)
        assert picture(debugger) == before
        debugger.step(count)
        assert picture(debugger) == after
        assert sum(debugger.tally.runs) == debugger.steps
        debugger.back(rng.randrange(count + 1))


@pytest.mark.parametrize(("machine", "seed"), CASES)
def test_continue_and_its_reverse_find_the_same_writes_and_breakpoints(machine, seed):
    rng, debugger, input = random_debugger(machine, seed)
    history = [
        (run.state.steps, run.state.pc, list(run.changes))
        for run, _, _ in single_steps(debugger.machine, input)
    ]
    end = history[-1][0]
    watched = rng.choice([change.place for *_, changes in history for change in changes] or [None])
    address = rng.choice([pc for _, pc, _ in history if debugger.machine.instruction_at(pc)])
    writes = {step for step, _, changes in history if any(change.place == watched for change in changes)}
    arrivals = {step for step, pc, _ in history if pc == address}
    debugger.breakpoints.add(address)
    if watched:
        debugger.breakpoints.watch(watched, every_write=True)

    for step in sorted((writes | arrivals) - {0, end})[:20]:
        assert debugger.step(MOST_STEPS).hits
        assert debugger.steps == step
    debugger.go_to(end)
    for step in sorted({step - 1 for step in writes} | (arrivals - {end}), reverse=True)[:20]:
        assert debugger.reverse().hits
        assert debugger.steps == step


def test_history_is_thinned_by_count():
    debugger = debugger_for("CODE\nl: iadd 1, r0\nbra l", options=Options(stack=9), allowance=CRAMPED)
    for _ in range(100):
        debugger.step(20)
    assert len(debugger._timeline.checkpoints) == CRAMPED.checkpoints
    debugger.back(1990)
    assert debugger.state.memory.registers[0] == 5


@pytest.mark.parametrize(
    "source",
    [
        'STRING\ns: "x"\nt: ""\nCODE\nicopy t, r1\nicopy 200000, r2\nl: smul r2, [r0], [r1]\nbra l',
        "CODE\nl: iadd 1, r0\nicopy 20000, r1\nicopy r0, [r1]\niadd r1, r1\nicopy r0, [r1]\nbra l",
    ],
    ids=["strings", "pages"],
)
def test_history_is_thinned_by_bytes(source):
    allowance = Allowance(bytes=1 << 20, spacing=0)
    debugger = debugger_for(source, options=Options(stack=50_000), allowance=allowance)
    for _ in range(60):
        debugger.step(12)
    checkpoints = debugger._timeline.checkpoints
    snapshots = [checkpoints.at_or_before(step).snapshot for step in range(debugger.steps + 1)]
    held = {id(part): len(part) for kept in snapshots for part in kept.pages}
    assert allowance.bytes / 2 < sum(held.values()) < allowance.bytes * 1.25
