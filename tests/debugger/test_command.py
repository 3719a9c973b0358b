"""`avm debug`, as a user runs it."""

import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from prompt_toolkit.document import Document

from avm.cli.debug.commands import COMMANDS, find
from avm.cli.debug.prompt import Words
from tests.debugger.helpers import COUNTER, FIBONACCI, answers, debugger_for
from tests.support import ROOT, SAMPLES, command

ECHO = "CODE\nl: iread r0\nbeof e\niprint r0\nbra l\ne: halt\n"


def test_a_stop_shows_the_step_the_next_line_and_the_last_change(debug):
    done = debug(COUNTER, "break end; continue; back 4")
    assert (done.code, done.stderr) == (0, "")
    assert done.stdout == (
        "step 0, at line 9 (address 0)\n"
        "    9 |         icopy total, r1\n"
        "Breakpoint 1 at line 15 (end)\n"
        "12345\n"
        "Breakpoint 1\n"
        "step 26, at line 15 (end)\n"
        "   15 | end:    halt\n"
        "last change: cond: less -> equal, by line 13 (add+2): icmp r0, 5\n"
        "step 22, at line 11 (add)\n"
        "   11 | add:    iadd r0, [r1]\n"
        "last change: r0: 4 -> 5, by line 10 (loop): iadd 1, r0\n"
    )


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        ("b add if r0 == 3; c; p total", ["total = 3"]),
        ("b prog.asm:11; c 4; p r0; rc 2; p r0", ["r0 = 4", "r0 = 2"]),
        ("b *2; c; disable 1; c; p r0; enable; rc; p total", ["r0 = 5", "total = 10"]),
        ("b loop+1; cond 1 total > 5; c; p r0; d 1; run; p r0", ["r0 = 4", "r0 = 5"]),
        ("watch total if total > 5; cont; p total; rc; p total", ["total = 6", "total = 3"]),
        ("watch 0; c; p steps", ["steps = 3"]),
        ("until add; u end; p total; goto 3; p total", ["total = 15", "total = 1"]),
        ("c; run keep; p total; restart; p total", ["total = 30", "total = 0"]),
        ("set var r0=4; set table+1 7; set half = 2; c; p total; p table[1]; p half",
         ["total = 5", "table[1] = 7", "half = 2.0"]),
        ('set name = "a = b"; p name; set pc = end; s; p steps', ['name = "a = b"', "steps = 1"]),
        ("p/x -1; p/t 5; p/c 65; p cond; p [sp]",
         ["-1 = 0xffffffff", "5 = 101", "65 = 65 'A'", "cond = equal", "[sp] = unset"]),
        ("display r0; s 2; undisplay; s", ["r0 = 0", "r0 = 1"]),
        ("s 2; info reg", ["r0 = 1", "fp = 7", "sp = 7", "cond = equal", "pc = 2"]),
        ("s; ; # a script's empty line repeats nothing; p steps; quit; p r0", ["steps = 1"]),
    ],
)  # fmt: skip
def test_commands(debug, commands, expected):
    done = debug(COUNTER, commands)
    assert (answers(done), done.stderr) == (expected, "")


def test_mem_and_list(debug):
    assert (
        "1  table = 10\n2  table+1 = 20\n3  table+2 = 30\n4  table+3 = 40\n"
        in debug(COUNTER, "mem table").stdout
    )
    assert debug(COUNTER, "x/2x table").stdout.endswith("1  table = 0xa\n2  table+1 = 0x14\n")
    assert debug(FIBONACCI, "b fib if r0 == 4; c; list 5,7").stdout.endswith(
        "    5 |         halt\n*>  6 | fib:    icmp r0, 2\n    7 |         bge deeper\n"
    )


@pytest.mark.parametrize(
    ("source", "ending"),
    [
        ("CODE\ntop:  icopy  '#', r0  # a mark", "r0: 0 -> 35, by line 2 (top): icopy '#', r0"),
        ("10 Top adr X := con 2 // two\nstop\nX con 1", "X: 1 -> 2, by line 1 (Top): adr X := con 2"),
        ("LOAD 3\nSTOP", "ACC: 0 -> 3, by line 1 (address 0): LOAD 3"),
    ],
)
def test_the_last_change_quotes_its_line_as_written(debug, source, ending):
    assert debug(source, "step").stdout.endswith(f"last change: {ending}\n")


