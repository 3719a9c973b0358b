"""The listing, the disassembler and the formatter, through the library."""

import json
import subprocess
import sys

import pytest

import asm

PROGRAM = 'INT\nt: [6] 7\nSTRING\ns: "a\\n"\nCODE\ngo:\ticopy s, r0 # first\nicopy 9000,r1\nbra go\n'


def test_listing():
    assert asm.listing(asm.assemble(PROGRAM, machine="ace")).splitlines() == [
        "address  contents  line  source",
        "                      1  INT",
        "      0  7            2  t: [6] 7",
        "      1  0",
        "      2  0",
        "      3  0",
        "    ...  to 5",
        "                      3  STRING",
        "      6  'a\\n'        4  s: \"a\\n\"",
        "                      5  CODE",
        "      0  31060080     6  go:     icopy s, r0 # first",
        "      1  31010081     7  icopy 9000,r1",
        "      2  2f400d81",
        "      3  2d432881",
        "      4  027ffffc     8  bra go",
        "",
        "kind  value  line  symbol",
        "code      0     6  go",
        "data      6     4  s",
        "data      0     2  t",
    ]


def test_a_listing_tells_data_from_the_code_that_follows_it():
    rows = asm.listing(asm.assemble("goto con go\nx con 7\ngo stop\n", machine="3aa")).splitlines()
    assert [row.split()[0] for row in rows[1 : rows.index("")]] == ["0", "1", "2"]


def statements(source):
    return [" ".join(line.partition("#")[0].split()) for line in source.splitlines() if line]


def test_disassembly_invents_labels_or_takes_the_maps():
    assembly = asm.assemble(PROGRAM, machine="ace")
    wide = ["icopy 1, r1", "ilshift 13, r1", "ior 808, r1"]
    assert statements(asm.disassemble(assembly.text)) == [
        *["INT", "7", "[5]", "STRING", '"a\\n"'],
        *["CODE", "L0:", "icopy 6, r0", *wide, "bra L0"],
    ]
    assert statements(asm.disassemble(assembly.text, map_text=assembly.map_text)) == [
        *["INT", "t: 7", "[5]", "STRING", 's: "a\\n"'],
        *["CODE", "go:", "icopy s, r0", *wide, "bra go"],
    ]


def test_an_edited_map_cannot_change_the_program():
    assembly = asm.assemble(PROGRAM, machine="ace")
    fields = json.loads(assembly.map_text)
    for symbol, change in zip(
        fields["symbols"], ({"name": "r0"}, {"value": 99}, {"name": "a b"}), strict=True
    ):
        symbol.update(change)
    source = asm.disassemble(assembly.text, map_text=json.dumps(fields))
    assert asm.assemble(source, machine="ace").text == assembly.text


def test_the_map_of_another_program_is_refused():
    other = asm.assemble("CODE halt", machine="ace")
    with pytest.raises(asm.Refused, match="another version"):
        asm.disassemble(asm.assemble(PROGRAM, machine="ace").text, map_text=other.map_text)


def test_formatting():
    messy = 'string\n  s :[ 2 ]"a  b" ,"c"#x\ncode\n   # note\ngo:ICOPY s,[ R1 ]\n  what  is this\n\n'
    assert asm.format_source(messy, machine="ace").splitlines() == [
        "STRING",
        's:              [2] "a  b", "c"         #x',
        "CODE",
        "        # note",
        "go:     icopy   s, [r1]",
        "  what  is this",
    ]


def test_the_library_loads_no_command_line_library():
    script = "import asm, sys; asm.assemble('CODE halt', machine='ace'); sys.exit('typer' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_an_invented_name_never_takes_a_real_one():
    assembly = asm.assemble("ASG L2 0\nEQU 0 L2\nEQU 0 end\nASG end 0\nHALT 0 0")
    source = asm.disassemble(assembly.text, map_text=assembly.map_text.replace('"end"', '"no name"'))
    assert "ASG L2x 0000" in source
    assert asm.assemble(source).text == assembly.text
