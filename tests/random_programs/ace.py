"""Random Ace programs that loop, call, and mostly keep their types straight."""

EDGES = (0, 1, -1, 2, 7, 31, 32, 33, 8191, -8192, 65536, 2**30, 2**31 - 1, -(2**31))
DOUBLES = ("0.0", "-0.0", "1.5", "-2.25", "1e308", "1e-300", "2147483647.5", "-2147483648.5", "3")
BRANCHES = ("bgt", "bge", "blt", "ble", "beq", "bne")
BINARY = ("iadd", "isub", "imul", "iand", "ior", "ixor", "ilshift", "irshift")

# r0..r5 hold ints. The others point at cells, some at the same one, to try what is known about memory.
INT_CELLS, DOUBLE_CELLS, STRING_CELLS = ("[r10]", "[r11]", "[r12]"), ("[r13]", "[r14]"), ("[r15]", "[r16]")


def program(rng):
    writer = Writer(rng)
    lines = [
        "INT",
        "ints: [8] " + ", ".join(str(rng.choice(EDGES)) for _ in range(8)),
        "DOUBLE",
        "doubles: [2] " + ", ".join(rng.choice(DOUBLES) for _ in range(2)),
        "STRING",
        'one: "12"',
        'two: "été"',
        "CODE",
        *(f"icopy {rng.choice(EDGES)}, r{number}" for number in range(6)),
        *(
            f"icopy {cell}, r{10 + index}"
            for index, cell in enumerate((0, 1, rng.randrange(3), 8, 9, 10, 11))
        ),
        "main:",
        *writer.body("main", ["f", "g"]),
        "bra main",
        "f:",
        *writer.body("f", ["g"]),
        "ret",
        "g: iadd 1, r20",  # recursion, to a depth of a few calls
        "iand 3, r20, r21",
        "icmp r21, 0",
        "beq g_body",
        "call g",
        "g_body:",
        *writer.body("g", []),
        "ret",
    ]
    words = (str(rng.choice(EDGES)) + rng.choice(" \n") for _ in range(rng.choice((3, 300))))
    return "\n".join(lines) + "\n", "".join(words)


class Writer:
    def __init__(self, rng):
        self.rng = rng
        self.pick = rng.choice
        self.risk = rng.choice((0, 0, 0.02, 0.1))
        self.strings = rng.choice((0, 0, 2))

    def body(self, name, routines):
        labels = [f"{name}{index}" for index in range(self.rng.randint(1, 8))]
        lines = []
        for index, label in enumerate(labels):
            lines.append(f"{label}:")
            for _ in range(self.rng.randint(0, 4)):
                lines += self.statement()
            if routines and self.rng.random() < 0.3:
                lines += self.pick(([f"call {self.pick(routines)}"], [f"icopy {routines[0]}, r7", "call r7"]))
            lines += self.jump(labels[index + 1 :], labels)
        return lines

    def jump(self, ahead, labels):
        choice = self.rng.random()
        if choice < 0.3:  # on a counter, so that loops end
            return [
                "iadd 1, r6",
                f"imod {self.pick((2, 3, 7))}, r6, r7",
                "icmp r7, 0",
                f"beq {self.pick(labels)}",
            ]
        if not ahead or choice < 0.4:
            return []
        if choice < 0.55:
            targets = [
                f"icopy {self.pick(ahead)}, r7",
                f"{self.pick(BRANCHES)} +2",
                f"icopy {self.pick(ahead)}, r7",
            ]
            return [*targets, f"{self.pick(('bra', *BRANCHES))} r7"]
        compare = self.pick(([], [f"icmp {self.source()}, {self.source()}"], [self.doubles("dcmp", 2)]))
        return [*compare, f"{self.pick((*BRANCHES, 'beof'))} {self.pick(ahead)}"]

    def statement(self):
        if self.rng.random() < self.risk:
            return [self.risky()]
        return self.rng.choices((self.ints, self.floats, self.stack, self.text), (6, 2, 2, self.strings))[0]()

    def ints(self):
        a, b, c = self.source(), self.source(), self.target()
        return self.pick(
            (
                *([[f"{self.pick(BINARY)} {a}, {b}, {c}"]] * 4),
                [f"{self.pick(BINARY)} {self.rng.randint(-8192, 8191)}, {c}"],
                [f"ior 1, {a}, r7", f"{self.pick(('idiv', 'imod'))} r7, {b}, {c}"],
                [f"{self.pick(('idiv', 'imod'))} {self.pick((-1, 1, 2, -2, 8, 10))}, {b}, {c}"],
                [f"{self.pick(('icopy', 'iabs'))} {a}, {c}"],
                [f"icopy {self.pick(EDGES)}, {c}"],
                [f"iand 7, {a}, {self.pick(('r11', 'r12'))}"],
                [self.pick((f"inew {c}", f"iprint {a}", "nop"))],
            )
        )

    def floats(self):
        return self.pick(
            (
                *([[self.doubles(self.pick(("dadd", "dsub", "dmul", "ddiv")), 3)]] * 3),
                [self.doubles(self.pick(("dabs", "dcopy", "dcmp")), 2)],
                [self.doubles(self.pick(("dnew", "dprint")), 1)],
                [f"itod {self.source()}, {self.pick(DOUBLE_CELLS)}"],
                [
                    f"itod {self.source()}, [r12]",
                    f"dtoi [r12], {self.pick(('[r12]', '[r12]', '[r11]'))}",
                    "inew [r12]",
                ],
            )
        )

    def stack(self):
        kind, cell = self.pick((("i", self.target), ("d", lambda: self.pick(DOUBLE_CELLS))))
        return [f"{kind}push {cell()}", *self.statement(), f"{kind}pop {cell()}"]

    def text(self):
        s, t = self.pick(STRING_CELLS), self.pick(STRING_CELLS)
        return self.pick(
            (
                [f"{self.pick(('sadd', 'ssub', 'scopy', 'scmp'))} {s}, {t}"],
                [f"{self.pick(('smul', 'slshift', 'srshift'))} {self.rng.randrange(3)}, {s}, {t}"],
                [f"itos {self.source()}, {s}", f"stoi {s}, {self.target()}", f"stod {s}, [r13]"],
                [f"sinsert 9, 0, {s}", f"sindex 0, {s}, {self.target()}", f"sslice 0, 1, {s}"],
                [f"spush {s}", f"spop {t}"],
                [self.pick((f"slen {s}, {self.target()}", f"sprint {s}", f"dtos [r14], {s}", f"snew {s}"))],
                [self.pick((f"iread {self.target()}", "dread [r13]", f"sread {s}"))],
            )
        )

    def risky(self):
        register = f"r{self.rng.randint(10, 16)}"
        return self.pick(
            (
                f"idiv {self.source()}, {self.source()}, {self.target()}",
                f"{self.pick(('iadd', 'isub'))} 1, {self.pick((register, 'sp', 'fp'))}",
                f"{self.pick(('inew', 'dnew', 'snew', 'iprint', 'ipop'))} [{register}]",
                f"dtoi {self.pick(DOUBLE_CELLS)}, r0",
                f"ipush {self.source()}",
                self.pick(("beq r0", "ret", "halt")),
            )
        )

    def doubles(self, mnemonic, count):
        return f"{mnemonic} " + ", ".join(self.pick(DOUBLE_CELLS) for _ in range(count))

    def target(self):
        return self.pick((*INT_CELLS, *(f"r{number}" for number in range(6))))

    def source(self):
        return self.target() if self.rng.random() < 0.8 else str(self.rng.randint(-32, 31))
