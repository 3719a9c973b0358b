"""Constants, expressions, macros and includes, on every machine."""

import random

import pytest

import asm
import avm
from tests.support import SAMPLES, command


def assembled(source, **files):
    return asm.assemble(source, name="prog.asm", files={f"{name}.asm": text for name, text in files.items()})


def output(source, **files):
    """Also checks that the expanded and the formatted source are the same program."""
    assembly = assembled(source, **files)
    assert assembly.warnings == ()
    plain = asm.assemble(assembly.expanded, machine=assembly.machine)
    assert (plain.text, plain.expansion) == (assembly.text, None)
    stored = {f"{name}.asm": text for name, text in files.items()}
    tidy = asm.format_source(source, files=stored)
    assert assembled(tidy, **files).image.code == assembly.image.code
    assert asm.format_source(tidy, files=stored) == tidy
    result = avm.run(avm.load(assembly.text, map_text=assembly.map_text), engine="interp", max_steps=10_000)
    assert result.status == "halted", result.error
    return result.output


def errors(source, **files):
    with pytest.raises(asm.Refused) as refusal:
        assembled(source, **files)
    return refusal.value.diagnostics


def marked(found):
    return found.source_line[found.column - 1 :][: found.length]


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("(1 + 2 * 3)", 7),
        ("(10 - 3 - 2)", 5),
        ("(-7 / 2)", -3),
        ("(-7 % 2)", -1),
        ("(1 << 2 + 1)", 8),
        ("(6 & 3 == 3)", 0),
        ("(1 | 6 ^ 3 & 2)", 5),
        ("(~5 + !0 + !7)", -5),
        ("(3 > 2 > 1)", 0),
        ("(0 && 1 / 0)", 0),
        ("(2 || 1 / 0 && 1 % 0)", 1),
        ("(0 && 1 || 5)", 1),
        ("(N > 2 ? N : 1 / 0)", 3),
        ("(0 ? 1 : 0 ? 2 : 3)", 3),
        ("(0x10 + 010 + 'a' + '\\n' + ')' + '#')", 207),
        ("(0xffffffff)", -1),
        ("(-2147483648)", -2147483648),
        ("((1 << 40) >> 30)", 1024),
        ("-N", -3),
        ("-(N - 5)", 2),
        ("N+1", 4),
        ("N-(N * 2)+1", -2),
        ("2+N", 5),
    ],
)
def test_expressions_are_those_of_c(expression, value):
    assert output(f"CODE\nicopy {expression}, r1 # (no expression\niprint r1\n.EQU N, 3\n") == str(value)


def test_random_expressions_agree_with_python():
    """For these operators, both languages have the same precedence and the same results."""
    choose = random.Random(13)

    def expression(depth):
        if not depth:
            return f"{choose.choice(['', '-', '~', '- -'])}{choose.randrange(20)}"
        text = f"{expression(depth - 1)} {choose.choice('+-*&|^')} {expression(choose.randrange(depth))}"
        return f"({text})" if choose.random() < 0.3 else text

    texts = [f"(({expression(4)}) & 0xffff)" for _ in range(200)]
    assert list(assembled("INT\n" + "\n".join(texts) + "\nCODE halt").image.ints) == list(map(eval, texts))


