"""What Ace's instructions do at their edges, how it reads input, and what each fault says."""

import pytest

from tests.support import run_source

pytestmark = pytest.mark.parametrize("engine", ["interp", "native"])

# Cells 0 to 4, which r1 to r5 point at. The stack starts at 5.
PRELUDE = 'INT 7\nDOUBLE {x} {y}\nSTRING "{s}" "{t}"\nCODE\n' + "".join(
    f"icopy {cell}, r{cell + 1}\n" for cell in range(5)
)
FIRST_LINE = PRELUDE.count("\n") + 1


def run(code, engine, input="", x=2.5, y=-4, s="banana", t="an", **options):
    """`code` has a bar between its lines. In it N, X, Y, S and T stand for the five cells."""
    cells = {ord(name): f"[r{number}]" for number, name in enumerate("NXYST", 1)}
    source = PRELUDE.format(x=x, y=y, s=s, t=t) + code.translate(cells).replace("|", "\n")
    return run_source(source, input, engine=engine, **options)


@pytest.mark.parametrize(
    ("code", "cells", "output"),
    [
        ("inew S|iprint S|dnew N|dprint N|snew X|slen X, r0|iprint r0", {}, "000"),
        ("icopy 0x80000000, r0|iabs r0, r0|iprint r0", {}, "-2147483648"),
        ("dsub X, Y, N|dprint N", {}, "-6.5"),
        ("ddiv X, Y|dprint Y", {}, "-1.6"),
        ("dmul X, Y|dabs Y, N|dadd X, N|dcopy N, S|dprint S", {}, "12.5"),
        ("ddiv X, Y|dprint Y", {"x": 0}, "-inf"),
        ("ddiv X, Y|dprint Y|dtos Y, S|sprint S", {"x": 0, "y": "-0.0"}, "nannan"),
        ("dprint X|dprint Y", {"x": 0.1234567890123456, "y": -1e15}, "0.123456789012346-1e+15"),
        ("dtoi X, r0|iprint r0|dtoi Y, r0|iprint r0", {"x": 2147483647.9, "y": -2.9}, "2147483647-2"),
        ("itod -3, X|dprint X|itos N, S|sadd T, S|sprint S", {}, "-37an"),
        ("stoi S, r0|iprint r0|stod T, X|dprint X", {"s": " +010\\n", "t": "\\t-.5e1 "}, "10-5"),
        ("ssub T, S|sprint S", {}, "bana"),
        ("ssub S, T|sprint T", {}, "an"),
        ("smul 2, T|sprint T|smul 0, S|sprint S", {}, "anan"),
        ("slshift 2, S, T|sprint T|slshift 9, S|sprint S", {}, "nana"),
        ("srshift 2, S, T|sprint T|srshift 9, S|sprint S|srshift 0, T|sprint T", {}, "banabana"),
        ("slen S, r0|iprint r0|sindex 1, S, r0|iprint r0", {"s": "\\u00e9\\U0001f600"}, "2128512"),
        ("icopy 'x', r0|sinsert r0, 2, T|sinsert r0, 0, T|sprint T", {}, "xanx"),
        ("scopy S, T|sslice 1, 3, S|sprint S|sprint T|sslice 6, 6, T|sprint T", {}, "anbanana"),
        ("iprint sp|iprint fp|ipush sp|ipop r0|iprint r0", {}, "555"),
        ("call f|iprint sp|halt|f: ipush 1|iprint fp|isub 2, fp, r0|iprint [r0]|ret", {}, "765"),
    ],
)
def test_instructions(code, cells, output, engine):
    done = run(code, engine, **cells)
    assert (done.status, done.output) == ("halted", output)


@pytest.mark.parametrize(
    ("comparison", "cells", "taken"),
    [
        ("nop", {}, "bge ble beq"),
        ("icmp -1, N", {}, "blt ble bne"),
        ("icmp N, 1|isub 9, N", {}, "bgt bge bne"),
        ("dcmp X, Y", {}, "bgt bge bne"),
        ("dcmp X, Y", {"x": 0, "y": "-0.0"}, "bge ble beq"),
        ("ddiv X, X|dcmp X, X", {"x": 0}, "bne"),
        ("scmp S, T", {"s": "Z", "t": "a"}, "blt ble bne"),
        ("scmp S, T", {"s": "\\U00010000", "t": "\\uffff"}, "bgt bge bne"),
        ("scmp S, T", {"s": "an"}, "bge ble beq"),
    ],
)
def test_the_branches_that_a_comparison_takes(comparison, cells, taken, engine):
    branches = ("bgt", "bge", "blt", "ble", "beq", "bne")
    trials = (f"{branch} +2|bra +2|iprint {number}" for number, branch in enumerate(branches))
    output = run("|".join((comparison, *trials)), engine, **cells).output
    assert [branches[int(digit)] for digit in output] == taken.split()


