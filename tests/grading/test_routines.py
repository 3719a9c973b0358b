"""Cases that set values, call one routine, and say what it must keep and must not use."""

import pytest

import asm
from tests.grading.programs import details, grade, graded, verdicts

GCD = """\
INT
table: [3]
after: 7
DOUBLE
d: 0.0
STRING
s: ""
CODE
        halt
gcd:    icmp    r2, 0
        beq     done
        icopy   r1, r3
        icopy   r2, r1
again:  isub    r2, r3
        icmp    r3, 0
        bge     again
        iadd    r3, r2
        bra     gcd
done:   icopy   r1, r0
        ret
minus:  iadd    -3, fp, r1
        icopy   [r1], r0
        iadd    -4, fp, r1
        isub    [r1], r0
        ret
first:  icopy   [r1], r0
        ret
clears: icopy   0, r10
        icopy   table, r1
        iadd    1, r1
        icopy   0, [r1]
        ret
leaks:  ipop    r0
        halt
long:   icopy   5, r5
spin:   iadd    1, r0
        icmp    r0, 8000
        blt     spin
        icopy   9, r6
more:   iadd    1, r1
        icmp    r1, 5000
        blt     more
        ret
falls:  icopy   6, r0
"""

CASES = {
    'initial = { r1 = 12, r2 = 18 }\ncall = "gcd"\nfinal = { r0 = 6 }\npreserve = ["r10", "sp", "fp"]': "",
    'initial = { r1 = 12, r2 = 18 }\ncall = "gcd"\nfinal = { r0 = 7 }': "expected: 7\n  got:      6\n"
    "  last written at p.asm:19: done: icopy r1, r0",
    'push = [12, 18]\ncall = "minus"\nfinal = { r0 = 6 }\npreserve = ["sp"]': "",
    'initial = { r1 = "table", table = [3, 1, 2] }\ncall = "first"\nfinal = { r0 = 3, r1 = "table" }': "",
    'push = [0, "&after"]\ncall = "minus"\nfinal = { r0 = 3 }': "",
    'initial = { d = 2.5, s = "é", r4 = -1 }\nfinal = { d = 2.5, s = "é", r4 = -1, after = 7 }': "",
    'call = "first"\nfinal = { r9 = 1 }': "no instruction wrote to it",
    'call = "clears"\npreserve = ["r10"]': "r10 must end as it began",
    'call = "clears"\npreserve = ["r10"]\ninitial = { r10 = 0 }': "",
    'call = "clears"\npreserve = ["table"]\ninitial = { table = [1, 2] }': "table+1 must end as it began",
    'call = "leaks"\nexit = 0': "leaks ended the program, where it should return",
    'call = "falls"\nfinal = { r0 = 6 }': "falls ran past the last instruction",
    'call = "long"\nfinal = { r5 = 0 }': "p.asm:35: long: icopy 5, r5",
    'call = "long"\nfinal = { r6 = 0 }': "p.asm:39: icopy 9, r6",
    'call = "long"\nfinal = { r0 = 0 }': "p.asm:36: spin: iadd 1, r0",
    'call = "gdc"': "cannot call gdc: the program has no label 'gdc' (it has 'gcd')",
    'call = "table"': "no instruction there",
    "initial = { nowhere = 1 }": "cannot set nowhere",
    "initial = { r1 = 0x1_0000_0000 }": "outside the range",
    'forbid = ["imul", "idiv"]': "",
    'forbid = ["ISUB"]': "p.asm:14: error: isub is forbidden",
}


@pytest.mark.parametrize("engine", ["interp", "native"])
def test_routines(files, engine):
    spec = "".join(f'[[case]]\nname = "{n}"\n{keys}\n' for n, keys in enumerate(CASES))
    files({"tests.toml": spec, "p.asm": GCD})
    marks = graded("p.asm", engine=engine)["p.asm"].marks
    for (_, mark), (keys, said) in zip(marks, CASES.items(), strict=True):
        assert mark.verdict == ("wrong output" if said else "passed") and said in mark.detail, (keys, mark)


def test_a_case_adds_to_what_the_spec_forbids_or_lifts_it(files):
    cases = ["", 'forbid = ["idiv"]', "forbid = []"]
    spec = "".join(f'[[case]]\nname = "{n}"\n{keys}\n' for n, keys in enumerate(cases))
    files({"tests.toml": 'forbid = ["isub"]\n' + spec, "p.asm": GCD})
    assert verdicts(graded("p.asm")) == {"p.asm": ["wrong output", "wrong output", "passed"]}


def test_an_object_file_without_the_routines_label_is_told_the_fix(files):
    files({"tests.toml": '[[case]]\nname = "a"\ncall = "gcd"\n', "p.avm": asm.assemble(GCD).text})
    assert "asm -g" in graded("p.avm")["p.avm"].messages[0].help


def test_a_machine_without_calls_says_so(files):
    files({"tests.toml": '[[case]]\nname = "a"\ncall = "top"\n', "p.asm": "top: LOAD 1\nSTOP\n"})
    assert "no instruction that calls" in details(graded("p.asm")["p.asm"])[0]


def test_a_routine_is_recorded_unless_the_solution_breaks_the_rules(files):
    case = '[[case]]\nname = "a"\ninitial = { r1 = 12, r2 = 18 }\ncall = "gcd"\nfinal = { r0 = 0 }\n'
    root = files({"tests.toml": case + 'preserve = ["r3"]\n', "p.asm": GCD})
    assert "r3 must end as it began" in grade("--record", "p.asm").stderr
    files({"tests.toml": case})
    assert grade("--record", "p.asm").code == 0 and "{ r0 = 6 }" in (root / "tests.toml").read_text()


COUNTER = ".ORIG x3000\nLD R0, n\nADD R0, R0, #1\nST R0, z\nHALT\nn .FILL 0\nz .FILL 0\np RET\n.END\n"


@pytest.mark.parametrize(
    "case",
    [
        "initial = { N = 1 }\nfinal = { Z = 2 }\npreserve = 'N'",
        "initial = { 'N[0]' = 5, R3 = '&Z' }\nfinal = { 'N+1' = 6, R3 = 'x3005' }",
        "initial = { '$N' = 1 }\nfinal = { n = 0, '$P' = 1 }",
        "call = 'P'\nfinal = { z = 0 }",
    ],
)
def test_a_label_in_any_letter_case_comes_before_a_flag(files, case):
    files({"tests.toml": f'machine = "lc3"\n[[case]]\nname = "a"\n{case}\n', "p.asm": COUNTER})
    done = grade("p.asm")
    assert (done.code, done.stderr) == (0, ""), done.stdout


@pytest.mark.parametrize(
    ("initial", "said"),
    [
        ("n = 1, x3004 = 2", "one cell twice, as 'n' and as 'x3004'"),
        ("n = [1, 2], z = 3", "one cell twice, as 'n' and as 'z'"),
        ("R1 = 1, r1 = 2", "one register twice"),
    ],
)
def test_setting_a_place_twice_gets_one_warning_for_the_class(files, initial, said):
    spec = f'machine = "lc3"\n[[case]]\nname = "a"\nhidden = true\nexit = 0\ninitial = {{ {initial} }}\n'
    files({"tests.toml": spec, "c/a.asm": COUNTER, "c/b.asm": COUNTER})
    stderr = grade("c", "-q").stderr
    assert stderr.count("warning") == 1 and said in stderr and "a.asm and 1 more" in stderr
    assert said in grade("--record", "c/a.asm").stderr
