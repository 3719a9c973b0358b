"""The assembler against the release d80da63, and macro calls against their expansion. All in CPU time."""

import json
import subprocess
import sys
import tarfile
from io import BytesIO
from time import process_time

import pytest

import asm
import avm
from benchmarks.test_toolchain import long_program
from tests.support import ROOT

RELEASE = "d80da63"
TIMED = """\
import asm, json, sys, time
text, best = sys.stdin.read(), float("inf")
for _ in range(int(sys.argv[1])):
    started = time.process_time()
    object_text = asm.assemble(text).text
    best = min(best, time.process_time() - started)
print(json.dumps([best, object_text]))
"""
# Each is repeated to 2,000 lines, between a start and an end.
EDITED = {
    "acc": ("", "L{0}: LOAD x\nADD {0}\nSTORE x\nBRNEG L{0}\n", "STOP\nx 0\n"),
    "3aa": ("", "L{0} adr x := val x + con {0}\nif val x < con 0 then goto con L{0}\n", "stop\nx con 0\n"),
    "lc3": (".ORIG x3000\n", "L{0} ADD R1, R1, #1 ; one\nLD R2, D{0}\nBRp L{0}\nD{0} .FILL {0}\n", ".END\n"),
    "scc150": ("", "SET REGA {0}\nADD REGB REGA\n", ""),
    "decimal": ("DEF x 0\n", "ASG L{0} 0\nADD {0} x\nMOV x 0\nEQU 1 L{0}\n", ""),
}
MACROS = {
    "operands": ".macro step n, r\niadd n, r\nicmp r, 0\nblt over\niadd 1, r0\nover: nop\n.endm\nCODE\n",
    "expressions": (
        ".equ ONE, 1\n.macro add n\niadd n, r0\n.endm\n"
        ".macro step n, r\nicmp r0, 0\nblt over\nadd (ONE + n - n)\nover: icopy cell+n, r\n.endm\n"
        "INT cell: 0\nCODE\n"
    ),
}


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    done = subprocess.run(["git", "archive", RELEASE, "asm", "common"], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip(f"this clone does not have the commit {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder


def against_the_release(benchmark, release, text, rounds):
    """Each version runs in a process of its own, and they take turns. Both must give the same object file."""
    best, objects = {ROOT: float("inf"), release: float("inf")}, set()
    for folder in [*best] * 3:
        command = [sys.executable, "-c", TIMED, str(rounds)]
        seconds, object_text = json.loads(subprocess.check_output(command, input=text.encode(), cwd=folder))
        best[folder] = min(best[folder], seconds)
        objects.add(object_text)
    assert objects == {benchmark.pedantic(asm.assemble, (text,)).text}
    benchmark.extra_info.update(seconds=best[ROOT], times_as_long=best[ROOT] / best[release])
    return best[ROOT] / best[release]


def test_200000_plain_lines(benchmark, release):
    assert against_the_release(benchmark, release, long_program(200_000), rounds=2) <= 1


@pytest.mark.parametrize("machine", ["ace", *EDITED])
def test_2000_lines_as_an_editor_asks(benchmark, release, machine):
    text = long_program(2000)
    if machine in EDITED:
        start, group, end = EDITED[machine]
        text = start + "".join(map(group.format, range(2000 // group.count("\n")))) + end
    assert against_the_release(benchmark, release, text, rounds=10) <= 1


def macro_calls(kind):
    calls = "".join(f"step {number % 8000}, r{1 + number % 50}\n" for number in range(20_000))
    return f"{MACROS[kind]}{calls}iprint r0\n"


def against_the_expansion(source):
    assembly = asm.assemble(source)
    assert avm.run(assembly.text).output == "20000"
    best = {source: float("inf"), assembly.expanded: float("inf")}
    for text in [*best] * 4:
        started = process_time()
        assert asm.assemble(text).text == assembly.text
        best[text] = min(best[text], process_time() - started)
    return best[source] / best[assembly.expanded]


def test_20000_macro_calls_against_their_expansion(benchmark):
    source = macro_calls("operands")
    benchmark.pedantic(asm.assemble, (source,))
    benchmark.extra_info.update(times_the_expansion=(ratio := against_the_expansion(source)))
    assert ratio <= 2


def test_20000_calls_that_each_work_out_two_new_expressions(benchmark, release):
    """The expansion has only their values, so this takes well over twice its time."""
    source = macro_calls("expressions")
    benchmark.extra_info.update(times_the_expansion=against_the_expansion(source))
    assert against_the_release(benchmark, release, source, rounds=1) <= 1