@pytest.mark.parametrize(
    ("code", "input", "output"),
    [
        ("iread r0|iread N|iprint r0|iprint N", "\n\t+08\n\n -2147483648", "8-2147483648"),
        ("dread X|dread Y|dprint X|dprint Y", "3 -1.5e2", "3-150"),
        ("iread r0|sread S|sprint S", "1 \t\n next\n", " next"),
        ("iread r0|sread S|sprint S", "1  rest \nnext", "  rest "),
        ("sread S|sread T|sprint S|sprint T", "\r\nlast", "last"),
        ("iread r0|beof +2|iprint r0", "4", "4"),
        ("iread N|beof +2|halt|iprint N", " \n", "7"),
        ("dread X|beof +2|halt|dprint X", "", "2.5"),
        ("sread T|sread S|beof +2|halt|sprint S", "one\n", "banana"),
    ],
)
def test_input(code, input, output, engine):
    done = run(code, engine, input)
    assert (done.status, done.output, done.warnings) == ("halted", output, ())


def test_an_end_of_input_that_is_never_tested_gets_a_warning(engine):
    done = run("iread N", engine)
    (warning,) = done.warnings
    assert (done.status, done.value(0)) == ("halted", 7)
    assert "beof" in warning.help


# The last line faults.
@pytest.mark.parametrize(
    ("code", "given", "cause", "values"),
    [
        (
            "icopy 9, r0|inew [r0]",
            {},
            "address 9 is outside memory, which has the addresses 0 to 8",
            "r0 = 9",
        ),
        ("icopy 8, r0|dprint [r0]", {}, "cell 8 is unset, but a double is needed", "r0 = 8"),
        ("iadd X, r0", {}, "cell 1 holds a double, but an int is needed", "2.5"),
        ("dprint S", {}, "cell 3 holds a string, but a double is needed", "banana"),
        ("ipush 3|spop S", {}, "cell 5 holds an int, but a string is needed", "sp = 6"),
        ("imod r0, N", {}, "division by zero", "r0 = 0"),
        ("dpush X|dpush X|spush S|spush S|ipush 1", {}, "stack overflow: all 4 cells", "sp = 9"),
        ("ipush 1|ipush 1|ipush 1|call +0", {}, "stack overflow", "sp = 8"),
        ("dpop X", {}, "stack underflow", "sp = 5"),
        ("ret", {}, "stack underflow", "fp = 5"),
        ("icopy 8, r0|beq r0", {}, "jump to 8, outside the code, which has the addresses 0 to 7", "r0 = 8"),
        ("ipush -1|ipush 5|icopy sp, fp|ret", {}, "jump to -1, outside the code", "fp = 7"),
        ("iread r0", {"input": "0x10"}, "the input '0x10' is not an int", ""),
        ("iread r0", {"input": "1.0"}, "the input '1.0' is not an int", ""),
        ("iread r0", {"input": "2147483648"}, "'2147483648' does not fit a 32-bit int", ""),
        ("dread X", {"input": "nan"}, "the input 'nan' is not a number", ""),
        ("sread S|beof +1|sread S", {}, "input", ""),
        ("stoi S, r0", {"s": "1 2"}, "the string '1 2' is not an int", "r4 = 3"),
        ("stoi S, r0", {"s": "-2147483649"}, "does not fit a 32-bit int", "-2147483649"),
        ("stod S, X", {"s": ""}, "the string '' is not a number", "r4 = 3"),
        ("dtoi X, r0", {"x": 2**31}, "does not fit", "2147483648"),
        ("ddiv X, X|dtoi X, r0", {"x": 0}, "does not fit", "nan"),
        ("sindex 6, S, r0", {}, "index 6 is outside the string, whose length is 6", "banana"),
        ("sindex -1, S, r0", {}, "index -1 is outside the string", "banana"),
        ("sinsert 1, 7, S", {}, "index 7 is outside the string", "banana"),
        ("icopy 0xd800, r0|sinsert r0, 0, S", {}, "55296 is not the code point", "r0 = 55296"),
        ("icopy 0x110000, r0|sinsert r0, 0, S", {}, "1114112 is not the code point", "r0 = 1114112"),
        ("sslice 0, 7, S", {}, "from index 0 to 7 is outside the string", "banana"),
        ("sslice 3, 2, S", {}, "ends before it starts", "banana"),
        *((f"{name} -1, S", {}, "count -1 is negative", "banana") for name in ("smul", "slshift", "srshift")),
    ],
)
def test_a_fault_names_its_cause_its_line_and_the_values(code, given, cause, values, engine):
    done = run(code, engine, stack=4, **given)
    assert (done.status, done.error.line) == ("fault", FIRST_LINE + code.count("|"))
    assert cause in done.error.message
    assert values in " ".join(done.error.notes)


def test_a_fault_shows_the_chain_of_calls_and_keeps_the_output(engine):
    source = "CODE\nmain: iprint 1\ncall outer\nhalt\nouter: call inner\nret\ninner: idiv r0, r1\nret"
    done = run_source(source, engine=engine)
    assert (done.output, done.steps, done.error.line) == ("1", 3, 7)
    first, second = (note for note in done.error.notes if "called" in note)
    assert "outer" in first
    assert "prog.asm:5" in first
    assert "main" in second
    assert "prog.asm:3" in second


def test_a_damaged_frame_ends_the_chain_of_calls(engine):
    done = run("call f|f: isub 2, fp, r0|dnew [r0]|ret", engine)
    assert "holds a double" in done.error.message
    assert not [note for note in done.error.notes if "called" in note]
