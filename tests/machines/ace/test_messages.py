"""One mistake gives one message, which marks the place and offers the fix."""

import pytest

import asm
from common.limits import MAX_INSTRUCTIONS
from tests.support import ace_errors, marked

# The source, with | for a line end; the text that is marked; a part of the message or its help.
IN_CODE = [
    ("icpy 1, r0", "icpy", "did you mean icopy?"),
    ("mov 1, r0", "mov", "did you mean icopy?"),
    ("loop: bra lopo", "lopo", "did you mean loop?"),
    ("loop: bra Loop", "Loop", "did you mean loop?"),
    ("bra away", "away", "undefined label"),
    ("again nop|bra again", "again", "needs a colon"),
    ("again|bra again", "again", "needs a colon"),
    ("again; nop|bra again", "again;", "expected an instruction"),
    ("iprint: r1", ":", "takes no colon"),
    ("$x: bra x", "$x", "starts with a letter"),
    ("caf\xe9: bra caf\xe9", "\xe9", "U+00E9"),
    ("pc: nop", "pc", "is a register"),
    ("ret: bra ret", "ret", "is an instruction"),
    ("CODE: nop", "CODE", "is a section"),
    ("Halt: nop|Halt", "Halt", "write halt"),
    ("x: nop|x: bra x", "x", "line 2 defines it"),
    ("icopy pc, r0", "pc", "cannot be an operand"),
    ("icopy r64, r0", "r64", "r0 to r63"),
    ("icopy [r64], r0", "r64", "r0 to r63"),
    ("icopy 1 r0", "r0", "separated by commas"),
    ("icopy 1,, r0", ",", "expected an operand"),
    ("icopy 1, r0,", "", "the end of the line"),
    ("icopy [r1, r0", ",", "a closing ]"),
    ("icopy [], r0", "]", "expected a register"),
    ("icopy [5], r0", "[5]", "icopy 5, r0 then icopy [r0], r0"),
    ("x: iprint [x]", "[x]", "icopy x, r0 then iprint [r0]"),
    ("icopy [fp-3], r0", "[fp-3]", "without an offset"),
    ("icopy [fp + 3], r0", "[fp + 3]", "without an offset"),
    ("icopy r1+1, r0", "r1+1", "it takes instructions"),
    ("icopy #5, r0", "icopy", "write the number without it"),
    ("icopy $5, r0", "$5", "without the $"),
    ("icopy 1_0, r0", "1_0", "expected an operand"),
    ("icopy \u0663, r0", "\u0663", "arabic-indic digit three"),
    ("icopy \u20135, r0", "\u2013", "typographic dash"),
    ("icopy \u2018a\u2019, r0", "\u2018", "curly quote"),
    ("ha\u200blt", "ha\u200blt", "zero width space"),
    ("icopy 'ab', r0", "'ab'", "exactly one character"),
    ("icopy 1.5, r0", "1.5", "DOUBLE section"),
    ('sprint "hi"', '"hi"', "STRING section"),
    ("iprint r0 ; note", ";", "a comment starts with #"),
    ("// note|halt", "//", "a comment starts with #"),
    ("halt;", "halt;", "semicolon"),
    ("nop halt", "halt", "only one instruction"),
    ("ret 4", "4", "takes no operands"),
    ("iadd 1, r0, r1, r2", "r2", "2 or 3 operands"),
    ("sindex 1, [r0]", "sindex 1, [r0]", "3 operands, not 2"),
    ("bra [r1]", "[r1]", "icopy [r1], r0 then bra r0"),
    ("iadd r0, 1", "1", "last operand"),
    ("x: iread x", "x", "load its address first"),
    ("dadd [r0], r1", "r1", "write [r1]"),
    ("smul 2, 3, [r1]", "3", "needs a string"),
    ("iadd 32, r0, r1", "32", "icopy 32, r2"),
    ("iadd 8192, r0", "8192", "-8192 to 8191"),
    ("isub r0, 32, r1", "32", "-32 to 31"),
    ("icmp 100, 200", "200", "icopy 200"),
    ("sinsert 'a', 0, [r1]", "'a'", "icopy 'a'"),
    ("icopy 0x100000000, r0", "0x100000000", "32 bits"),
    ("bra +2097152", "+2097152", "jump to a label instead"),
    ("call 4194304", "4194304", "jump to a label instead"),
    ("INT: nop|bra INT_1|INT_1: halt", "INT", "is a section, so it cannot be a label"),
    ("nop|STRING:||halt", "STRING", "is a section, so it cannot be a label"),
    ("xor r1, r2", "xor", "did you mean ixor?"),
    ("ineg r1", "ineg", "no such operation"),
    ("icopy --5, r0", "--5", "one sign"),
    ("bra 4194304", "4194304", "0 to 4194303"),
    ("bra +2097152", "+2097152", "-2097152 to 2097151"),
    ("x: 5|icopy x, r0|bra x", "5", "INT section"),
]
IN_DATA = [
    ("INT x: 09", "09", "octal"),
    ("INT x: " + "9" * 5000, "9" * 5000, "32 bits"),
    ("INT x: 1.5", "1.5", "DOUBLE section"),
    ("INT x: 5;", "5;", "remove the semicolon"),
    ("INT x: 5 - 3", "-", "in parentheses"),
    ("INT x: 1,, 2", ",", "expected an int"),
    ("INT x: r1", "r1", "expected an int"),
    ("INT x: y", "y", "undefined label"),
    ("INT|x 5", "x", "needs a colon"),
    ("INT x: [-1]", "-1", "between 0 and"),
    ("INT n: 3 x: [n]", "n", "size as a number"),
    ("INT x: [3", "", "a closing ]"),
    ("INT x: [1] 1 2", "2", "has 1 cell,"),
    ("INT x: [3] 1,|2", ",", "next line"),
    ("INT x: [10] DOUBLE [16777207]", "[16777207]", "16,777,216"),
    ("DOUBLE x: 0x10", "0x10", "INT section"),
    ("DOUBLE x: none", "none", "written in decimal"),
    ("DOUBLE|x: 1.0|inx|2.5|3.5", "inx", "expected a double"),
    ("DOUBLE|x: 1.0|inx|2|3.5", "inx", "expected a double"),
    ("DOUBLE|x: 1.0|strng|2.5|3.5", "strng", "expected a double"),
    ("INT|x: 1|cod|y: 2|z: 3", "cod", "undefined label"),
    ('INT|x: 1|STRNG|[3] "a"|"b"', "STRNG", "did you mean STRING?"),
    ('STRING|x: "a"|INTT|1|2', "INTT", "did you mean INT?"),
    ("DOUBLE x: 1e999", "1e999", "too large"),
    ("STRING x: hello there", "hello", "double quotes"),
    ("STRING x: 'hello'", "'hello'", "double quotes"),
    (r'STRING x: "a\"', r'"a\"', "never closed"),
    ('STRING x: "', '"', "never closed"),
    ('STRING x: "a\u201d', "\u201d", "curly quote"),
    ("STRING x: \u201ca b, c\u201d", "\u201c", "curly quote"),
    (r'STRING x: "C:\data"', r"\d", "unknown escape"),
    (r'STRING x: "\u12"', r"\u", "4 hex digits"),
    (r'STRING x: "\x41BC"', r"\x41BC", "all the hex digits"),
    (r'STRING x: "\400"', r"\400", "larger than"),
    (r'STRING x: "\ud800"', r"\ud800", "not a Unicode character"),
    ('INT 1|STRNG|x: "a"|"b"', "STRNG", "did you mean STRING?"),
    (".data|x: 1", ".data", "did you mean INT?"),
    ("INT:|x: 1", ":", "takes no colon"),
    ("int:|x: 1|2", "1", "without a colon"),
    ("x: 1.5|2.5", "1.5", "the word DOUBLE"),
    ("INT x: 1|INT 2", "INT", "on line 1"),
    ('STRING "a"|INT x: 1|DOUBLE 1.0', "INT", "before STRING"),
]
WHOLE = [
    ("start: nop|bra start", "nop", "the word CODE"),
    ("INT 1|code:|nop|halt", "nop", "without a colon"),
    ("INT 1|CODE;|nop|halt", "CODE;", "did you mean CODE?"),
    ("INT x: 1|CODE|call x", "x", "it labels data, on line 1"),
    ("INT x: 1|CODE|x: bra x", "x", "duplicate"),
    ("INT [9000] x: 1|CODE|ipush x", "x", "at address 9000"),
    *(("CODE|" + text, *rest) for text, *rest in IN_CODE),
    *((text + "|CODE|icopy x, r0", *rest) for text, *rest in IN_DATA),
]


