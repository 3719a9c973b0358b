"""3AA's encoding, disassembler and formatter, and all of them on junk."""

import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import asm
import avm
from common.isa import Instruction, Operand
from common.machines.three_address import ISA, ROWS, build_image, is_assignment, operand_count
from tests.random_programs.three_address import program
from tests.support import SAMPLES, run_source

seeded = settings(derandomize=True, deadline=None, max_examples=100, database=None)

SOURCES = {path.stem: path.read_text() for path in sorted(SAMPLES.glob("3aa/*.asm"))}
SOURCES |= {f"random{seed}": program(random.Random(seed))[0] for seed in range(10)}
SOURCES["clash"] = "L1 con 1\ngoto con 1\ngoto con 0\ngoto con 99\nL1_ := con 1"
KEYWORDS = ["adr", "con", "val", "if", "then", "goto", "stop", "nop", "PLOTTER"]
WORDS = [*KEYWORDS, ":=", ">>", "0x", "'a'", '"t"', "//c", *"xy07:=+-/,$<'\"²\t"]

values = st.integers(-(2**63), 2**63 - 1) | st.sampled_from([2**31 - 1, 2**31, -(2**31), -(2**31) - 1])
junk = st.lists(st.lists(st.sampled_from(WORDS), max_size=7).map(" ".join), max_size=5).map("\n".join)


@st.composite
def instructions(draw):
    row = draw(st.sampled_from(ROWS))
    modes = [draw(st.sampled_from(["con", "val", "val val"])) for _ in range(operand_count(row))]
    if is_assignment(row):
        modes[0] = "adr adr" if row.group == "plotter" else draw(st.sampled_from(["adr", "adr adr"]))
    return Instruction(row, tuple(Operand(mode, draw(values)) for mode in modes))


@seeded
@given(instructions(), st.lists(instructions() | values, max_size=8))
def test_any_cells_survive_encoding_and_disassembly(first, rest):
    cells = [0, first, *rest]
    has_floats = any(cell.row.group == "float" for cell in cells if isinstance(cell, Instruction))
    image = build_image(cells, {0: "PLOTTER"}, has_floats)
    decoded = zip(ISA.decode(image), ISA.cells(image), strict=True)
    assert [instruction or value for instruction, value in decoded] == cells
    assert asm.assemble(asm.disassemble(ISA.write(image))).text == ISA.write(image)


@pytest.mark.parametrize("name", SOURCES)
def test_disassembly_assembles_to_the_same_file(name):
    assembly = asm.assemble(SOURCES[name])
    for map_text in (None, assembly.map_text):
        assert asm.assemble(asm.disassemble(assembly.text, map_text=map_text)).text == assembly.text


def test_disassembly_takes_names_from_a_map():
    assembly = asm.assemble("N := con 2 * con 4\ntop adr x := con N\ngoto con top\nx con top")

    def statements(map_text):
        text = asm.disassemble(assembly.text, map_text=map_text)
        return [" ".join(line.partition("//")[0].split()) for line in text.splitlines()]

    assert statements(None) == ["L0 adr x := con 8", "goto con L0", "x con 0"]
    assert statements(assembly.map_text) == ["N := con 8", "top adr x := con N", "goto con top", "x con top"]


@pytest.mark.parametrize("numbers", [False, True])
@pytest.mark.parametrize("name", SOURCES)
def test_formatting_keeps_the_program_and_its_lines(name, numbers):
    tidy = asm.format_source(SOURCES[name], line_numbers=numbers)
    before, after = asm.assemble(SOURCES[name]), asm.assemble(tidy)
    assert (after.text, after.source_map.code_lines) == (before.text, before.source_map.code_lines)
    assert asm.format_source(tidy, line_numbers=numbers) == tidy
    assert asm.format_source(tidy) == asm.format_source(SOURCES[name])


def test_formatting_replaces_line_numbers():
    source = "5 // title\n10 top if val x!=con- 0x1 then goto con top//why\n"
    source += "20\n\t// note\n30 what now ?\nx con ' '\n\n"
    tidy = [
        "// title",
        "top         if val x != con -0x1 then goto con top      //why",
        "",
        "            // note",
        "30 what now ?",
        "x           con ' '",
    ]
    assert asm.format_source(source).splitlines() == tidy
    numbered = [line if "?" in line else f"{n}  {line}".rstrip() for n, line in enumerate(tidy, 1)]
    assert asm.format_source(source, line_numbers=True).splitlines() == numbered


@seeded
@given(junk, st.booleans())
def test_junk_gets_located_messages_and_survives_formatting(text, numbers):
    def outcome(source):
        try:
            return asm.assemble(source, machine="3aa").text
        except asm.Refused as refusal:
            assert all(found.line for found in refusal.diagnostics)
            return [(found.line, found.message) for found in refusal.diagnostics]

    source = f"stop\n{text}"
    tidy = asm.format_source(source, machine="3aa", line_numbers=numbers)
    assert outcome(tidy) == outcome(source)
    assert tidy.count("//c") == source.count("//c")
    assert asm.format_source(tidy, machine="3aa", line_numbers=numbers) == tidy


def test_a_damaged_object_file_is_refused_or_still_sound():
    rng, lines, sound = random.Random(1), asm.assemble(SOURCES["rainbow"]).text.splitlines(), 0
    for _ in range(100):
        damaged, at = list(lines), rng.randrange(2, len(lines))
        column = rng.randrange(len(lines[at]))
        damaged[at] = lines[at][:column] + rng.choice("0123458f") + lines[at][column + 1 :]
        text = "\n".join(damaged) + "\n"
        with suppress(avm.Refused):
            avm.run(text, max_steps=200)
            sound += 1
            assert avm.load(asm.assemble(asm.disassemble(text)).text).image == avm.load(text).image
    assert 10 < sound < 90


def test_random_programs_use_every_instruction_and_mostly_run_long():
    sources = [program(random.Random(seed))[0] for seed in range(20)]
    used = {cell.row for source in sources for cell in ISA.decode(asm.assemble(source).image) if cell}
    assert used == set(ROWS)
    assert sum(run_source(source, max_steps=1000).status == "limit" for source in sources) >= 15