@pytest.mark.parametrize(
    ("source", "printed"),
    [
        (".equ N, 2\nINT t: t +1 'a'+2 'a'+N\nCODE icopy t+5, r1\niprint [r1]\n", "2"),
        ("INT t: 1 2 3\nend: end-t end-1\nCODE icopy end, r1\niprint [r1]\n", "3"),
        (".equ E5, 1\n.equ e5, 1\nDOUBLE d: 1.e5 1e+5 (e5 + 1)\nCODE icopy d+2, r1\ndprint [r1]\n", "2"),
        (".equ SKIP, 2\nCODE bra +SKIP\niprint 1\nbra end-1\niprint 2\niprint 3\nend: halt\n", "3"),
        ("CODE icopy (end + 100000), r1\niprint r1\nend: halt\n", "100004"),
        (".equ SIZE, (b - a)\nINT a: [5]\nb: 0\nCODE iprint (100 / SIZE)\n", "20"),
        ("INT Call: 4 5\nCODE icopy Call+1, r1\niprint [r1]\n", "5"),
        ('.equ N, 1\nSTRING s: "N (N) s+1"\nCODE icopy s, r1\nsprint [r1]\n', "N (N) s+1"),
    ],
)
def test_labels_and_constants_in_ace(source, printed):
    assert output(source) == printed


@pytest.mark.parametrize(
    ("source", "printed"),
    [
        # The label in the argument is the caller's, though the body has one of that name.
        (".macro m to\nbra to\nx: iprint 1\n.endm\nCODE m x\niprint 2\nx: iprint 3\n", "3"),
        (".macro here name\nname: iprint 1\n.endm\nCODE\nbra x\niprint 2\nhere x\n", "1"),
        (".macro m\nbra x\niprint 1\nx: .endm\nCODE\nm\nx_1: m\nx_2: iprint 2\n", "2"),
        (".macro m a, b\niprint a\niprint b\n.endm\nCODE\n.equ a, 1\n.equ b, 2\nm b, a # a, b\n", "21"),
        (".macro m c, d\niprint c\niprint d\n.endm\nCODE\nm ',', (1 ? 2 : 3)\n", "442"),
        (".macro twice f\nf\nf\n.endm\nCODE\ntwice twice iprint 7\n", "7777"),
        (".macro a\nb\n.endm\n.macro b\niprint 1\n.endm\nCODE\na\n", "1"),
        (".macro m n\niprint (n * 2)\niprint n+1\n.endm\n.equ N, 3\nCODE\nm N+1\nm -4\n", "85-8-3"),
        (".macro def n, v\n.equ n, v\n.endm\ndef A, 4\nCODE iprint A\n", "4"),
        (
            '.macro say t\nSTRING s: t\nCODE icopy s, r0\nsprint [r0]\n.endm\nCODE\nsay "a, b"\nsay "#"\n',
            "a, b#",
        ),
        (".macro begin\nCODE\n.endm\nINT x: 1\nbegin\niprint 2\n", "2"),
        (".macro m, a\niprint a\n.endm\nCODE\nm 5\n", "5"),
        (".macro m R1\niprint R1\n.endm\nCODE\nm 5\n", "5"),
    ],
)
def test_macros_in_ace(source, printed):
    assert output(source) == printed


def test_a_use_may_share_its_line_with_a_section_name():
    assert output(".macro m n\niprint n\n.endm\nCODE first: m 4\n") == "4"


@pytest.mark.parametrize(
    ("source", "printed"),
    [
        (
            ".macro down n\nLOAD n\nrepeated: STORE temp\nWRITE temp\nSUB 1\nBRPOS repeated\n.endm\n"
            "first: down 2\ndown (K - 2)\nSTOP\ntemp 0\n.equ K, 3\n",
            "2\n1\n1\n",
        ),
        (".macro show n\nWRITE v\nv n\n.endm\nshow 4\nshow -K\nSTOP\n.equ K, 5\n", "4\n-5\n"),
        (
            ".macro inc f\nadr f := val f + con STEP\n.endm\n.equ STEP, (1 << 1)\n"
            "loop inc x\nif val x < con 5 then goto con loop\nstop\nx\n",
            "x=6\n",
        ),
        (
            ".macro up v\nN := con 2\nagain adr v := val v + con N\n.endm\n"
            "1 goto con there\n2 up x\n3 there up x\n4 stop\n5 x con ('a' - 97)\n",
            "x=2\n",
        ),
        (
            ".macro show n\nMOV 0000 0000\nEQU 0000 on\nHALT 0000 0000\nASG on 0000\nPRNT n 0000\n"
            ".endm\nDEF x (N + 1)\nshow x\nshow N\nHALT 0000 0000\n.equ N, 4 ; four\n",
            "5\n4\n",
        ),
    ],
)
def test_other_machines(source, printed):
    assert output(source) == printed


