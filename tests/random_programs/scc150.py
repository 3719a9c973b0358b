"""Random SCC150 programs. The machine has no faults, so they end, or meet a limit."""

import random

REGISTERS = ("REGA", "REGB", "REGC", "REGX")
OPERATIONS = ("SET", "AND", "OR", "ADD", "ADD", "SUB", "SUB", "SHL", "SHR")
EDGES = (0, 1, -1, 2, 31, 32, 33, -32, 2**30, -(2**30), 2**31 - 1, -(2**31))


def program(rng: random.Random) -> tuple[str, str]:
    """A loop that REGC counts down. Its body jumps forward, and now and then anywhere."""
    lines = [f"SET REGC {rng.randint(100, 600)}", f"SET REGA {_value(rng)}"]
    top = len(lines)
    end = top + rng.randint(4, 30)
    while len(lines) < end:
        lines.append(_line(rng, len(lines), end))
    leave = rng.choice((end + 5, end + 6, end + 99, 2**31 - 1))
    lines += ["SUB REGC 1", "SET REGX REGC", f"JMP {leave}", "SET REGX 0", f"JMP {top}", "PRT REGA"]
    return "\n".join(lines) + "\n", ""


def _line(rng, here, end):
    roll = rng.random()
    if roll < 0.01:
        return f"JMP {rng.randint(0, end + 8)}"
    if roll < 0.15:
        return f"JMP {rng.randint(here + 1, end)}"
    if roll < 0.22:
        return f"AND REGX {rng.choice((1, 3))}"
    if roll < 0.27:
        return f"PRT {rng.choice((*REGISTERS, 'INSP'))}"
    if roll < 0.32:
        return rng.choice(("NOP", "", "# a comment", "nop // a comment"))
    target = "REGC" if rng.random() < 0.01 else rng.choice(("REGA", "REGB", "REGX"))
    return f"{rng.choice(OPERATIONS)} {target} {_value(rng)}"


def _value(rng):
    return rng.choice(
        (rng.choice(REGISTERS), rng.choice(REGISTERS), rng.choice(EDGES), rng.randint(-(2**31), 2**31 - 1))
    )
