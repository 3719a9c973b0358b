"""Random programs for the signed-decimal machine."""

import random

SYMBOLS = ("a", "b", "c", "d")
EDGES = (0, 1, 2, 99, 100, 9998, 9999)
LARGE = (99_999, 100_000, 2**31, 2**32, -(2**32), 9_999_800_001, 9_999_999_998, -9_999_999_999)
JUMPS = ("EQU", "NEQU", "GTE", "SLT", "LT")
SEPARATOR = "+99 9999 9999"


def program(rng: random.Random) -> tuple[str, str]:
    """A counted loop. Most of its steps keep their results small, and the reckless ones may fault."""
    rounds, pieces, recklessness = rng.randint(100, 400), rng.randint(4, 16), rng.choice((0, 0, 0.05, 0.3))
    lines = [f"DEF {name} {rng.choice((*EDGES, -1, -9999))}" for name in SYMBOLS]
    lines += ["DEF round 0", "DEF t 0", f"DEF list {rng.randint(-9, 9)} 400", SEPARATOR, "ASG top 0"]
    for index in range(pieces):
        label = f"p{rng.randint(index + 1, pieces)}"
        lines += _reckless(rng) if rng.random() < recklessness else _careful(rng, label)
        lines.append(f"ASG p{index + 1} 0")
    lines += ["MOV 1 0", "ADD round round", f"MOV {rounds} 0", "LT round top"]
    lines += [f"PRNT {name} 0" for name in SYMBOLS]
    lines += rng.choice((["HALT 0 0"], [], ["EQU round 9999", "PRNT 1 0"]))
    lines += [SEPARATOR, *(str(_number(rng, recklessness)) for _ in range(rng.randint(0, 40)))]
    typed = [str(_number(rng, recklessness)) for _ in range(rng.choice((5, 1500, 1500, 1500)))]
    return "\n".join(lines) + "\n", " ".join(typed) + rng.choice(("\n", " x\n", " 10000000000\n"))


def _careful(rng, label):
    value, other, cell = _value(rng), _value(rng), rng.choice(SYMBOLS)
    index = rng.choice(("round", rng.randint(0, 399)))
    return rng.choice(
        (
            [f"MOV {value} 0", f"MOV 0 {cell}"],
            [f"MOV {rng.choice(SYMBOLS)} {cell}"],
            [f"MOV {value} 0", f"{rng.choice(('ADD', 'SUB'))} {other} t", "MOV 2 0", f"DIV t {cell}"],
            [f"MOV {value} 0", f"MUL {other} t", "MOV 9999 0", f"DIV t {cell}"],
            [f"MOV {value} 0", f"EQU 0 {label}", f"DIV {other} {cell}"],
            ["MOV round 0", f"SUB {rng.choice(EDGES)} {cell}"],
            [f"SQR {value} t", f"SQRT t {cell}"],
            [f"SQRT {rng.choice(EDGES)} {cell}"],
            [f"MOV {value} 0", f"{rng.choice(JUMPS)} {other} {label}"],
            [f"MOV {value} 0", f"ATA {index} list"],
            [f"CFA {index} list", f"MOV 0 {cell}"],
            [f"READ {cell} 0"],
            [f"PRNT {value} 0"],
        )
    )


def _reckless(rng):
    value, cell = _value(rng), rng.choice(SYMBOLS)
    mnemonic = rng.choice(("ADD", "SUB", "MUL", "DIV", "SQR", "SQRT", "ATA", "CFA"))
    return [f"{mnemonic} {value} {rng.choice(('list', 9990)) if mnemonic in ('ATA', 'CFA') else cell}"]


def _value(rng):
    return rng.choice(SYMBOLS) if rng.random() < 0.6 else rng.choice((*EDGES, rng.randint(0, 9999)))


def _number(rng, recklessness):
    return rng.choice(LARGE) if rng.random() < recklessness else rng.randint(-9999, 9999)