def test_scc150_counts_the_lines_of_the_expanded_program():
    source = (
        ".equ END, 4\n.macro show r\n# one line\nPRT r\n.endm\nJMP END\nshow REGA\nSET REGB 1\nshow REGB\n"
    )
    expanded = "JMP 4\n# one line\nPRT REGA\nSET REGB 1\n# one line\nPRT REGB\n"
    assert assembled(source).text == asm.assemble(expanded).text


LIBRARY = 'STRING bar: "|"\nINT one: 1\nCODE\nline: icopy bar, r0\nsprint [r0]\nret\n'


@pytest.mark.parametrize(
    ("source", "files", "printed"),
    [
        ('.include "lib.asm"\nINT x: 5\nCODE iprint 1\ncall line\nhalt\n', {"lib": LIBRARY}, "1|"),
        ('.include "lib.asm"\nCODE# the end is no halt\ncall line\niprint 1\n', {"lib": LIBRARY}, "|1"),
        ('INT x: 5\n.include "lib.asm"\n6\nCODE call line\nhalt\n', {"lib": LIBRARY}, "|"),
        ('CODE iprint 1\n.include "a.asm"\niprint 3\n', {"a": "CODE iprint 2\nINT 9\n"}, "123"),
        ('CODE\n.include "a.asm"\n', {"a": '.include "prog.asm"\n.include "./a.asm"\niprint 1\n'}, "1"),
        ('.include "a.asm"\niprint 2\n', {"a": "INT 1\nCODE iprint 1\n"}, "12"),
        ('.macro use f\n.INCLUDE f\n.endm\nCODE\nuse "a.asm"\nuse "a.asm"\n', {"a": "iprint 1\n"}, "1"),
        ('.include "a.asm"\ngo\n', {"a": ".macro go\nWRITE 3\nSTOP\n.endm\n"}, "3\n"),
    ],
)
def test_includes(source, files, printed):
    assert output(source, **files) == printed