@pytest.mark.parametrize(("text", "place", "says"), WHOLE, ids=[text[:40] for text, *_ in WHOLE])
def test_one_mistake_one_message(text, place, says):
    (diagnostic,) = ace_errors(text.replace("|", "\n"))
    assert marked(diagnostic) == place
    assert says in f"{diagnostic.message} {diagnostic.help}"


@pytest.mark.parametrize(("text", "line"), [("", 1), ("# nothing", 1), ("INT 1\nCODE\nend:", 2)])
def test_no_code(text, line):
    (diagnostic,) = ace_errors(text)
    assert (diagnostic.line, diagnostic.message) == (line, "the program has no code")


def test_all_errors_come_in_the_order_of_the_file():
    found = ace_errors("INT 08, a, 09\nCODE\nbra b\nicpy\nbra b\nicmp c, d")
    assert [(each.line, marked(each)) for each in found] == [
        *[(1, "08"), (1, "a"), (1, "09")],
        *[(3, "b"), (4, "icpy"), (5, "b"), (6, "c"), (6, "d")],
    ]


def test_doubles_that_are_not_finite_reassemble():
    text = "# avm file\n0 4 0 1\n1.5\ninf\n-inf\nnan\n00000000\n"
    source = asm.disassemble(text)
    assert asm.assemble(source).text == asm.assemble(asm.format_source(source)).text == text
    assert "ddiv gives inf" in ace_errors(source, classic=True)[0].help