def test_an_empty_line_repeats_a_move_but_not_a_set(debug):
    done = debug(COUNTER, "s 2; ; ; ba; ; set r9 = r9 + 1; ; p steps; p r9", piped=True)
    assert answers(done) == ["steps = 4", "r9 = 1"]


def test_where_input_comes_from(debug, tmp_path):
    assert debug(ECHO, "c; goto 0; c; run", stdin="7\n8\n").stdout.count("\n78\n") == 2
    assert answers(debug(ECHO, "step; 41; p r0; back; step; p r0", piped=True)) == ["r0 = 41"] * 2
    (tmp_path / "numbers").write_text("9")
    assert answers(debug(ECHO, "step; p r0", "--input", "numbers", piped=True)) == ["r0 = 9"]


def test_a_fault_can_be_fixed(debug):
    done = debug("CODE\nicopy 8, r1\nidiv r0, r1\niprint r1\n", "c; p r1; set r0 = 2; c")
    assert done.stderr.startswith("prog.asm:3: error: division by zero")
    assert (done.code, answers(done)) == (0, ["r1 = 8"])
    assert "\n4\nThe program has ended.\n" in done.stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("contniue", "did you mean 'continue'?"),
        ("re", "'re' may be reverse-next or reverse-continue or reverse-finish or restart"),
        ("step -1", "a number, 0 or more, is needed here"),
        ("print", "something is missing: print X"),
        ("break lop", "did you mean 'loop'?"),
        ("break total", "to stop when it changes: watch total"),
        ("break 99", "no instruction on or after line 99"),
        ("break loop if totl", "did you mean 'total'?"),
        ("delete 7", "no breakpoint or watchpoint 7"),
        ("watch r0 > 5", "give a condition"),
        ("set r0 = 1.5", "r0 holds only ints"),
        ("set r0 = 2147483648", "does not fit r0"),
        ("set cond = 77", "cond is one of less, equal, greater, unordered"),
        ("set loop = 1", "it labels an instruction"),
        ("set r0 * 2 = 1", "is no register or cell"),
        ("set pc = 99", "no instruction at address 99"),
    ],
)
def test_a_wrong_command_is_located_and_the_script_goes_on(debug, line, message):
    done = debug(COUNTER, f"step; {line}; p steps")
    assert done.stderr.startswith("script:2: error: ")
    assert message in done.stderr
    assert (done.code, answers(done)) == (2, ["steps = 1"])


def test_without_a_map_it_shows_disassembly(debug):
    done = debug(COUNTER, "b *2; c; list; b loop", with_map=False)
    assert "step 2, at address 2\n    2 | iadd r0, [r1]\n" in done.stdout
    assert "by address 1: iadd 1, r0\n" in done.stdout
    assert "*>  2 | iadd r0, [r1]\n    3 | iprint r0\n" in done.stdout
    assert "without a map there are no lines" in done.stderr


@pytest.mark.parametrize(
    ("source", "commands", "expected"),
    [
        (
            "x: LOAD 5\nPUSH\nSTORE x\nSTOP\nx 0",
            "watch x; c; p x; p acc; p TOS",
            ["x = 5", "acc = 5", "TOS = 0"],
        ),
        (
            "adr X := con 5\nstep\nadr X := con 6\nstop\nX con 0",
            "c; p X; c; back 2; p [X]",
            ["X = 5", "[X] = 5"],
        ),
        ("SET REGA 5\nADD REGA REGA\nPRT REGA", "s 2; p INSP; back; p REGA", ["INSP = 2", "REGA = 5"]),
        (
            "DEF n 0007\nMOV n 0000\nSQR n n\nHALT 0000 0000",
            "c; p n; back 2; regs",
            ["n = 49", "ACC = 7", "pc = 1"],
        ),
    ],
    ids=["acc", "3aa", "scc150", "decimal"],
)
def test_each_machine_in_its_own_terms(debug, source, commands, expected):
    done = debug(source, commands)
    assert (answers(done), done.stderr) == (expected, "")