@pytest.mark.parametrize(
    ("source", "line", "mark", "words"),
    [
        (".equ\nCODE nop", 1, "", "expected the name of the constant"),
        (".equ N 3\nCODE iprint N", 1, "3", "expected a comma"),
        (".equ N,\nCODE iprint N", 1, "", "expected a number or a name"),
        ("N: .equ 3\nCODE nop", 1, ".equ", "stands after .equ"),
        (".equ r1, 3\nCODE nop", 1, "r1", "reserved"),
        (".equ N, 1\n.equ N, 1\nCODE nop", 2, "N", "line 1 defines it already"),
        (".equ N, 1\nCODE\nN: nop", 3, "N", "line 1 defines it as a constant"),
        (".equ N, 1.5\nCODE iprint N\niprint N", 1, "1.5", "not a number"),
        ("CODE\niadd 1, r1 ; a well-known step (or two)", 2, ";", "a comment starts with #"),
        ("LOAD 1 // load (one)\nSTOP", 1, "// load (one)", "'// load (one)'"),
        ("INT 4(5)\nCODE halt", 1, "4(5)", "expected an int"),
        ("INT (4)(5)\nCODE halt", 1, "(4)(5)", "'(4)(5)'"),
        ("DOUBLE (4).5\nCODE halt", 1, "(4).5", "expected a double"),
        ("CODE iprint r(1)", 1, "r(1)", "expected an operand"),
        ("STRING s: \u201cwell (done)\u201d\nCODE halt", 1, "\u201c", "curly quote"),
        (".equ N, N\nCODE iprint N", 1, "N", "circular"),
        (".equ SIZE, 1\nCODE iprint (SIEZ + 1)", 2, "SIEZ", "did you mean SIZE?"),
        ("CODE iprint (1 / (2 - 2))", 1, "/", "division by zero"),
        ("CODE iprint (1 << -1)", 1, "<<", "negative"),
        ("CODE iprint (1 << 9999999999)", 1, "<<", "too large"),
        ("CODE iprint (1 + 2", 1, "", "closing )"),
        ("CODE iprint " + "(" * 999 + "1" + ")" * 999, 1, "(", "nested"),
        ("CODE icopy (1 << 31), r1", 1, "(1 << 31)", "does not fit 32 bits"),
        (".equ N, 3\nCODE icopy N,    nowhere", 2, "nowhere", "last operand"),
        (".equ N, 3\nCODE icopy [fp-N], r1", 2, "[fp-N]", "isub N, fp, r1"),
        ("INT a: 1\nb: [(a + 1)] 1 2 3\nCODE nop", 2, "(a + 1)", "cannot depend on a label"),
        (".equ N, a\nINT a: 1\nb: [N]\nCODE nop", 3, "N", "cannot depend on a label"),
        ("CODE icopy (end == 1 ? 100000 : 0), r1\nend: halt", 1, "(end == 1 ? 100000 : 0)", "never settle"),
        ("LOAD (x + 1)\nSTOP\nx 0", 1, "x", "undefined constant"),
        (".macro m\nCODE nop", 1, ".macro", "never ended"),
        (".macro m\nnop\n.endmacro\nCODE m", 3, ".endmacro", "write .endm"),
        (".macro m a\niprint \\b\n.endm\nCODE m 1", 2, "\\b", "declares no parameter b"),
        (".macro m\nx: nop\n.endm\nCODE m\nbra x", 5, "x", "known only there"),
        (".equ SIZE, 1\nCODE iprint size", 2, "size", "did you mean SIZE?"),
        (".equ N, 1\nSET REGA n\nPRT REGA", 2, "n", "did you mean N?"),
        ("go\nstop\n.macro go\nadr 9 := con 1\n.endm", 1, "go", "before its definition"),
        (".macro m\n.macro n\n.endm\n.endm\nCODE nop", 2, ".macro", "cannot define another"),
        ("CODE nop\n.endm", 2, ".endm", "out of place"),
        (".macro iadd\n.endm\nCODE nop", 1, "iadd", "reserved"),
        (".macro m a b\n.endm\nCODE\nm 1, 2", 1, "b", "comma"),
        (".macro m a, a\n.endm\nCODE nop", 1, "a", "two parameters"),
        (".macro m\n.endm\n.macro m\n.endm\nCODE nop", 3, "m", "line 1 defines it already"),
        (".macro m a\n.endm\nCODE\nm 1, 2", 4, "m", "takes 1 argument, not 2"),
        (".macro m a, b\n.endm\nCODE\nm 1,", 4, "", "missing"),
        ("CODE\nm 1\n.macro m a\nnop\n.endm", 2, "m", "before its definition"),
        (".macro swap\nnop\n.endm\nCODE\nsawp", 5, "sawp", "did you mean swap?"),
        (".macro m\nx: isbu 1, r1\n.endm\nCODE\nm\nm\nm", 2, "isbu", "did you mean isub?"),
        (".macro m x\nx: nop\n.endm\nCODE\nm a\nm a", 2, "x", "line 5 defines it already"),
        ("CODE nop\n.include lib.asm", 2, "lib.asm", "double quotes"),
        ('CODE call f\n.include "gone.asm"', 2, "gone.asm", "cannot find"),
        ('.include "gone.asm"\nm 1', 1, "gone.asm", "cannot find"),
        ('CODE nop\n.inclde "a.asm"', 2, ".inclde", "did you mean .include?"),
        ('CODE nop\n.loc "a.c"', 2, "", "expected a number"),
        ('CODE nop\n.loc "a.c" -1', 2, "-1", "1 or more"),
        (".macro d\nINT 1\n.endm\nCODE nop\nd\nINT 2", 6, "INT", "must come before CODE"),
    ],
)
def test_a_mistake_gets_one_message_at_its_place(source, line, mark, words):
    (found,) = errors(source)
    assert (found.file, found.line, marked(found)) == ("prog.asm", line, mark)
    assert words in str(found)


