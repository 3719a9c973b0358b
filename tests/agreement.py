"""The engines against each other on random programs: `python -m tests.agreement COUNT [SEED [KIND...]]`.

Every number that decides when a run changes its tier is drawn small, and so are the buffers. Limits, pauses
and probes then fall on the crossings between the evaluator, the native interpreter and compiled regions.
"""

import random
import sys
from collections import Counter
from importlib import import_module
from multiprocessing import Pool

from asm import Refused
from avm.core import heap
from avm.core.machine import Options
from avm.core.places import Place
from avm.core.probe import Probe
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.engines.run import Run
from avm.engines.tuning import Costs, Tuning
from common.machines import MODULES
from tests.support import EVALUATOR_ONLY, load_source

# The modules of `tests.random_programs`, and the machine that each writes for.
KINDS = {module: machine for machine, module in MODULES.items()} | {"ace_strings": "ace", "ace_frames": "ace"}
MOST_PAUSES = 30


def in_chunks(text, rng):
    """Input that arrives as it does through a pipe."""
    most, chunks, start = rng.choice((3, 50, 5000)), [], 0
    while start < len(text):
        chunks.append(text[start : (start := start + rng.randint(1, most))])
    remaining = iter(chunks)
    return Input(fetch=lambda _: next(remaining, ""), keep_history=rng.random() < 0.5)


def eager(rng, steps):
    costs = Costs(
        interval=rng.randint(10, 20 + steps // 8),
        hot=rng.randint(1, 3),
        warm=rng.choice((1, 1, 1, 2)),
        instruction=1,
        allowance=rng.choice((0, 2000)),
        largest=rng.choice((8, 60, 1000, 1000)),
        largest_refined=rng.choice((0, 1000, 1000)),
    )
    buffer_bytes = rng.choice((29, 500, 1 << 16))
    return Tuning(rng.randrange(20), rng.choice((1 + steps // 5, 10**7)), buffer_bytes, costs, costs)


def random_probe(rng, machine):
    if rng.random() < 0.6:
        return None
    places = [
        Place("cell", rng.randrange(min(60, machine.memory_size + 1))),
        Place("register", rng.randrange(9)),
    ]
    addresses = [address for address, instruction in enumerate(machine.code) if instruction]
    breaks = rng.choices(addresses, k=rng.randrange(3)) if addresses else ()
    return Probe(frozenset(breaks), frozenset(rng.sample(places, rng.choice((0, 0, 1)))), rng.random() < 0.7)


def outcome(machine, input, limits, engine, tuning, probe, pauses, heap_bytes=sys.maxsize):
    """All that a run shows at each stop, and leaves behind. Also gives the run."""
    printed, stops = [], []
    run = Run(machine, limits, input, Output(printed.append, limits.max_output), engine, tuning)
    state, memory, header = run.state, run.state.memory, run.state.memory.heap.header
    header[heap.END] = min(header[heap.END], header[heap.TOP] + heap_bytes)
    run.attach(probe)
    for pause in [*pauses, None]:
        while len(stops) < MOST_PAUSES and (pause is None or state.steps < pause):
            run.advance(pause and pause - state.steps)
            is_exact = probe is not None  # whether the condition register is kept
            registers = [
                value
                for number, value in enumerate(memory.registers)
                if is_exact or number != machine.condition
            ]
            stops.append((run.status, state.steps, state.pc, registers))
            if run.status not in ("running", "break", "watch"):
                break
        if run.status not in ("running", "break", "watch"):
            break
    cells = [repr(memory.read(address)) for address in range(min(machine.memory_size, 300))]
    ending = (str(run.explain()), state.warnings, "".join(printed), machine.drawing(state))
    assert run.tiers.failure is None, run.tiers.failure
    return (stops, ending, cells, vars(run.tally)), run


def check(kind, seed):
    """Gives how the run ended, and its steps in all and in each tier."""
    rng = random.Random(seed)
    source, input = import_module(f"tests.random_programs.{kind}").program(rng)
    options = Options(classic=rng.random() < 0.3, stack=rng.choice((6, 200, 200, 200, 5000)))
    most_steps = rng.randrange(rng.choice((500, 500, 3000)) + 4 * source.count("\n") * (kind == "ace_frames"))
    most_output = rng.choice((None, None, rng.randrange(2000)))
    limits = Limits(most_steps, None, most_output, rng.choice((40, 700, 99_999, 99_999)))
    try:
        program = load_source(source, KINDS[kind], options.classic)
    except Refused:  # it uses what the course's own tools lack
        program, options = load_source(source, KINDS[kind]), options._replace(classic=False)
    machine = program.on_machine(options)
    probe, pauses = (
        random_probe(rng, machine),
        sorted(rng.randint(1, most_steps + 1) for _ in range(rng.randrange(4))),
    )
    exact, run = outcome(machine, Input(input, exact=True), limits, "interp", EVALUATOR_ONLY, probe, pauses)
    steps = Counter({run.status: 1, "steps": run.state.steps})
    # A second run meets the code and the profile that the first has left.
    first, second = (
        rng.choice(("auto", "native")),
        rng.choice(("interp", "interp", "native", None, None, None)),
    )
    machine.compiled.clear()
    tuning = eager(rng, most_steps)
    for engine in rng.sample([first, second], 2) if second else [first]:
        given = in_chunks(input, rng) if rng.random() < 0.5 else Input(input, exact=True)
        found, run = outcome(machine, given, limits, engine, tuning, probe, pauses, rng.randrange(1500))
        assert found == exact, f"{engine} differs from the evaluator on {kind}, seed {seed}"
        if native := run.tiers.native:
            steps.update({"native": native.native_steps, "native and compiled": native.compiled_steps})
        if run.tiers.python:
            steps["generated Python"] += run.tiers.python.compiled_steps
    return steps


def _check(job):
    try:
        return job[0], check(*job)
    except Exception as error:
        error.add_note(f"in {job}")
        raise


def main(count, first="0", *kinds):
    totals = {kind: Counter() for kind in kinds or KINDS}
    seeds = range(int(first), int(first) + int(count))
    jobs = ((list(totals)[seed % len(totals)], seed) for seed in seeds)
    with Pool() as pool:
        for kind, counts in pool.imap_unordered(_check, jobs, 50):
            totals[kind].update(counts)
    for kind, total in totals.items():
        print(kind, dict(total))
    print(f"the engines agree on {len(seeds):,} programs")


if __name__ == "__main__":
    main(*sys.argv[1:])
