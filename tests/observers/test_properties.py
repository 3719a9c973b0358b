"""On random programs of every machine, the observers agree with a plain run and with each other."""

import random
from collections import Counter
from importlib import import_module

import pytest

import avm
from avm.core.places import Place, is_hidden
from avm.observers.observed_run import drive
from avm.observers.profile import profile
from avm.observers.statistics import Statistics, compare
from avm.observers.watch import Mention, Watch
from common.machines import MODULES
from tests.observers.observing import new_run

pytestmark = [pytest.mark.parametrize("seed", range(8)), pytest.mark.parametrize("machine", MODULES)]


def random_case(machine, seed):
    rng = random.Random(seed)
    source, input = import_module(f"tests.random_programs.{MODULES[machine]}").program(rng)
    return rng, {"source": source, "machine": machine, "input": input, "max_steps": rng.randrange(2000, 6000)}


def test_statistics_add_up_to_the_step_count(machine, seed):
    _, case = random_case(machine, seed)
    run = new_run(**case)
    plain = avm.run(run.machine.program, case["input"], max_steps=case["max_steps"], engine="interp")
    assert drive(run) == plain.status

    sums = Counter()
    for line in compare(Statistics.of(run.machine, run.tally.runs, run.tally.substitutes)):
        sums[line.level] += line.counts[0]
    assert sums == Counter(instruction=plain.steps, subtotal=plain.steps, total=plain.steps)
    assert sum(line.runs or 0 for line in profile(run.machine, run.tally.runs)) == plain.steps


def test_running_between_stops_sees_what_single_steps_see(machine, seed):
    rng, case = random_case(machine, seed)
    fast, stepped = new_run(**case), new_run(**case)
    places = [Place("register", number) for number in range(len(fast.machine.registers))]
    places += [Place("cell", symbol.value) for symbol in fast.machine.symbols if symbol.kind == "data"]
    places = [place for place in places if not is_hidden(fast.machine, place)]
    pieces = [Mention("x", place) for place in rng.choices(places, k=3)]
    fast_watch, stepped_watch, trace = Watch(fast.machine, pieces), Watch(stepped.machine, pieces), []

    assert drive(fast, fast_watch) == drive(stepped, stepped_watch, trace.append)
    assert fast_watch.writes == stepped_watch.writes
    assert vars(fast.tally) == vars(stepped.tally)
    assert [int(line.split()[0]) for line in trace] == list(range(1, fast.state.steps + 1))