def test_a_message_names_the_way_to_its_line():
    (found,) = errors('CODE\nx: nop\n.include "a.asm"\n', a=".macro m name\nname: nop\n.endm\n\nm x\n")
    assert str(found).splitlines() == [
        "a.asm:2:1: error: duplicate label 'x': line 2 of prog.asm defines it already",
        "    2 | name: nop",
        "      | ^^^^",
        "   note: here the line reads: x: nop",
        "   note: a.asm:5: the macro m is called here",
        "   note: prog.asm:3: a.asm is included here",
        "   help: give one of them another name",
    ]


def test_a_fault_names_the_body_the_use_and_the_compilers_line():
    source = '.macro m\nidiv r1, r1\n.endm\nCODE\n.loc "p.asm" (1 + 1)\nm\n'
    assembly = assembled(source, p="one\n  two\n")
    error = avm.run(avm.load(assembly.text, map_text=assembly.map_text)).error
    assert (error.file, error.line) == ("prog.asm", 2)
    assert error.notes[:2] == ("prog.asm:6: the macro m is called here", "compiled from p.asm:2: two")


def test_the_map_knows_where_each_line_starts():
    source = '.macro m\nnop\nnop\n.endm\nCODE\n.loc "p.c" 7\nm\nm\n.include "a.asm"\n.loc "p.c" 0\nhalt\n'
    assembly = assembled(source, a="\nnop\n")
    source_map = avm.load(assembly.text, map_text=assembly.map_text).source_map
    assert source_map == assembly.source_map
    assert source_map.starts("prog.asm") == {2: [0, 2], 3: [1, 3], 7: [0], 8: [2], 9: [4], 11: [5]}
    assert (source_map.starts("a.asm"), source_map.starts("p.c")) == ({2: [4]}, {7: [0]})


def test_the_listing_shows_what_each_use_and_include_gave():
    assembly = assembled('.macro m n\nx: iprint n\n.endm\nCODE\nm 1\n.include "a.asm"\n', a="halt\n")
    rows = [row.split() for row in asm.listing(assembly).splitlines()]
    assert rows[5:] == [
        ["5", "m", "1"],
        ["0", f"{assembly.image.code[0]:08x}", "+2", "x_1:", "iprint", "1"],
        ["6", ".include", '"a.asm"'],
        ["1", f"{assembly.image.code[1]:08x}", "a.asm:1", "halt"],
        [],
        ["kind", "value", "line", "symbol"],
        ["code", "0", "+2", "x_1"],
    ]


