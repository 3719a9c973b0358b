"""What holds for every Ace program."""

from itertools import accumulate

from hypothesis import given, settings
from hypothesis import strategies as st

import asm
from asm.languages.ace import widths
from asm.languages.ace.words import LEXICON
from asm.source import Line
from common.machines.ace import FORMS, ROWS, TYPES
from common.origin import Origin
from common.text import split_lines

DATA_LABELS = ("count", "L1", "Sp")  # L1 is also a name that the disassembler invents
CODE_LABELS = ("loop", "Ret", "end_2")

blank = st.sampled_from(["", " ", "\t", "  \xa0"])
comment = st.sampled_from(["", "", "#", ' # "a: b', "\t#  it's  "])
register = st.sampled_from(["r0", "R7", "r62", "sp", "FP"])
cell = st.builds("[{}{}]".format, blank, register)
small = st.integers(-32, 31).map(str) | st.sampled_from(DATA_LABELS)
large = st.integers(-8192, 8191).map(hex) | st.sampled_from([*CODE_LABELS, "' '", "'#'", "','", r"'\''"])
any_int = st.integers(-(2**31), 2**31 - 1).map(str) | large | small
double = st.floats(allow_nan=False, allow_infinity=False).map(repr)
character = st.characters(codec="utf-8").map(lambda c: f"\\U{ord(c):08x}" if c in '\0\r\n"\\' else c)
string = st.lists(character | st.sampled_from(" #,:\f"), max_size=6).map(lambda cs: f'"{"".join(cs)}"')
jump_target = st.sampled_from([*CODE_LABELS, "0", "+1", "-1", "99"]) | register


@st.composite
def instructions(draw):
    mnemonic = draw(st.sampled_from([*(row.mnemonic for row in ROWS), *["icopy", "bra"] * 8]))
    form, types = FORMS[mnemonic], TYPES[mnemonic]
    choices = [register | cell | small if type_ == "i" else cell for type_ in types]
    if form == "jump":
        choices = [jump_target]
    elif types.endswith("i") and form not in ("source", "compare"):
        choices[-1] = register | cell
    if form == "binary" and draw(st.booleans()):
        del choices[1]
    if types.startswith("i") and form != "target" and len(choices) < 3:
        choices[0] |= any_int if mnemonic == "icopy" else large
    spelling = draw(st.sampled_from([mnemonic, mnemonic.upper()]))
    return f"{spelling} " + f"{draw(blank)},{draw(blank)}".join(map(draw, choices))


@st.composite
def programs(draw):
    lines = []
    for section, label, value in zip(
        ("int", "DOUBLE", "String"), DATA_LABELS, (any_int, double, string), strict=True
    ):
        block = draw(st.sampled_from(["", "[ 6 ]"]))
        lines += [section, f"{label} :{block} " + ", ".join(draw(st.lists(value, max_size=3)))]
    code = [*draw(st.lists(instructions(), min_size=1, max_size=12)), ""]
    for label in CODE_LABELS:
        index = draw(st.integers(0, len(code) - 1))
        code[index] = f"{label}:{code[index]}"
    return "".join(draw(blank) + line + draw(comment) + "\n" for line in [*lines, "", "CODE", *code])


fragments = [*"\n\n\n  ,,::[]#\"'\\-x1\u201c", "INT", "DOUBLE", "STRING", "CODE\n", "code", "r1", "Halt"]
fragments += ["icopy ", "bra ", "dadd ", "halt", "x:", "[2]", "1.5", "9000", '"a"']
junk = st.lists(st.sampled_from(fragments), max_size=25).map("".join)


def outcome(text):
    """The object file, or None after errors that all name a line."""
    try:
        return asm.assemble(text, machine="ace").text
    except asm.Refused as refusal:
        assert all(diagnostic.line for diagnostic in refusal.diagnostics)
        return None


def comments(text):
    return [found for line in split_lines(text) if (found := Line(line, Origin("", 1), LEXICON).tail.strip())]


@given(programs())
def test_disassembling_and_assembling_again_gives_the_same_object_file(text):
    assembly = asm.assemble(text, machine="ace")
    assert outcome(asm.disassemble(assembly.text)) == assembly.text
    again = asm.assemble(asm.disassemble(assembly.text, map_text=assembly.map_text), machine="ace")
    assert again.text == assembly.text
    labels = [{symbol[:3] for symbol in each.source_map.symbols} for each in (assembly, again)]
    assert labels[0] <= labels[1]


def check_formatting(text):
    tidy = asm.format_source(text, machine="ace")
    assert asm.format_source(tidy, machine="ace") == tidy
    assert comments(tidy) == comments(text)
    assert outcome(tidy) == outcome(text)


@given(programs())
def test_formatting_is_idempotent_and_keeps_comments_and_meaning(text):
    check_formatting(text)


@settings(max_examples=400)
@given(st.sampled_from(["x: ", "INT ", "STRING\n", "CODE\n"]), junk)
def test_junk_gets_located_messages_and_survives_formatting(start, text):
    check_formatting(start + text)


@given(st.data())
def test_the_layout_is_that_of_widening_until_nothing_changes(data):
    # The first statement stands for all the code that brings the rest near the end of the large range.
    count = data.draw(st.integers(1, 12))
    narrow = [data.draw(st.integers(8175, 8192)), *[1] * count]
    targets = data.draw(st.dictionaries(st.integers(1, count), st.integers(0, count + 1)))
    lengths = None
    widened = narrow
    while widened != lengths:
        lengths = widened
        addresses = list(accumulate(lengths, initial=0))
        widened = [3 if i in targets and addresses[targets[i]] > 8191 else n for i, n in enumerate(narrow)]
    assert widths.addresses(narrow, [(target, index) for index, target in targets.items()]) == addresses
