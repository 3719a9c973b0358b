"""`avm` against Lua, LuaJIT and C, as whole processes: `python -m benchmarks.peers [PROGRAM...]`."""

import random
import shutil
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

from benchmarks.large import spread
from benchmarks.measuring import ASM, AVM, COMPILED, KERNELS, process


def prose(rng, lines):
    words = ["".join(rng.choices("eeetaoinshrdlu", k=rng.randint(1, 9))) for _ in range(5000)]
    return "".join(" ".join(rng.choices(words, k=rng.randint(0, 20))) + "\n" for _ in range(lines))


def ints(rng, count):
    return "".join(f"{rng.randrange(1_000_000)}\n" for _ in range(count))


def doubles(rng, count):
    return "".join(f"{rng.uniform(0, 1000):.4f}\n" for _ in range(count))


# Each kernel's input, or what makes it. The sizes keep Lua busy for a second or more.
INPUTS = {
    "sieve": 1200,
    "fibonacci": 39,
    "ackermann": 60,
    "matrix": 250,
    "quicksort": 150,
    "collatz": 20,
    "mandelbrot": 80,
    "frames": 30,
    "slots": 6000,
    "strings": 100_000,
    "keys": 6_000_000,
    "printing": 12_000_000,
    "lines": (prose, 600_000),
    "numbers": (ints, 3_000_000),
    "averages": (doubles, 1_500_000),
}
# Those of the compiled programs that have 300 to 1,100 instructions. Each has its input beside it.
MIDDLING = ("queens", "nbody", "editdist")
SPREAD = {"spread20": 4, "spread200": 7}  # the most times Lua's time that each may take
SPREAD_ROUNDS = "40000"  # of the generated one
PEERS = ("lua5.4", "luajit", "gcc")
ROUNDS = 3

LEAST_MEANS_OF_LUAJIT = {"kernels": 1, "compiled programs": 0.7}
LEAST_OF_LUA, MOST_AUTO_OVERHEAD = 1.5, 1.15


def input_of(kernel):
    given = INPUTS[kernel]
    return str(given) if isinstance(given, int) else given[0](random.Random(1), given[1])


def source_and_input(name, folder):
    """The source has no suffix."""
    if name in INPUTS:
        return KERNELS / name, input_of(name)
    if name != "spread200":
        return COMPILED / name, (COMPILED / f"{name}.in").read_text()
    for suffix, text in zip(("asm", "lua"), spread(200), strict=True):
        (folder / f"{name}.{suffix}").write_text(text)
    return folder / name, SPREAD_ROUNDS


def race(name, folder):
    """Each contestant's best time. All must print the same."""
    (source, input), built = source_and_input(name, folder), folder / name
    process([ASM, f"{source}.asm", "-o", f"{built}.avm"])
    commands = {
        "auto": [AVM, f"{built}.avm"],
        "native": [AVM, f"{built}.avm", "--engine", "native"],
        "lua5.4": ["lua5.4", f"{source}.lua"],
        "luajit": ["luajit", f"{source}.lua"],
    }
    if name in INPUTS:
        process(["gcc", "-O2", f"{source}.c", "-o", built])
        commands["gcc"] = [built]
    best, outputs = dict.fromkeys(commands, float("inf")), set()
    for _ in range(ROUNDS):
        for contestant, command in commands.items():
            seconds, output = process(command, input)
            best[contestant] = min(best[contestant], seconds)
            outputs.add(output)
    assert len(outputs) == 1, f"the twins of {name} print different results"
    return best


def misses_of(name, best):
    ours = best["auto"]
    if ours > 1 and ours / best["native"] > MOST_AUTO_OVERHEAD:
        yield f"auto takes over {MOST_AUTO_OVERHEAD} times native's time on {name}"
    if name in INPUTS and best["lua5.4"] / ours < LEAST_OF_LUA:
        yield f"{name} runs at under {LEAST_OF_LUA} times Lua's speed"
    if name in SPREAD and ours / best["lua5.4"] > SPREAD[name]:
        yield f"{name} takes over {SPREAD[name]} times Lua's time"


def main(wanted):
    if missing := [peer for peer in PEERS if not shutil.which(peer)]:
        return f"install {', '.join(missing)} first"
    print("seconds, and in brackets the speed of avm as a multiple of the peer's")
    print(f"{'':10} {'avm':>6} {'native':>7}{''.join(f'{peer:>16}' for peer in PEERS)}")
    misses = []
    for group, names in {"kernels": INPUTS, "compiled programs": MIDDLING, "large programs": SPREAD}.items():
        speeds = defaultdict(list)
        for name in (name for name in names if name in wanted or not wanted):
            with tempfile.TemporaryDirectory() as folder:
                best = race(name, Path(folder))
            ours, peers = best["auto"], [peer for peer in PEERS if peer in best]
            columns = "".join(f"{best[peer]:8.3f} ({best[peer] / ours:5.2f})" for peer in peers)
            print(f"{name:10} {ours:6.3f} {best['native']:7.3f}{columns}", flush=True)
            misses += misses_of(name, best)
            for peer in peers:
                speeds[peer].append(best[peer] / ours)
        if speeds and group in LEAST_MEANS_OF_LUAJIT:
            means = {peer: geometric_mean(found) for peer, found in speeds.items()}
            print(
                f"geometric means of the {group}:", ", ".join(f"{peer} {means[peer]:.2f}" for peer in means)
            )
            if means["luajit"] < LEAST_MEANS_OF_LUAJIT[group]:
                misses.append(f"the {group} run at under {LEAST_MEANS_OF_LUAJIT[group]} times LuaJIT's speed")
    return "\n".join(misses) or None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
