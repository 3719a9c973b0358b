"""What 3AA programs compute, how they fault, and the options of a run."""

import pytest

import asm
import avm
from tests.support import ENGINES, ROOT, SAMPLES, command, load_source, run_source

LOWEST, HIGHEST = -(2**63), 2**63 - 1


def run(source, **options):
    return run_source(source, machine="3aa", **options)


@pytest.mark.parametrize(
    ("a", "operator", "b", "result"),
    [
        (HIGHEST, "+", 1, LOWEST),
        (LOWEST, "-", 1, HIGHEST),
        (2**32, "*", 2**32 + 3, 3 * 2**32),
        (-7, "/", 2, -3),
        (7, "/", -2, -3),
        (LOWEST, "/", -1, LOWEST),
        (-7, "%", 2, -1),
        (7, "%", -2, 1),
        (LOWEST, "%", -1, 0),
        (1, "<<", 63, LOWEST),
        (1, "<<", 65, 2),
        (1, "<<", -1, LOWEST),
        (-8, ">>", 1, -4),
        (-8, ">>", 64, -8),
        (-8, ">>>", 60, 15),
        (-8, ">>>", 0, -8),
        (12, "&", 10, 8),
        (12, "|", 10, 14),
        (12, "^", 10, 6),
        (5, "~", 3, -7),
    ],
)
def test_operators_agree_before_and_during_the_run(a, operator, b, result):
    source = f"adr late := val a {operator} val b\nstop\na con {a}\nb con {b}\nlate\n"
    ended = run(source + f"early con {a} {operator} con {b}")
    assert (ended.value("late"), ended.value("early")) == (result, result)


@pytest.mark.parametrize(
    ("comparison", "taken"),
    {
        "<": "100",
        "<=": "110",
        "==": "010",
        ">=": "011",
        ">": "001",
        "<>": "101",
        "!=": "101",
        ">>": "101",
    }.items(),
)
def test_comparisons_are_signed(comparison, taken):
    source = "if con {} {} con 0 then goto con end\nadr x := con 0\nend stop\nx con 1"
    assert "".join(str(run(source.format(a, comparison)).value("x")) for a in (-1, 0, 1)) == taken


@pytest.mark.parametrize(
    ("literal", "value"),
    [
        ("010", 10),
        ("+5", 5),
        ("- 5", -5),
        ("-0x10", -16),
        ("0XfF", 255),
        ("0xffffffffffffffff", -1),
        (str(LOWEST), LOWEST),
        ("'ä'", 228),
        ("'😀'", 0x1F600),
        ("' '", 32),
        ("'''", 39),
        ("'\"'", 34),
        ("'\\'", 92),
        ("'/'// comment", 47),
        ("5-con-3", 8),
    ],
)
def test_literals(literal, value):
    assert run(f"stop\nx con {literal}").output == f"x={value}\n"


def test_only_instructions_and_data_take_cells():
    source = (
        '// title\n\n7\nN := con end\nT con "a//\\n"\n10\tZähler\n 20 adr Zähler := con N\nend\xa0stop\ncon 9'
    )
    ended = run(source)
    assert (ended.output, ended.steps) == ("T=97\nZähler=7\n", 2)
    assert [ended.value(address) for address in range(10)] == [97, 47, 47, 92, 110, 7, None, None, 9, 0]


def test_names_differ_from_keywords_by_case():
    assert run("Stop adr Step := val Val\nstop\nStep\nVal con 4").output == "Step=4\nVal=4\n"


@pytest.mark.parametrize("order", [list, reversed])
def test_a_long_chain_of_constants(order):
    chain = [f"c{number} := con c{number + 1} + con 1" for number in range(5000)]
    assert run("\n".join([*order(chain), "c5000 := con 0", "stop", "x con c0"])).output == "x=5000\n"


