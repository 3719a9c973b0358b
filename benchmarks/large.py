"""Generators of large programs, whose time is spread over all their code."""

import random

from benchmarks.one_pass import compile_to_ace


def spread(functions):
    """A compiled program like `compiled/spread20.asm`, and its twin in Lua. Both read a number of rounds."""
    rng = random.Random(functions)
    python = [
        "t = [0] * 256",
        "real_sum = 0.0",
        "def mix(a, b):\n if a > b: return (a - b) % 997\n return (b - a) % 997",
    ]
    lua = ["local function mix(a, b) if a > b then return (a - b) % 997 end return (b - a) % 997 end"]
    lua.append("local t, real_sum, F = {}, 0.0, {}\nfor i = 0, 255 do t[i] = 0 end")
    for number in range(functions):
        start = f"x = (a * {rng.randint(2, 99)} + b) % 10007", f"y = (b + {rng.randrange(997)}) % 997"
        ours, theirs = zip(*(_statement(rng) for _ in range(3)), strict=True)
        python.append("\n ".join([f"def f{number}(a, b):", *start, *ours, "return x + y"]))
        lua.append(
            "\n".join(
                [f"F[{number}] = function(a, b)", *(f"local {s}" for s in start), *theirs, "return x + y end"]
            )
        )
    python.append("def main(rounds):\n s = 1\n r = 0\n while r < rounds:")
    python += [f"  s = f{number}(s, r)" for number in range(functions)]
    python.append("  r = r + 1\n print(s)\n print(real_sum)")
    lua.append('local s = 1\nfor r = 0, io.read("*n") - 1 do')
    lua += [f"s = F[{number}](s, r)" for number in range(functions)]
    lua.append('end\nprint(("%d\\n%.15g"):format(s, real_sum))')
    return compile_to_ace("\n".join(python)), "\n".join(lua) + "\n"


def _statement(rng):
    a, b, times = rng.randint(2, 99), rng.randint(2, 997), rng.randint(2, 5)
    step, test = f"x = (x * {a} + t[(y + i) % 256]) % 10007", f"x % {a} < {a // 2}"
    then, otherwise = "y = (y + x) % 997", f"x = (x + {b}) % 10007"
    plain = (
        f"real_sum = real_sum * 0.5 + x * 0.{a}",
        f"y = mix(x, y + {b})",
        f"t[x % 256] = (t[y % 256] + {b}) % 1009",
    )
    return rng.choice(
        [
            (f"i = 0\n while i < {times}:\n  {step}\n  i = i + 1", f"for i = 0, {times - 1} do {step} end"),
            (f"if {test}: {then}\n else: {otherwise}", f"if {test} then {then} else {otherwise} end"),
            *((line, line) for line in plain),
        ]
    )


def routines(count):
    """A loop that calls so many small routines. It reads the number of calls in all, and prints a sum."""
    calls = "".join(f"call f{number}\n" for number in range(count))
    bodies = "".join(f"f{number}: {_case(number)}ret\n" for number in range(count))
    return f"CODE\niread r9\nloop:\n{calls}isub {count}, r9\nicmp r9, 0\nbgt loop\niprint r1\nhalt\n{bodies}"


def jump_table(count):
    """A loop that goes through so many cases in turn, by way of a table. It reads and prints the same."""
    table = "".join(f"c{number}\n" for number in range(count))
    cases = "".join(f"c{number}: {_case(number)}bra next\n" for number in range(count))
    step = f"next: iadd 1, r0\nimod {count}, r0\nisub 1, r9\nicmp r9, 0\nble done\n"
    step += "loop: icopy [r0], r2\nbra r2\n"
    return f"INT\n{table}CODE\niread r9\nbra loop\n{step}done: iprint r1\nhalt\n{cases}"


def _case(number):
    return f"imul 3, r1\niadd {number}, r1\nixor {number % 31}, r1\niand 8191, r1\n"


def sum_of_cases(count, times):
    """What `routines` and `jump_table` print. The sum has 13 bits, so its values after each round repeat."""

    def one_round(total):
        for number in range(count):
            total = (total * 3 + number ^ number % 31) & 8191
        return total

    totals = [0]
    while len(totals) <= times // count and (following := one_round(totals[-1])) != 0:
        totals.append(following)
    return totals[times // count % len(totals)]


def endless(machine, instructions):
    """An endless loop of about so many instructions, with random operands and a short branch now and then."""
    rng = random.Random(instructions)
    start, piece, end = _PIECES[machine]
    lines, number = [start], 0
    while piece.count("\n") * number < instructions:
        a, b, c = (rng.randrange(6) for _ in range(3))
        names = {"skip": f"s{number}", "line": 1 + (number + 1) * piece.count("\n"), "n": rng.randint(1, 15)}
        lines.append(
            piece.format(a=a, b=b, c=c, big=rng.randint(1, 8000), R="ABCX"[a % 3], S="ABCX"[b % 3], **names)
        )
        number += 1
    return "".join(lines) + end


def _variables(form):
    return "".join(form.format(number) for number in range(6))


_PIECES = {
    "ace": (
        "CODE\ntop:\n",
        "iadd {big}, r{a}\nixor r{a}, r{b}, r1{c}\nipush r1{c}\n"
        "iand {n}, r{b}, r2{a}\nipop r{c}\nicmp r2{a}, {n}\nbeq {skip}\n"
        "imul r{a}, r{b}\n{skip}: isub r{c}, r{b}\n",
        "bra top\n",
    ),
    "acc": (
        "top: NOOP\n",
        "LOAD v{a}\nADD {big}\nDIV 2\nSTORE v{b}\nSUB v{c}\nBRZERO {skip}\n"
        "COPY v{c} v{a}\n{skip}: LOAD v{c}\n",
        "BR top\n" + _variables("v{} 0\n"),
    ),
    "3aa": (
        "top nop\n",
        "adr V{a} := val V{b} + con {big}\nadr V{b} := val V{c} ^ val V{a}\n"
        "if val V{a} == val V{c} then goto con {skip}\n"
        "adr V{c} := val V{a} * con {n}\n{skip} adr V{a} := val V{b} & con 65535\n",
        "goto con top\n" + _variables("V{} con 0\n"),
    ),
    "scc150": (
        "NOP\n",
        "ADD REG{R} {big}\nSUB REG{S} REG{R}\nSET REGX REG{S}\nAND REGX 63\n"
        "JMP {line}\nADD REG{S} REG{R}\nSHR REG{R} 1\n",
        "SET REGX 0\nJMP 0\n",
    ),
    "decimal": (
        _variables("DEF v{0} 0000\n") + "ASG top 0000\n",
        "MOV {big:04} 0000\nADD v{a} v{b}\nMOV v{c} 0000\nADD v{b} v{a}\n"
        "MOV 0003 0000\nDIV v{a} v{a}\nDIV v{b} v{b}\n",
        "MOV v0 0000\nEQU v0 top\n",
    ),
    "lc3": (
        ".ORIG x3000\nLEA R7, top\nLD R6, data\nBR top\ndata .FILL xC000\ntop\n",
        "ADD R{a}, R{b}, #{n}\nSTR R{a}, R6, #{n}\nAND R{c}, R{a}, R{b}\nBRz {skip}\nNOT R{b}, R{c}\n"
        "{skip} LDR R{c}, R6, #{b}\nADD R{b}, R{c}, R{a}\n",
        "JMP R7\n.END\n",
    ),
}
