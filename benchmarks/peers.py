"""`avm` against Lua, LuaJIT and C, as whole processes: `python -m benchmarks.peers [KERNEL...]`."""

import shutil
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from benchmarks.measuring import ASM, AVM, KERNELS, process

# Each kernel's input, sized so that Lua needs a few seconds.
NUMERIC = {
    "sieve": 1200,
    "fibonacci": 39,
    "ackermann": 60,
    "matrix": 250,
    "quicksort": 150,
    "collatz": 20,
    "mandelbrot": 80,
}
TEXTUAL = {"strings": 100_000, "printing": 12_000_000}
PEERS = ("lua5.4", "luajit", "gcc")
ROUNDS = 3

LEAST_MEAN, LEAST_SINGLE, MOST_AUTO_OVERHEAD = 3, 1.5, 1.15


def race(kernel, size, folder):
    """Each contestant's best time. All must print the same."""
    source, built = KERNELS / kernel, folder / kernel
    process([ASM, f"{source}.asm", "-o", f"{built}.avm"])
    process(["gcc", "-O2", f"{source}.c", "-o", built])
    commands = {
        "auto": [AVM, f"{built}.avm", "--engine", "auto"],
        "native": [AVM, f"{built}.avm", "--engine", "native"],
        "lua5.4": ["lua5.4", f"{source}.lua"],
        "luajit": ["luajit", f"{source}.lua"],
        "gcc": [built],
    }
    if kernel in TEXTUAL:  # on the others it would take minutes, and lose
        commands["interp"] = [AVM, f"{built}.avm", "--engine", "interp"]
    best, outputs = dict.fromkeys(commands, float("inf")), set()
    for _ in range(ROUNDS):
        for name, command in commands.items():
            seconds, output = process(command, str(size))
            best[name] = min(best[name], seconds)
            outputs.add(output)
    assert len(outputs) == 1, f"the twins of {kernel} print different results"
    return best


def main(kernels):
    if missing := [peer for peer in PEERS if not shutil.which(peer)]:
        return f"install {', '.join(missing)} first"
    print("seconds, and in brackets the speed of avm as a multiple of the peer's")
    print(f"{'kernel':10} {'avm':>6} {''.join(f'{peer:>15}' for peer in PEERS)}  auto / better engine")
    speeds, misses = {peer: [] for peer in PEERS}, []
    for kernel in kernels or [*NUMERIC, *TEXTUAL]:
        with tempfile.TemporaryDirectory() as folder:
            best = race(kernel, (NUMERIC | TEXTUAL)[kernel], Path(folder))
        ours = best["auto"]
        overhead = ours / min(best["native"], best.get("interp", float("inf")))
        columns = "".join(f"{best[peer]:7.2f} ({best[peer] / ours:5.2f})" for peer in PEERS)
        print(f"{kernel:10} {ours:6.2f} {columns}  {overhead:.2f}", flush=True)
        if ours > 1 and overhead > MOST_AUTO_OVERHEAD:
            misses.append(f"auto takes over {MOST_AUTO_OVERHEAD} times the better engine's time on {kernel}")
        for peer in PEERS if kernel in NUMERIC else ():
            speeds[peer].append(best[peer] / ours)
    if lua := speeds["lua5.4"]:
        means = ", ".join(f"{peer} {geometric_mean(speeds[peer]):.2f}" for peer in PEERS)
        print(f"geometric mean of the numeric and recursive kernels: {means}")
        if geometric_mean(lua) < LEAST_MEAN or min(lua) < LEAST_SINGLE:
            misses.append(f"under {LEAST_MEAN} times Lua's speed on average, or {LEAST_SINGLE} on a kernel")
    return "\n".join(misses) or None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
