"""Random Ace programs as a first compiler emits them: variables in frames, every value pushed and popped.

They also do, now and then, all that the compiler guesses they will not: an index leaves its array, a pointer
leads into a frame, a variable changes its kind, and a frame its size.
"""

from itertools import count

from tests.random_programs.ace import BINARY, BRANCHES

INTS, DOUBLE, ARRAY, FRAME = (-4, -3, 0, 6), 1, 2, 7  # from fp: arguments, variables, and an array of 4
DATA = [
    "INT",
    "g0: 5",
    "g1: 7",
    *["0"] * 16,
    "table: [8]",
    "DOUBLE",
    "half: 0.5",
    "sums: [8]",
    "STRING",
    's: "abc"',
]


def program(rng):
    routines = rng.choice((3, 3, 3, 8, 40))
    writer = Writer(rng, routines)
    lines = [*DATA, "CODE", "again: iadd 1, r9"]
    for number in sorted({0, *rng.sample(range(routines), routines // 2)}):
        lines += ["ipush r9", "ipush 3", f"call f{number}", "isub 2, sp", "iprint r0"]
    lines.append("bra again")
    for number in range(routines):
        writer.routine = number
        lines += [f"f{number}: ipush 1", "icopy half, r3", "dpush [r3]", *["ipush 2"] * (FRAME - ARRAY)]
        if rng.random() < 0.1:  # room whose size changes, at once or only after a while
            lines += [rng.choice(("iand 3, r9, r1", "irshift 4, r9, r1")), "iadd r1, sp"]
        lines += [*writer.statements(rng.choice((0, 1, 2, 2))), *writer.expression(2), "ipop r0", "ret"]
    return "\n".join(lines) + "\n", ""


class Writer:
    def __init__(self, rng, routines):
        self.rng = rng
        self.labels = (f"L{number}" for number in count())
        self.routine, self.routines = 0, routines

    def statements(self, depth):
        return [line for _ in range(self.rng.randint(1, 2)) for line in self.statement(depth)]

    def statement(self, depth):
        rng, top, end = self.rng, next(self.labels), next(self.labels)
        choice = rng.random() if depth else 1
        if choice < 0.25:
            leave = ["ret"] * (rng.random() < 0.3)
            return [*self.truth(), "icmp r0, 0", f"beq {end}", *self.statements(depth - 1), *leave, f"{end}:"]
        if choice < 0.55:
            test = ["iadd 1, r8", "imod 7, r8, r1", "icmp r1, 0", f"beq {end}"]
            return [f"{top}:", *test, *self.statements(depth - 1), f"bra {top}", f"{end}:"]
        if choice < 0.62:
            return self.switch(top, end)
        choice = rng.random()
        if choice < 0.02:  # a store into what is being pushed, or into the way back
            return [f"iadd {rng.choice((-2, -1, FRAME, FRAME + 1))}, fp, r3", "iadd 1, [r3]"]
        if choice < 0.15:
            place = (
                [*self.index(8), "icopy sums, r3", "iadd r1, r3"]
                if choice < 0.08
                else [f"iadd {DOUBLE}, fp, r3"]
            )
            return [
                *self.expression(1),
                "isub 1, sp, r2",
                "itod [r2], [r2]",
                *place,
                "dadd [r2], [r3]",
                "dpop [r2]",
            ]
        if choice < 0.2:
            return ["icopy s, r3", "spush [r3]", "isub 1, sp, r2", "slen [r2], r0", "spop [r3]"]
        return [*self.expression(2), *self.address(), "ipop [r3]"]

    def switch(self, top, end):
        cases = self.rng.choice((2, 8))
        labels = [next(self.labels) for _ in range(cases)]
        lines = [
            "iadd 3, r6",
            f"iand {cases - 1}, r6, r1",
            f"icopy {top}, r2",
            "iadd r2, r1",
            "bra r1",
            f"{top}:",
        ]
        lines += [f"bra {label}" for label in labels]
        for label in labels:
            lines += [f"{label}:", *self.statement(0), f"bra {end}"]
        return [*lines, f"{end}:"]

    def truth(self):
        done = next(self.labels)
        branch = f"{self.rng.choice(BRANCHES)} {done}"
        return [*self.operands(1), "icmp r1, r2", "icopy 1, r0", branch, "icopy 0, r0", f"{done}:"]

    def index(self, size):
        """Into r1. Seldom, it leaves the array, for cells that mostly hold ints too."""
        rng = self.rng
        if rng.random() < 0.2:
            return [f"icopy {rng.randrange(size)}, r1"]
        source = rng.choice((["icopy r8, r1"], ["iadd 0, fp, r1", "icopy [r1], r1"]))
        lines = [*source, f"iand {size - 1}, r1"]
        return (
            lines
            + rng.choices(
                ([], ["iadd 1, r1"], ["isub 1, r1", "iadd 1, r1"], ["isub 2, r1"]), (12, 2, 4, 0.3)
            )[0]
        )

    def address(self):
        """Of an int, into r3."""
        rng = self.rng
        choice = rng.random()
        if choice < 0.6:
            return [f"iadd {rng.choice(INTS)}, fp, r3"]
        if choice < 0.7:
            return [f"icopy {rng.choice(('g0', 'g1', 'table'))}, r3"]
        if choice < 0.85:
            return [*self.index(4), f"iadd {ARRAY}, fp, r3", "iadd r1, r3"]
        if choice < 0.95:
            return [*self.index(4), "icopy table, r3", "iadd r1, r3"]
        return ["iand 1, r8, r3", "imul fp, r3"]  # a pointer, to a global or to a variable in the frame

    def operands(self, depth):
        return [*self.expression(depth - 1), *self.expression(depth - 1), "ipop r2", "ipop r1"]

    def expression(self, depth):
        rng = self.rng
        choice = rng.random() if depth else rng.uniform(0.6, 1)
        if choice < 0.4:
            return [*self.operands(depth), f"{rng.choice(BINARY)} r2, r1", "ipush r1"]
        if choice < 0.45:
            return [*self.truth(), "ipush r0"]
        if choice < 0.6:
            callee, skip = (
                rng.choice((rng.randrange(self.routine, self.routines), self.routines - 1)),
                next(self.labels),
            )
            call = [f"call f{callee}"]
            if callee == self.routine:  # every other time, so that recursion ends
                call = ["iadd 1, r7", "imod 3, r7, r1", "icmp r1, 1", f"bne {skip}", *call, f"{skip}:"]
            return [*self.expression(0), *self.expression(depth - 1), *call, "isub 2, sp", "ipush r0"]
        if choice < 0.7:
            return [f"ipush {rng.randint(-3, 9)}"]
        return [*self.address(), "ipush [r3]"]
