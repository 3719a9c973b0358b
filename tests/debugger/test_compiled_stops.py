"""Breakpoints, conditions, passes, watches and counts are the same in compiled code as on the evaluator."""

import random
import sys
from unittest.mock import patch

import pytest

from avm.core.machine import Options
from avm.core.places import is_hidden, place_text
from avm.core.state import Limits
from avm.debugger import Debugger, passes
from avm.debugger.checkpoints import Allowance
from avm.engines.tuning import EAGER
from common.machines import NAMES
from tests.debugger.helpers import FIBONACCI, break_at, debugger_for, random_program, value, whole_state
from tests.support import EVALUATOR_ONLY, load_source

MOST_STEPS = 5000
FORMS = (
    "{a} == {x}",
    "{a} == {x} && {b} == {y}",
    "{a} == {x} || {b} < -{n}",
    "{a} > {x} && !({b} != {y})",
    "{a} * 3 - {b} == {x} * 3 - {y}",
    "({a} & 255) == ({x} & 255) && {b} / {n} == {y} / {n}",
    "{a} % {n} == 1 && pc == {pc}",
    "[{a} & 7] == {y}",
    "7 / ({a} - {x}) > 7",
    "{a} == {x} && steps > 900",
    "{a} + 0.5 < {b} && {b} == {y}",
)


def new_debugger(program, options, input, engine, tuning=EVALUATOR_ONLY):
    machine = type(program.on_machine(options))(program, options)  # a fresh one, with no compiled code
    limits, allowance = Limits(max_steps=MOST_STEPS), Allowance(checkpoints=8, spacing=0)
    return Debugger(
        machine, input=input, limits=limits, counting=True, allowance=allowance, engine=engine, tuning=tuning
    )


def plan(rng, debugger):
    """Stops and moves that suit the run: its own addresses, places and values, from some random steps."""
    debugger.resume()
    end, addresses, samples = debugger.steps, [], []
    for _ in range(12):
        debugger.go_to(rng.randint(0, end))
        if debugger.machine.instruction_at(debugger.state.pc):
            addresses.append(debugger.state.pc)
        changes = debugger.last_change.changes if debugger.last_change else ()
        samples += [change for change in changes if not is_hidden(debugger.machine, change.place)]

    def condition():
        (a, _, x), (b, _, y) = rng.choices(samples, k=2)
        a, b = (place_text(debugger.machine, place) for place in (a, b))
        x, y = (f"({v})" if isinstance(v, int) or str(v)[-1:].isdigit() else '"12"' for v in (x, y))
        return rng.choice(FORMS).format(a=a, b=b, x=x, y=y, n=rng.randint(2, 99), pc=rng.choice(addresses))

    stops = []
    for _ in range(rng.randint(1, 3) if samples and addresses else 0):
        at = rng.choice((rng.choice(addresses), rng.choice(samples).place))
        stops.append((at, condition() if rng.random() < 0.7 else None, rng.random() < 0.5))
    names = rng.choices(
        ("resume", "reverse", "go_to", "step", "step_over", "finish"), (6, 3, 3, 1, 1, 1), k=8
    )
    return stops, [(name, rng.randint(0, end), rng.choice((0, 0, 3, 40, 300))) for name in names]


def session(debugger, stops, moves):
    points = debugger.breakpoints
    for at, condition, every_write in stops:
        points.add(at, condition) if isinstance(at, int) else points.watch(at, condition, every_write)
    for name, number, ignored in moves:
        for point in points:
            points.ignore(point.number, ignored)
        event = getattr(debugger, name)(*[number] * (name in ("go_to", "step", "step_over")))
        tally = debugger.tally
        yield (
            (name, event.reason, debugger.steps),
            repr([(hit.point.number, hit.change, hit.problem) for hit in event.hits]),
            [point.ignore for point in points],
            contents(debugger.state),
            debugger.console.text(),
            (hash(tuple(tally.runs)), tally.stores, sorted(tally.substitutes.items())),
            repr(debugger.last_change),
        )


def contents(state):
    """Where strings lie in the heap depends on the engine, so typed cells are compared by their values."""
    whole, memory = whole_state(state), state.memory
    if not memory.typed:
        return whole
    return whole._replace(pages=[*memory.registers, *map(memory.read, range(state.machine.memory_size))])