def test_the_drawing_follows_the_step(debug, tmp_path):
    debug((SAMPLES / "3aa/rainbow.asm").read_text(), "c; back 100; plot earlier.svg")
    assert (tmp_path / "prog.svg").read_text() == (SAMPLES / "3aa/rainbow.svg").read_text()
    assert 0 < (tmp_path / "earlier.svg").stat().st_size < (tmp_path / "prog.svg").stat().st_size


def test_files_that_are_refused(debug):
    Path("wrong.asm").write_text("CODE\nicopy 1\n")
    assert command("avm", "debug", "wrong.asm").code == 1
    assert "missing: error: cannot read the file" in debug(COUNTER, "step", "--input", "missing").stderr


@pytest.mark.skipif(os.name == "nt", reason="a signal cannot be sent to one process there")
@pytest.mark.parametrize(
    ("options", "code", "ending"), [((), 0, "r0 = 0\n"), (("--script", "script"), 130, "l: bra l\n")]
)
def test_ctrl_c_stops_an_endless_continue_and_with_it_a_script(tmp_path, options, code, ending):
    (tmp_path / "prog.asm").write_text('STRING\ns: "go\\n"\nCODE\nsprint [r0]\nl: bra l\n')
    (tmp_path / "script").write_text("continue\nprint r0\n")
    arguments = [sys.executable, "-P", "-m", "avm", "debug", "prog.asm", *options]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(arguments, cwd=tmp_path, text=True, **pipes) as process:
        print("continue\nback\nprint r0", file=process.stdin, flush=True)
        while process.stdout.readline() not in ("go\n", ""):
            pass
        process.send_signal(signal.SIGINT)
        shown, _ = process.communicate(timeout=60)
    assert shown.startswith("Interrupted.\nstep ")
    assert (process.returncode, shown[-len(ending) :]) == (code, ending)


@pytest.mark.parametrize("sample", ["ace/hanoi", "acc/reverse", "3aa/gcd", "scc150/gcd", "decimal/sort"])
def test_random_commands_never_end_the_session(debug, sample):
    rng = random.Random(sample)
    words = '0 1 3 17 99999999999999999999 -1 *3 *0 [0] [9] r0 sp fp acc tos rega pc if = keep /x , " é ²'
    names = [name for name in COMMANDS if name != "quit"]
    lines = [
        " ".join([rng.choice(names), *rng.choices(words.split(), k=rng.randrange(3))]) for _ in range(600)
    ]
    Path("input").write_text("3 1 2 3 0")
    source = (SAMPLES / f"{sample}.asm").read_text("utf-8")
    done = debug(source, "; ".join([*lines, "print 1 + 1"]), "--max-steps", "300", "--input", "input")
    assert done.stdout.endswith("1 + 1 = 2\n")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("rev", ["reverse-next", "reverse-continue", "reverse-finish"]),
        ("b a", ["add"]),
        ("p [t", ["total", "table"]),
        ("b add if h", ["half"]),
    ],
)
def test_completion(typed, offered):
    completions = Words(debugger_for(COUNTER).machine).get_completions(Document(typed), None)
    assert sorted(completion.text for completion in completions) == sorted(offered)


def test_the_manual_has_every_command():
    manual = (ROOT / "docs/debugger.md").read_text("utf-8")
    assert [name for name in COMMANDS if f"`{name}" not in manual] == []


@pytest.mark.parametrize(
    ("source", "largest"), [("LOAD 1\nSTOP\n", 32767), ("DEF x 0001\nPRNT x 0000\n", 9_999_999_999)]
)
def test_set_keeps_to_the_machines_own_numbers(debug, source, largest):
    done = debug(source, f"set ACC = {largest}; set ACC = {largest + 1}; p ACC")
    assert "does not fit ACC" in done.stderr
    assert answers(done)[-1] == f"ACC = {largest}"


def test_tbreak_stops_once_and_clear_removes_by_place(debug):
    done = debug(COUNTER, "tbreak loop; c; p steps; b add; b 11; clear add; c; p steps; clear end")
    assert answers(done) == ["steps = 1", "steps = 27"]
    assert "Temporary breakpoint 1\n" in done.stdout and "there is no breakpoint at line 15" in done.stderr