def doubling(leaf, first="", second=""):
    steps = (f".macro m{n + 1} a\nm{n} {first or 'a'}\nm{n} {second or 'a'}\n.endm\n" for n in range(60))
    return f".macro m0 a\n{leaf}.endm\n{''.join(steps)}CODE nop\nm60 1\n"


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (doubling("nop\n"), "limit of 2,097,151"),
        (doubling(""), "limit of 2,097,151 calls"),
        (doubling("x: iprint a\n", "(a + 1)", "(a + 22)"), "limit of"),
        (doubling("", "(a + a)").replace("m60 1", "m18 1"), "65,536 characters"),
        (doubling("#" + "long " * 9999 + "\n").replace("m60 1", "m12 1"), "64 MiB"),
        (".macro twice s\ns\ns\n.endm\nCODE\n" + "twice " * 50 + "nop\n", "limit of"),
        (doubling("nop\n").replace("m60 1", "m19 1\n" * 9), "limit of"),
        (doubling("HALT 0000 0000\n").replace("CODE nop\nm60", "m19"), "20,000 memory cells"),
        (doubling("x DAT a\n").replace("CODE nop\nm60", "INP\nHLT\nm19"), "100 memory cells"),
        (doubling("PUTS\n").replace("CODE nop\nm60", ".ORIG x3000\nm19"), "65,536 memory cells"),
        (doubling("nop\n", "a m0", "a m1"), "limit of"),
        (
            doubling("nop\n", "(a+1), (b+c), c", "b, (c*22), (a+333)")
            .replace(" a\n", " a, b, c\n")
            .replace("m60 1", "m25 1, 2, 3"),
            "limit of",
        ),
        (".macro m\nm\nm\n.endm\nCODE\nm\n", "64 deep"),
    ],
    ids=range(13),
)
def test_an_explosion_is_refused_without_being_carried_out(source, words):
    (found,) = errors(source)
    assert words in found.message


def test_one_long_argument_does_not_count_for_the_short_ones():
    macro = ".macro m a, b\n" + "a\n" * 40 + ".endm\n"
    uses = f"m {'0' * 50_000}, 1\n" + f"m 1, {'0' * 50_000}\n" * 40
    assert len(assembled(f"{macro}INT\n{uses}CODE halt").image.ints) == 41 * 40


def test_nesting_may_be_64_deep():
    def nested(depth):
        return (
            ".macro m1\niprint 1\n.endm\nCODE\n"
            + "".join(f".macro m{n + 1}\nm{n}\n.endm\n" for n in range(1, depth))
            + f"m{depth}\n"
        )

    assert output(nested(64)) == "1"
    assert "64 deep" in errors(nested(65))[0].message


def test_a_long_chain_of_constants():
    chain = "".join(f".equ C{n}, C{n + 1} + 1\n" for n in range(3000))
    assert assembled(f"{chain}.equ C3000, 0\nINT C0\nCODE halt").image.ints[0] == 3000


@pytest.mark.parametrize(
    ("source", "lacking"),
    [
        (".equ N, 3\nCODE iprint N\niprint N", [".equ"]),
        ("CODE iprint (3)", ["expressions"]),
        ("INT t: t+1\nCODE nop", ["expressions"]),
        (".macro m\nWRITE 1\n.endm\nm\nm\nSTOP", [".macro", ".endm"]),
        ('INP\n.loc "a.c" 1\nHLT', [".loc"]),
        ("x con (1 + 2)\nstop", ["expressions"]),
    ],
)
def test_classic_has_none_of_it(source, lacking):
    with pytest.raises(asm.Refused) as refusal:
        asm.assemble(source, classic=True)
    assert [found.message for found in refusal.value.diagnostics] == [
        f"the course's own assembler has no {what}, so --classic has none either" for what in lacking
    ]


def test_the_commands_look_beside_the_file_and_then_in_each_folder(tmp_path):
    files = {
        "src/prog.asm": 'CODE\n.include "a.asm"\n.include "b.asm"\n',
        "src/a.asm": "iprint 1\n",
        "lib/a.asm": "iprint 9\n",
        "lib/b.asm": '.include "deep/c.asm"\n',
        "lib/deep/c.asm": "iprint 2\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    expanded = command("asm", "--expand", "-I", "lib", "src/prog.asm", cwd=tmp_path)
    assert expanded.stdout == "CODE\niprint 1\niprint 2\n"
    refused = command("asm", "-I", "lib", "src/prog.asm", "-o", "lib/b.asm", cwd=tmp_path)
    assert "would replace the source" in refused.stderr


def test_the_sample_with_a_library():
    table = SAMPLES / "directives/table.asm"
    assert command("avm", table) == (0, table.with_suffix(".out").read_text(), "")
