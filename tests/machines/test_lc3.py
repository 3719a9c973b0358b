"""The LC-3: untidy source, its usual mistakes, and its object files."""

import pytest

import asm
import avm
from tests.described.describing import words
from tests.support import ENGINES, command, run_source


def source(lines):
    """A | ends a line. A ^ at the start says that the text has its own .ORIG."""
    return (lines[1:] if lines[0] == "^" else f".ORIG x3000|{lines}|.END").replace("|", "\n")


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("add r1 r1 #1|ADD, R1,,R1 , 1,|ADD R1,R1,#+1;c", "1261 1261 1261"),
        ("ADD R1,R1,x-A|ADD R1,R1,-xA|ADD R1,R1,b-1", "1276 1276 127f"),
        (".FILL x-30|.FILL #65535|.FILL -32768|.FILL 0x10|.fill B101|.FILL ';'", "ffd0 ffff 8000 10 5 3b"),
        ("BRz Loop:|LOOP:: HALT|a : b:RET", "400 f025 c1c0"),
        ("BRnzp #-1|BR x1|LD R0 #-3|JSR 1", "fff e01 21fd 4801"),
        ("LD R0, ASCII-0|ASCII-0 .FILL x30", "2000 30"),
        ("LD R0, A-C|A-C .FILL 1|A .FILL A+1|C .FILL C-1", "2000 1 3003 3002"),
        ("LD R0, año|año .FILL done?|done? .FILL R1'|R1' .FILL 1st|1st", "2000 3002 3003 3004"),
        ("x .FILL b|b .FILL b2|b2 .FILL R8|R8 .FILL N|N .FILL PC|PC", "3001 3002 3003 3004 3005"),
        ('OUT .FILL 1|LD R0 OUT|OUT|STR .STRINGZ ""|LEA R0 STR', "1 21fe f021 0 e1fe"),
        ("BR RET|RET:|RET|END HALT|BR END", "e00 c1c0 f025 ffe"),
        ("STRING|.FILL STRING|CODE|BR CODE|STOP|.FILL STOP", "3000 fff 3002"),
        (r""".STRINGZ "a;'\"\q\e" ; it's "x""", "61 3b 27 22 5c 71 1b 0"),
        ('.STRINGZ"é"|.BLKW x2', "c3 a9 0 0 0"),
        ("HALT|.ORIG x4000|.FILL 1|.END|.ORIG x5000|.FILL (1+1)", "f025 1 2"),
        ("^.ORIG 3000|HALT|.END", "f025"),
        ("^MAIN:.orig #12288|BR MAIN|.end|.END", "fff"),
    ],
)
def test_untidy_source(lines, expected):
    assembly = asm.assemble(source(lines))
    assert (assembly.machine, assembly.warnings) == ("lc3", ())
    assert words(None, source(lines)) == [int(word, 16) for word in expected.split()]


@pytest.mark.parametrize(
    ("lines", "line", "mentions"),
    [
        ("^.ORIG x3000|HALT", 2, "no .END"),
        ("^.ORIG x3000|HALT|.END|READ x|WRITE (x|STOP|x 0", 4, "after .END is ignored"),
        ("^===== lab (a b)|.ORIG x3000|HALT|.END", 1, "before the first .ORIG"),
        ("-----|HALT", 2, "are ignored"),
        ("HALT:", 2, "not taken for a label"),
        ("HALT|HLAT", 3, "did you mean HALT?"),
    ],
)
def test_what_gets_a_warning(lines, line, mentions):
    [warning] = asm.assemble(source(lines)).warnings
    assert warning.line == line
    assert mentions in str(warning)
    assert words(None, source(lines)) == [0xF025]


@pytest.mark.parametrize(
    ("lines", "line", "mentions"),
    [
        ("ADD R0, R0, #16", 2, "takes -16 to 15"),
        ("ADD R0, R0, '0'", 2, "error: '0', which is 48, does not fit"),
        ("AND R0, R0, xFFFF", 2, "write -1"),
        ("BR far|.BLKW 256|far HALT", 2, "256 cells ahead, and BR reaches -256 to 255"),
        ("LD R0, x3005", 2, "use a label"),
        ("ADDD R0, R0, #1", 2, "did you mean ADD?"),
        ("loop AD R0, R0, #1|BR loop", 2, "did you mean ADD?"),
        ("BRpz a|a HALT", 2, "did you mean BRzp?"),
        ("ADD R8, R0, R0", 2, "R0 to R7"),
        ("xa .FILL 1", 2, "is a number"),
        (".FILL 65536", 2, "-32768 to 65535"),
        (".STRINGZ 'ab'", 2, 'write " in place'),
        ("HALT|HALT|.ORIG x3001|HALT", 5, "overlap"),
        ("^LEA R0, a|PUTS|a HALT|.END", 1, "no .ORIG"),
    ],
)
def test_what_is_refused(lines, line, mentions):
    with pytest.raises(asm.Refused) as refusal:
        asm.assemble(source(lines))
    [error] = refusal.value.diagnostics
    assert error.line == line
    assert mentions in str(error)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_usual_mistakes_of_a_run(engine):
    def ran(lines):
        return run_source(source(lines), engine=engine, max_steps=1000)

    past_end = ran("ADD R0, R0, #1|ADD R0, R0, #1")
    assert (past_end.status, past_end.steps, past_end.error.line) == ("fault", 2, 3)
    assert "HALT" in past_end.error.help
    into_data = ran('LEA R0, s|PUTS|s .STRINGZ "hi"|HALT')
    assert (into_data.status, into_data.output, into_data.steps) == ("halted", "hi", 6)
    assert [(each.line, each.help) for each in into_data.warnings] == [(4, "is a HALT missing?")]
    [lost] = ran("JSR a|HALT|a JSR b|RET|b RET").warnings
    assert lost.line == 5
    assert "overwrote R7" in lost.help