def test_the_pc_cannot_be_watched(debug):
    assert "INSP is the program counter" in debug("SET REGA 1\nNOP\n", "watch INSP").stderr


@pytest.mark.parametrize("move", ["step", "next"])
def test_a_step_instruction_stops_a_counted_move(debug, move):
    done = debug("nop\nstep\nnop\nnop\nstop\n", f"{move} 4; p steps; back; {move}; goto 0; goto 4; p steps")
    assert answers(done) == ["steps = 2", "steps = 4"] and done.stdout.count("step instruction") == 1


@pytest.mark.parametrize(
    ("source", "name"), [("READ x\nREAD x\nSTOP\nx 0\n", "x"), ("CODE\niread r0\niread r0\n", "r0")]
)
def test_a_typo_at_a_prompt_is_asked_for_again(debug, source, name):
    done = debug(source, f"c; 1 abc 3; c; 5; p {name}; goto 1; p {name}; c; p {name}", piped=True)
    assert "from 'abc' on is dropped" in done.stdout
    assert answers(done) == [f"{name} = {number}" for number in (5, 1, 5)]


def test_each_command_has_the_whole_timeout(debug):
    done = debug("CODE\nl: bra l\n", "c; c; goto 0; s 3; p steps", "--timeout", "0.2", "--engine", "native")
    assert (done.code, answers(done)) == (0, ["steps = 3"])
    assert done.stderr.count("the time limit of 0.2 s was reached") == 2


def test_a_drawing_replaces_no_program(debug):
    Path("other.asm").write_text("stop\n")
    source = "adr PLOTTER := con 1, con 1\nadr PLOTTER := con 9, con 9\nstop\nPLOTTER con 0\n"
    assert "would replace a program" in debug(source, "c; plot other.asm").stderr
    assert Path("other.asm").read_text() == "stop\n"


def test_every_abbreviation_of_the_first_release_keeps_its_meaning():
    """The fixture has each start of a name or alias that the release took for a command."""
    for line in (ROOT / "tests/fixtures/debugger-abbreviations.txt").read_text().splitlines():
        name, _, words = line.partition(":")
        assert {find(word).name for word in words.split()} == {name}


@pytest.mark.parametrize(
    ("subject", "shown"),
    [("", "BW"), ("b", "BW"), ("w", "W"), ("watchpoints", "W"), ("r", "fscpT"), ("s", "s")],
)
def test_info_subjects(debug, subject, shown):
    lines = debug(COUNTER, f"b loop; watch total; info {subject}").stdout.splitlines()[4:]
    assert "".join(line[0] for line in lines) == shown


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        ("b add; ignore 1 2; c; p r0; c; p r0", [3, 4]),
        ("b add if r0 % 2; ignore 1 1; c; p r0", [3]),
        ("watch total; ignore 1 3; c; p r0", [4]),
        ("c; b add; ignore 1 2; rc; p r0; rc; p r0", [3, 2]),
        ("c; watch total; ignore 1 1; rc; p r0", [4]),
        ("b add; b add; ignore 1 9; c; p r0", [1]),
        ("tbreak add; ignore 1 1; c; p r0; c; p r0", [2, 5]),
        ("b add; ignore 1 3; ignore 1 0; c; p r0", [1]),
        ("b 9; ignore 1 1; run; p r0", [5]),
    ],
)
def test_ignore(debug, commands, expected):
    done = debug(COUNTER, commands)
    assert (answers(done), done.stderr) == ([f"r0 = {number}" for number in expected], "")


def test_retype(debug):
    done = debug(ECHO, "step; 41; back; retype; step; 14; p r0; retype", piped=True)
    assert answers(done) == ["r0 = 14"] and "has read all that was typed" in done.stderr


def test_the_timeout_ends_a_script_whose_output_nobody_reads(tmp_path):
    (tmp_path / "loop.asm").write_text("CODE\nl: iprint 12\nbra l\n")
    (tmp_path / "go").write_text("continue\ncontinue\n")
    words = [sys.executable, "-P", "-m", "avm", "debug", "loop.asm", "--script", "go", "--timeout", "1"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.wait(timeout=60) == 4
        assert b"nothing read the output" in process.stderr.read()
