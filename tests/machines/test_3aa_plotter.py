"""The 3AA plotter, as the SVG that it leaves."""

from xml.etree import ElementTree

import pytest

from avm.core.machine import Options
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.engines.run import Run
from tests.support import SHARED, command, load_source, run_source

DOCUMENT = SHARED / "sources" / "3aa.txt"
ENDLESS = "PLOTTER\nx\nloop adr PLOTTER := {}\nadr x := val x + con 1\ngoto con loop"


def source_of(commands):
    """`80; 1,2; -1$65` as a program."""
    values = [f"con {value.replace(',', ', con ').replace('$', '$ con ')}" for value in commands.split(";")]
    return "\n".join(["PLOTTER con 0", *(f"adr PLOTTER := {value}" for value in values), "stop"])


def sheet(commands):
    return ElementTree.fromstring(run_source(source_of(commands)).drawing)


def lines(root):
    names = ("x1", "y1", "x2", "y2", "stroke-width", "stroke")
    return [" ".join(map(line.get, names)) for line in root.findall("{*}line")]


def texts(root):
    names = ("x", "y", "font-size", "fill")
    return [(text.text, " ".join(map(text.get, names))) for text in root.findall("{*}text")]


@pytest.mark.parametrize(
    ("commands", "drawn"),
    [
        ("1,2; 3,4; 5,6", ["1 2 3 4 1 #000000", "3 4 5 6 1 #000000"]),
        ("1,2; 25; 102; 3,4; 100; 5,6", ["1 2 3 4 2.5 #0000ff", "3 4 5 6 10 #0000ff"]),
        ("40; 1,2; 0; 3,4; 5,6", ["3 4 5 6 4 #000000"]),
        ("1,2; 0; 30; 3,4; 5,6", ["3 4 5 6 3 #000000"]),
        ("50; 111; 1,2; 3,4; -1; 5,6; 7,8", ["5 6 7 8 1 #000000"]),
        ("1,2; 3,4; -7", []),
        ("1,2; -1$65; 50$50; 3,4", ["1 2 3 4 1 #000000"]),
        ("-5,-6; 3,4", ["-5 -6 3 4 1 #000000"]),
    ],
)
def test_lines(commands, drawn):
    assert lines(sheet(commands)) == drawn


def test_the_thirteen_colours_and_black_beyond():
    root = sheet("0,0;" + ";".join(f"{colour}; 1,1" for colour in range(101, 115)))
    shades = (
        "000000 0000ff 00ffff 404040 808080 00ff00 c0c0c0 ff00ff ffc800 ffafaf ff0000 ffff00 ffffff 000000"
    )
    assert [line[-6:] for line in lines(root)] == shades.split()


@pytest.mark.parametrize(
    ("commands", "plotted"),
    [
        ("-1$72; -9$105; 5$6; 7$8", [("Hi", "5 6 10 #000000")]),
        ("3; 111; -1$72; 0$6", [("H", "0 6 8 #ff0000")]),
        ("24; 0; -1$72; 5$6", [("H", "5 6 24 #000000")]),
        ("-1$72; -1; -1$105; 5$6", [("i", "5 6 10 #000000")]),
    ],
)
def test_text(commands, plotted):
    assert texts(sheet(commands)) == plotted


def test_any_code_stays_text():
    codes = [*map(ord, ' <a>&]]>"ä😀'), 0, 10, 27, 127, 0x85, 0xD800, 0xFFFF, 0x110000, -1]
    ((text, _),) = texts(sheet("".join(f"-1${code};" for code in codes) + "5$20"))
    assert text == ' <a>&]]>"ä😀\u2400\u240a\u241b\u2421' + "\ufffd" * 5


@pytest.mark.parametrize(
    ("commands", "size"),
    [("1,1; 2,2", "400 300"), ("100; 900,1; 2,700", "915 715"), ("100; -1$87; -1$87; 390$290", "524 330")],
)
def test_the_sheet_grows_with_the_drawing(commands, size):
    root = sheet(commands)
    assert (f"{root.get('width')} {root.get('height')}", root.get("viewBox")) == (size, f"0 0 {size}")


def test_no_mark_means_no_drawing():
    assert run_source(source_of("-1; 40; 111; 5$5; 1,2; -1$65")).drawing is None


def test_the_plotter_is_an_address_like_any_other():
    source = (
        "Pen := con PLOTTER\nadr Pen := con 100 + con 11\nadr adr p := con 20\nadr adr p := con 1, con 2\n"
    )
    ended = run_source(source + "adr Pen := con 3, val PLOTTER\nstop\nPLOTTER con 0\np con PLOTTER")
    assert (lines(ElementTree.fromstring(ended.drawing)), ended.output) == (["1 2 3 20 2 #ff0000"], "p=5\n")


@pytest.mark.parametrize("value", ["val x , val x", "con -1 $ con 65"])
def test_strokes_and_letters_count_as_memory(value):
    ended = run_source(ENDLESS.format(value), max_memory=2000, max_steps=10_000)
    assert "memory limit" in ended.error.message
    assert len(ended.drawing or "") < 2200


def test_clearing_gives_the_memory_back():
    assert run_source(source_of("1,2; 3,4; -1;" * 50 + "0"), max_memory=100).status == "halted"


def test_going_back_takes_strokes_back():
    machine = load_source(ENDLESS.format("val x , con 0")).on_machine(Options())
    run = Run(machine, Limits(), Input(), Output(print))
    run.advance(1500)
    snapshot, early = run.state.snapshot(), machine.drawing(run.state)
    run.advance(1500)
    assert lines(ElementTree.fromstring(machine.drawing(run.state))) == [
        f"{x} 0 {x + 1} 0 1 #000000" for x in range(999)
    ]
    run.state.restore(snapshot)
    assert (machine.drawing(run.state), early.count("<line")) == (early, 499)


@pytest.mark.parametrize(("options", "file"), [([], "art.svg"), (["--plot", "other.svg"], "other.svg")])
def test_the_command_saves_the_drawing_and_says_so(tmp_path, options, file):
    (tmp_path / "art.asm").write_text(source_of("-1$228; 5$20"))
    done = command("avm", "art.asm", *options, cwd=tmp_path)
    assert (done.code, done.stdout, file in done.stderr) == (0, "", True)
    assert texts(ElementTree.parse(tmp_path / file).getroot())[0][0] == "ä"


@pytest.mark.skipif(not DOCUMENT.exists(), reason="the original manual is not here")
def test_the_examples_of_the_original_manual():
    blocks = DOCUMENT.read_text(encoding="utf-8").split("```")[1::2]
    (figure,) = (block for block in blocks if block.rstrip().endswith("\nstop"))
    (letter,) = (block for block in blocks if "$" in block)
    assert lines(ElementTree.fromstring(run_source(figure).drawing)) == ["20 30 120 100 8 #ff0000"]
    drawing = run_source(letter + "stop\nPLOTTER").drawing
    assert texts(ElementTree.fromstring(drawing)) == [("H", "120 210 10 #000000")]