def check(machine, seed):
    """Gives the number of steps that ran as native code."""
    rng = random.Random(seed)
    source, input = random_program(machine, rng)
    program, options = load_source(source, machine), Options(stack=200)
    stops, moves = plan(rng, new_debugger(program, options, input, "interp"))
    with patch.object(passes, "MANY", sys.maxsize):
        expected = [*map(repr, session(new_debugger(program, options, input, "interp"), stops, moves))]
    for engine in ("interp", "native"):
        with patch.object(passes, "MANY", 10):
            debugger = new_debugger(program, options, input, engine, EAGER)
            for found, wanted in zip(session(debugger, stops, moves), expected, strict=True):
                assert repr(found) == wanted, (machine, seed, engine, stops)
            assert debugger.run.tiers.failure is None
    return debugger.run.tiers.native_steps


@pytest.mark.parametrize("machine", NAMES)
def test_a_random_session_is_the_same_on_every_engine(machine):
    assert sum(check(machine, seed) for seed in range(4)) > 1000


HOT_LOOP = """\
INT
total:  0
DOUBLE
mean:   0.0
CODE
        icopy   total, r1
        icopy   mean, r2
loop:   iadd    1, r0
        icopy   r0, [r1]
        itod    r0, [r2]
        bra     loop
"""


@pytest.mark.parametrize(
    "stop_at_two_million",
    [
        lambda debugger: break_at(debugger, "loop", "r0 == 2000000"),
        lambda debugger: break_at(debugger, "loop", "[r1] % 1000000 == 0 && mean > 1.5e6"),
        lambda debugger: debugger.breakpoints.watch(debugger.place("r0"), "r0 / 2 >= 1000000"),
        lambda debugger: debugger.breakpoints.watch(debugger.place("total"), "total - 1 > 1999998"),
        lambda debugger: debugger.breakpoints.ignore(break_at(debugger, "loop").number, 2_000_000),
    ],
    ids=["register", "cells", "watched register", "watched cell", "ignore"],
)
def test_a_stop_that_is_passed_stays_in_native_code(stop_at_two_million):
    debugger = debugger_for(HOT_LOOP, engine="native")
    stop_at_two_million(debugger)
    assert debugger.resume().hits
    assert value(debugger, "r0") == 2_000_000
    assert debugger.run.tiers.native_steps > 0.9 * debugger.steps


def test_a_false_condition_does_not_hide_another_breakpoint_at_its_address():
    debugger = debugger_for(HOT_LOOP, engine="native")
    break_at(debugger, "loop", "r0 < 0")
    debugger.step(100_000)
    plain = break_at(debugger, "loop")
    assert [hit.point for hit in debugger.step(100_000).hits] == [plain]
    assert debugger.steps == 100_002


LC3_TREE = """\
        .ORIG x3000
        LD R6, top
        ADD R0, R0, #15
        JSR tree
        HALT
top     .FILL x8000
tree    ADD R1, R1, #1
        ADD R0, R0, #-1
        BRn leaf
        ADD R6, R6, #-1
        STR R7, R6, #0
left    JSR tree
        JSR tree
        LDR R7, R6, #0
        ADD R6, R6, #1
leaf    ADD R0, R0, #1
        RET
        .END
"""


@pytest.mark.parametrize(
    ("machine", "source", "result"),
    [("ace", FIBONACCI.replace("icopy 6", "icopy 24"), 28657), ("lc3", LC3_TREE, 2**15)],
    ids=["ace", "lc3"],
)
def test_next_and_its_reverse_do_not_pause_in_deeper_calls(machine, source, result):
    debugger = debugger_for(source, machine, engine="native")
    debugger.run_to(debugger.locate("left"))
    start = debugger.steps
    with patch.object(debugger.run, "advance", wraps=debugger.run.advance) as advance:
        debugger.step_over()
        assert (value(debugger, "r1"), value(debugger, "pc - &left")) == (result, 1)
        debugger.back_over()
    assert debugger.steps == start
    assert advance.call_count < 1000  # though the deeper calls come to that address over 16,000 times
