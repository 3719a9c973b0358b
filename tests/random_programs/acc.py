"""Random ACC programs: a counted loop around random statements, with forward branches among them."""

import random

VARIABLES = ("a", "b", "c", "T0", "T1")
BRANCHES = ("BR", "BRNEG", "BRZNEG", "BRPOS", "BRZPOS", "BRZERO")
EDGES = (0, 1, -1, 2, -2, 181, 182, 255, 256, 32766, 32767, -32767, -32768)
DEPTH = 4  # the stack cells that the loop may use


def program(rng: random.Random) -> tuple[str, str]:
    rounds = rng.randint(100, 400)
    body = [line for index in range(rng.randint(5, 30)) for line in _branched(rng, f"L{index}")]
    if rng.random() < 0.3:
        late = ["LOAD round", f"SUB {rng.randint(1, rounds // 2)}", "BRPOS safe", *_risk(rng), "safe: NOOP"]
        body += late
    lines = [
        *["PUSH"] * DEPTH,
        "top: NOOP",
        *body,
        *("LOAD round", "SUB 1", "STORE round", "BRPOS top"),
        *(f"WRITE {name}" for name in VARIABLES),
        *["STOP"] * (rng.random() < 0.95),
        *(f"{name} {_number(rng)}" for name in VARIABLES),
        *(f"round {rounds}", f"slot {rng.randrange(DEPTH)}", "zero 0"),
    ]
    reads = rounds * sum(line.startswith("READ") for line in body)
    words = [str(_number(rng)) for _ in range(reads)]
    if words and rng.random() < 0.1:
        words[rng.randrange(len(words)) :] = rng.choice([[], ["seven"], ["99999999999"]])
    return "\n".join(lines) + "\n", "".join(word + rng.choice(" \n") for word in words)


def _number(rng):
    return rng.choice([rng.choice(EDGES), rng.randint(-9, 9), rng.randint(-32768, 32767)])


def _branched(rng, label):
    if rng.random() < 0.7:
        return _statement(rng, label)
    return [f"{rng.choice(BRANCHES)} {label}x", *_statement(rng, label), f"{label}x:"]


def _statement(rng, label):
    variable = rng.choice(VARIABLES)
    value = rng.choice([rng.choice(VARIABLES), _number(rng)])
    offset = rng.choice(["slot", rng.randrange(DEPTH)])
    choices = [
        (3, [f"LOAD {value}"]),
        (4, [f"STORE {variable}"]),
        (1, [f"COPY {variable} {rng.choice(VARIABLES)}"]),
        (8, [f"{rng.choice(['ADD', 'SUB', 'MULT'])} {value}"]),
        (1, [f"DIV {_number(rng) or -1}"]),
        (1, [f"LOAD {variable}", f"BRZERO {label}", f"LOAD {value}", f"DIV {variable}", f"{label}: NOOP"]),
        (3, [f"{rng.choice(['STACKR', 'STACKW'])} {offset}"]),
        (1, ["PUSH", f"{rng.choice(['STACKR', 'STACKW'])} {rng.randint(0, DEPTH)}", "POP"]),
        (1, [f"LOAD {rng.randrange(DEPTH)}", "STORE slot"]),
        (1, [f"WRITE {value}"]),
        (0.4, [f"READ {variable}"]),
    ]
    return rng.choices([lines for _, lines in choices], [weight for weight, _ in choices])[0]


def _risk(rng):
    """Statements that fault sooner or later."""
    return rng.choice(
        [
            ["DIV zero"],
            ["DIV 0"],
            ["POP"],
            ["grow: PUSH", "BR grow"],
            [f"STACKR {DEPTH}"],
            ["STACKW a"],
            ["STACKR -1"],
        ]
    )
