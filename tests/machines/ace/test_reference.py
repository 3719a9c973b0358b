"""Ace's int instructions against a plain model of them, on random programs.

The engines share one definition of each instruction, so they agree even on a wrong one. The model shares
nothing with them, not even the assembler: it runs a program as a list of labels and instructions.
"""

import operator
import random

import pytest

from tests.support import run_source

DATA = [0, 1, -1, 7, 31, 32, 2**31 - 1, -(2**31)]
STACK = 40
FP, SP = "r62", "r63"


def quotient(b, a):
    return abs(b) // abs(a) * (1 if (a < 0) == (b < 0) else -1)


BINARY = {
    "iadd": operator.add,
    "isub": operator.sub,
    "imul": operator.mul,
    "iand": operator.and_,
    "ior": operator.or_,
    "ixor": operator.xor,
    "ilshift": lambda b, a: b << a % 32,
    "irshift": lambda b, a: b >> a % 32,
    "idiv": quotient,
    "imod": lambda b, a: b - a * quotient(b, a),
}
BRANCHES = {f"b{name}": getattr(operator, name) for name in ("gt", "ge", "lt", "le", "eq", "ne")}


def require(condition):
    if not condition:
        raise LookupError


class Model:
    """A fault is a LookupError or a ZeroDivisionError."""

    def __init__(self, program):
        self.code, self.labels = [], {}
        for item in program:
            if isinstance(item, str):
                self.labels[item] = len(self.code)
            else:
                self.code.append(item)
        self.registers = {FP: len(DATA), SP: len(DATA)}
        self.memory = dict(enumerate(DATA))  # an unset cell is missing
        self.pc, self.compared, self.output = 0, (0, 0), ""

    def run(self, most_steps):
        for steps in range(most_steps):
            name, *operands = self.code[self.pc] if self.pc < len(self.code) else ("halt",)
            if name == "halt":
                return "halted", steps + 1, self.output
            self.pc += 1
            try:
                self.execute(name, *operands)
            except (LookupError, ZeroDivisionError):
                return "fault", steps, self.output
        return "limit", most_steps, self.output

    def execute(self, name, a=None, b=None, c=None):
        if name in BINARY:
            self.put(c, BINARY[name](self.get(b), self.get(a)))
        elif name in BRANCHES:
            self.jump(self.get(a) if BRANCHES[name](*self.compared) else self.pc)
        elif name in ("icopy", "iabs"):
            self.put(b, abs(self.get(a)) if name == "iabs" else self.get(a))
        elif name == "icmp":
            self.compared = self.get(a), self.get(b)
        elif name == "iprint":
            self.output += str(self.get(a))
        elif name == "ipush":
            self.push(self.get(a))
        elif name == "ipop":
            self.put(a, self.pop())
        elif name == "call":
            self.push(self.pc)
            self.push(self.get(FP))
            self.put(FP, self.get(SP))
            self.jump(self.get(a))
        elif name == "ret":
            self.put(SP, self.get(FP))
            self.put(FP, self.pop())
            self.jump(self.pop())

    def get(self, operand):
        if isinstance(operand, int):
            return operand
        if operand.startswith("["):
            return self.memory[self.get(operand[1:-1])]
        return self.labels.get(operand, self.registers.get(operand, 0))

    def put(self, operand, value):
        value = (value + 2**31) % 2**32 - 2**31
        if operand.startswith("["):
            address = self.get(operand[1:-1])
            require(0 <= address < len(DATA) + STACK)
            self.memory[address] = value
        else:
            self.registers[operand] = value

    def push(self, value):
        require(self.get(SP) >= len(DATA))
        self.put(f"[{SP}]", value)
        self.registers[SP] += 1

    def pop(self):
        require(self.get(SP) > len(DATA))
        self.registers[SP] -= 1
        return self.get(f"[{SP}]")

    def jump(self, target):
        require(0 <= target <= len(self.code))
        self.pc = target


TARGETS = ("r1", "r2", "r3", "[r10]", "[r11]")
ROUTINES = 3
MISHAPS = (
    [("idiv", 0, "r1", "r1")],
    [("icopy", SP, "r10")],
    [("icopy", -1, "r11")],
    [("iadd", 1, SP, SP)],
    [("isub", 1, SP, SP)],
    [("isub", 2, FP, "r20"), ("iadd", 1, "[r20]", "[r20]")],  # the return address
    [("isub", 1, FP, "r20"), ("isub", 1, "[r20]", "[r20]")],  # the saved frame pointer
)


def random_block(rng, depth, size):
    """Only routines from `depth` on are called, so that calls come to an end."""
    block = []
    for _ in range(size):
        a, b = (rng.choice((*TARGETS, "r0", FP, SP, rng.randint(-32, 31))) for _ in range(2))
        c, skip = rng.choice(TARGETS), f"skip{rng.getrandbits(48)}"
        name, routine = rng.choice(list(BINARY)), f"f{rng.randint(depth, ROUTINES)}"
        arithmetic = [("ior", 1, a, "r4"), (name, "r4" if name in ("idiv", "imod") else a, b, c)]
        choices = [
            *[[*arithmetic, ("iprint", c)]] * 6,
            [("iabs", a, c)],
            [("iand", 7, a, rng.choice(("r10", "r11")))],
            *[[("icmp", a, b), (rng.choice(list(BRANCHES)), skip), ("iprint", 0), skip]] * 3,
            [("ipush", a), *arithmetic, ("ipop", rng.choice(TARGETS))],
            [("icmp", "r0", rng.randint(20, 200)), ("bne", skip), *rng.choice(MISHAPS), skip],
        ]
        if depth < ROUTINES:
            choices += [[("call", routine)], [("icopy", routine, "r20"), ("call", "r20")]]
        block += rng.choice(choices)
    return block


def random_program(rng):
    program = ["top", *random_block(rng, 0, 10), ("iadd", 1, "r0", "r0"), ("icmp", "r0", 100), ("blt", "top")]
    program.append(("halt",))
    for depth in range(ROUTINES + 1):
        program += [f"f{depth}", *random_block(rng, min(depth + 1, ROUTINES), rng.randint(0, 4)), ("ret",)]
    return program


def source_of(program):
    lines = (
        f"{item}:" if isinstance(item, str) else f"{item[0]} {', '.join(map(str, item[1:]))}"
        for item in program
    )
    return "\n".join(["INT", *map(str, DATA), "CODE", *lines])


@pytest.mark.parametrize("engine", ["interp", "native"])
def test_the_machine_does_what_the_model_does(engine):
    endings = set()
    for seed in range(40):
        program = random_program(random.Random(seed))
        result = run_source(source_of(program), engine=engine, max_steps=5000, stack=STACK)
        assert (result.status, result.steps, result.output) == Model(program).run(5000), f"seed {seed}"
        endings.add(result.status)
    assert endings == {"halted", "fault", "limit"}