def test_the_form_of_a_message():
    assert str(ace_errors("INT max: 1\nCODE\n\ticopy  [max], r0", name="p.asm")[0]) == (
        "p.asm:3:9: error: a label cannot stand in brackets\n"
        "    3 |         icopy  [max], r0\n"
        "      |                ^^^^^\n"
        "   help: load its address first: icopy max, r0 then icopy [r0], r0"
    )


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("bra 2", "outside the code"),
        ("bra -1", "outside the code"),
        ("bra +2\nicopy 9000, r0\nhalt", "counts across"),
        ("imod 0, r1", "divides by zero"),
    ],
)
def test_warnings_are_errors_when_strict(text, says):
    (warning,) = asm.assemble("CODE\n" + text, machine="ace").warnings
    assert (warning.severity, warning.line) == ("warning", 2)
    assert says in warning.message
    assert [each.severity for each in ace_errors("CODE\n" + text, strict=True)] == ["error"]


def test_a_typo_among_thousands_of_labels_gets_its_suggestion():
    (diagnostic,) = ace_errors("CODE\n" + "".join(f"case{n}x: nop\n" for n in range(3000)) + "bra csae1234x")
    assert diagnostic.help == "did you mean case1234x?"


def test_junk_gets_a_bounded_number_of_messages():
    assert len(ace_errors("INT " + "08 " * 500 + "\nCODE halt")) == 20
    found = ace_errors("CODE\n" + "?\n" * 100_001)
    assert (len(found), found[-1].message) == (100_001, "giving up after 100,000 messages")


def test_the_limit_on_instructions_counts_words():
    (diagnostic,) = ace_errors("CODE\n" + "icopy 2000000000, r0\n" * (MAX_INSTRUCTIONS // 5 + 1))
    assert "limit of 2,097,151 instructions" in diagnostic.message