@pytest.mark.parametrize("target", ["con x", "con -1", "val x", "val val x", "val 0", "val 99999"])
def test_a_goto_that_is_not_taken_cannot_fault(target):
    assert run(f"if con 1 < con 0 then goto {target}\nstop\nx con -1").status == "halted"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("instruction", "message"),
    [
        ("adr x := con 1 / val zero", "division by zero"),
        ("adr x := con 1 % con 0", "division by zero"),
        ("adr x := val 65536", "cannot read address 65536: it is outside memory"),
        ("adr x := val val x", "cannot read address -1: it is outside memory"),
        ("adr adr x := con 1", "cannot write address -1: it is outside memory"),
        ("adr 0x100000003 := con 1", "cannot write address 4294967299: it is outside memory"),
        ("adr x := val end", "cannot read cell 2 (end): it holds an instruction"),
        ("adr x := val val zero", "cannot read cell 0: it holds an instruction"),
        ("adr end := con 1", "cannot write cell 2 (end): it holds an instruction"),
        ("adr adr zero := con 1", "cannot write cell 0: it holds an instruction"),
        ("goto con x", "cannot jump to cell 3 (x): it holds no instruction"),
        ("goto con 500", "cannot jump to cell 500: it holds no instruction"),
        ("if con 0 == con 0 then goto val x", "cannot jump to address -1: it is outside memory"),
        ("adr adr free := con 1 , con 2", "the operator , must assign to PLOTTER, not to cell 99"),
    ],
)
def test_faults(instruction, message, engine):
    ended = run(f"nop\n{instruction}\nend stop\nx con -1\nzero\nfree con 99\nPLOTTER", engine=engine)
    assert (ended.status, ended.output, ended.steps, ended.error.line) == ("fault", "", 1, 2)
    assert ended.error.message.startswith(message)


@pytest.mark.parametrize(
    ("rest", "message", "help"),
    [
        ("", "ran past its end, to cell 1,", "put a stop"),
        ("x con 1", "ran into its data, at cell 1 (x),", "put a stop"),
        ("loop\nstop", "ran into its data, at cell 1 (loop),", "a label alone"),
    ],
)
def test_running_off_the_code_blames_the_last_instruction(rest, message, help):
    error = run(f"// title\nnop\n{rest}").error
    assert (error.line, message in error.message, help in error.help) == (2, True, True)


def test_memory_has_exactly_the_size_asked_for():
    source = "adr x := val 99\nstop\nx con 1"
    assert (run(source, memory=100).output, run(source, memory=99).status) == ("x=0\n", "fault")
    with pytest.raises(avm.Refused, match="more than the limit"):
        run(source, memory=2**24 + 1)


def test_memory_holds_the_program_at_least():
    assert run(f'adr x := val 70001\nstop\ncon "{"a" * 70000}"\nx').output == "x=97\n"
    ended = run("stop\nx con 1", memory=1)
    assert (ended.output, "--memory 1 is too small" in ended.warnings[0].message) == ("x=1\n", True)


@pytest.mark.parametrize(("line", "x", "warnings"), [(2, 3, 0), (3, 2, 0), (1, 3, 1), (5, 3, 1), (30, 3, 1)])
def test_start_line_counts_physical_lines(line, x, warnings):
    source = "// title\n30 adr x := con 1\n40 adr x := val x + con 2\nstop\nx"
    ended = run(source, start_line=line)
    assert (ended.value("x"), len(ended.warnings)) == (x, warnings)


def test_an_object_file_alone_knows_its_data_labels_but_no_lines():
    text = asm.assemble("nop\nadr x := con 4\nstop\nx\nPLOTTER").text
    assert (avm.run(text).output, avm.run(text).value("x")) == ("x=4\n", 4)
    with pytest.raises(avm.Refused, match="asm -g"):
        avm.run(text, start_line=2)


def test_a_fault_without_a_map_points_into_the_object_file():
    text = asm.assemble('con "ab"\nadr x := con 0x100000000\nadr x := con 1 / con 0\nx').text
    error = avm.run(text).error
    assert text.splitlines()[error.line - 1] == "14411000"
    assert error.notes[0].endswith("adr x := con 1 / con 0")


def test_step_only_pauses_a_debugger():
    program = load_source("step\nstop")
    assert (avm.run(program).steps, program.instructions[0].row.flow) == (2, "pause")


def test_the_final_lines_are_output_like_any_other():
    ended = run("stop\nfirst con 1\nsecond con 2", max_output=10)
    assert (ended.status, ended.output) == ("limit", "first=1\nse")


def test_the_watch_text_of_the_sample():
    done = command("avm", "gcd.asm", "--watch", "gcd.ctl", cwd=SAMPLES / "3aa")
    assert (done.stdout, done.stderr.splitlines()[0]) == ("", "The two numbers: A=21 and B=0")


def test_the_benchmark_loop_counts_the_primes():
    source = (ROOT / "benchmarks/loops/3aa.asm").read_text().replace("con 50000", "con 100")
    assert run(source, max_steps=5000).value("Primes") == 25