def test_the_classic_object_file(tmp_path):
    (tmp_path / "p.asm").write_text(source("LD R0, c|OUT|HALT|c .FILL x41"))
    assert command("asm", "p.asm", "-o", "p.obj", cwd=tmp_path) == (0, "", "")
    assert (tmp_path / "p.obj").read_bytes() == bytes.fromhex("3000 2002 f021 f025 0041")
    assert command("avm", "p.obj", cwd=tmp_path) == (0, "A", "")
    again = command("asm", "--disassemble", "p.obj", cwd=tmp_path).stdout
    assert "LD R0, L3003" in again
    assert words(None, again) == [0x2002, 0xF021, 0xF025, 0x41]


def test_a_classic_object_file_holds_one_block_or_an_empty_one(tmp_path):
    (tmp_path / "two.asm").write_text(source("HALT|.ORIG x4000|HALT"))
    assert "one block" in command("asm", "two.asm", "-o", "p.obj", cwd=tmp_path).stderr
    assert not (tmp_path / "p.obj").exists()
    (tmp_path / "none.asm").write_text(source("; to do"))
    assert command("asm", "none.asm", "-o", "p.obj", cwd=tmp_path).code == 0
    assert (tmp_path / "p.obj").read_bytes() == b"\x30\0"
    assert command("avm", "p.obj", cwd=tmp_path).code == 3


def lc3tools_file(*items):
    """An item is a word, or an origin in a list."""
    data = bytes.fromhex("1c 30 15 c0 01 01 01")
    for item in items:
        word, is_origin = (item[0], 1) if isinstance(item, list) else (item, 0)
        data += word.to_bytes(2, "little") + bytes([is_origin]) + b"\3\0\0\0; x"
    return data


def test_an_lc3tools_object_file():
    data = lc3tools_file([0x3000], 0xA002, 0xF021, 0xF025, 0x200, [0x200], 0x42)
    assert avm.run(data).output == "B"
    for damaged in (data[:-1], data[:7], lc3tools_file(1), lc3tools_file([0xFFFF], 1, 2), b"\x30\0\xf0"):
        with pytest.raises(avm.Refused, match="no LC-3 object file"):
            avm.load(damaged, name="p.obj")


@pytest.mark.parametrize("origin", [0, 0x2300, 0x2B00, 0x3030, 0x4142, 0xFDFE])
def test_a_classic_object_file_at_any_origin(origin):
    result = avm.run(avm.load(origin.to_bytes(2) + bytes.fromhex("1261 f025"), name="p.obj"))
    assert (result.status, result.value("R1")) == ("halted", 1)


def test_load_adds_source_and_object_files(tmp_path):
    (tmp_path / "main.asm").write_text(source("LD R0, text|PUTS|HALT|text .FILL x4000"))
    (tmp_path / "data.asm").write_text(source('^.ORIG x4000|.STRINGZ "ab"|.END'))
    (tmp_path / "patch.obj").write_bytes(bytes.fromhex("4001 0058"))
    assert command("avm", "main.asm", "--load", "data.asm", cwd=tmp_path) == (0, "ab", "")
    done = command("avm", "main.asm", "--load", "data.asm", "--load", "patch.obj", cwd=tmp_path)
    assert (done.code, done.stdout) == (0, "aX")
    assert done.stderr.startswith(
        "patch.obj: warning: this file replaces what was loaded before it at address x4001"
    )


def test_the_listing_shows_addresses_as_users_write_them():
    listing = asm.listing(asm.assemble(source("go BR go|n .FILL 5|.ORIG x4000|.FILL n")))
    rows = [line.split()[:2] for line in listing.splitlines() if "x" in line[:16]]
    assert rows == [
        ["x3000", "x0FFF"],
        ["x3001", "x0005"],
        ["x4000", "x3001"],
        ["code", "x3000"],
        ["data", "x3001"],
    ]
