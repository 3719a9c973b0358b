"""Files as people save and paste them, for every machine and both commands."""

import io
import json
import subprocess
import zipfile

import pytest

import asm
import avm
from common.machines import NAMES
from common.text import split_lines
from tests.avm_support import AVM, DOUBLER, ECHO, built, in_scratch_folder, save  # noqa: F401
from tests.support import SAMPLES, command

SOURCES = {name: min(SAMPLES.glob(f"{name}/*.asm"), key=lambda path: path.stat().st_size) for name in NAMES}
PROSE = """Call me when you have read this, as there is a good deal more to
say than one letter will hold. The weather has turned, and so the
garden is left to itself until the spring. Nobody here could

"Stop," she said, and it's true that we did.
add a word to that, or would have wanted to if they had been asked
by the people from the town, who come up the hill on most Sundays
and go down again as soon as they have seen what there is to see.
"""


def source_of(machine):
    return SOURCES[machine].read_text("utf-8")


def numbered(form):
    return lambda text: "".join(form.format(*pair) for pair in enumerate(text.splitlines(), 1))


def in_conflict(text):
    *others, line, last = text.splitlines(keepends=True)
    return f"{''.join(others)}<<<<<<< HEAD\n{line}=======\n{line}>>>>>>> main\n{last}"


WRAPPINGS = {
    "rich text": lambda text: "{\\rtf1\\ansi\n\\f0 " + text.replace("\n", "\\\n") + "}",
    "PDF": lambda text: f"%PDF-1.7\n1 0 obj\nstream\n{text}\0\nendstream\n",
    "web page": lambda text: f"\n<!-- saved -->\n<!doctype html>\n<html><pre>\n{text}</pre></html>\n",
    "Markdown": lambda text: f"Here is the program:\n\n```asm\n{text}```\nIt should work.\n",
    "colour codes": lambda text: "".join(f"\x1b[32m{line}\x1b[0m\n" for line in text.splitlines()),
    "merge conflict": in_conflict,
    "line numbers": numbered("{:>3}. {}\n"),
}


def only_message(work, *arguments, **options):
    with pytest.raises(asm.Refused) as refusal:
        work(*arguments, **options)
    (diagnostic,) = refusal.value.diagnostics
    return diagnostic.message


@pytest.mark.parametrize("machine", NAMES)
@pytest.mark.parametrize("cause", WRAPPINGS)
def test_one_message_names_the_cause(machine, cause):
    text = WRAPPINGS[cause](source_of(machine))
    if (machine, cause) == ("lc3", "Markdown"):  # its language ignores the text around a program
        assert asm.assemble(text).text == asm.assemble(source_of(machine)).text
        return
    assert cause in only_message(asm.assemble, text)
    assert cause in only_message(asm.assemble, text, machine=machine)


@pytest.mark.parametrize("cause", WRAPPINGS)
def test_in_an_object_file_too(cause):
    text = WRAPPINGS[cause](asm.assemble(DOUBLER).text)
    assert cause in only_message(avm.load, text, name="prog.avm")
    assert cause in only_message(asm.disassemble, text, name="prog.avm")


@pytest.mark.parametrize("form", ["{:>6}\t{}\n", "{}: {}\n", "{:>5} | {}\n", "{}) {}\n", "{}\n{}\n"])
def test_line_numbers_of_any_style(form):
    assert "line numbers" in only_message(asm.assemble, numbered(form)(source_of("ace")))


def test_3aa_may_have_line_numbers():
    text = asm.format_source("adr x := con 1\nadr x := val y\nnop\nstop\nx\n", line_numbers=True)
    assert "'y'" in only_message(asm.assemble, text)


@pytest.mark.parametrize(
    ("member", "cause"), [("word/document.xml", "word processor"), ("a.asm", "zip archive")]
)
def test_a_packed_file(member, cause):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(member, DOUBLER)
    code, _, messages = command("avm", save("prog.asm", packed.getvalue()))
    assert (code, cause in messages) == (1, True)


@pytest.mark.parametrize("machine", [None, *NAMES])
@pytest.mark.parametrize("text", [PROSE, PROSE * 2000, PROSE.replace("\n", " ") * 50], ids=len)
def test_prose_gets_one_message(machine, text):
    assert "does not look like a program" in only_message(asm.assemble, text * 3, machine=machine)


@pytest.mark.parametrize(
    "text",
    [
        '"Come here," she said.\nIt\'s a long way to the top of that hill.\n',
        "name,age,town\n" * 30_000,
        '{\n "a": {\n  "b": 1\n }\n}\n',
        "QU/D" * 19 + "\n",
        "it's\nset\nhere,\n(or\nthere).\n" * 9000,
        "import sys\n" + "def f(a):\n  b = a[0]\n  b += a[1]\n  while b:\n    b -= 1\n  return b\n" * 9,
        "int f(int a)\n{\n  int b = 0;\n  while (a--)\n    b += a;\n  b *= b;\n  b += 2;\n  return b;\n}\n",
    ],
    ids=["dialogue", "csv", "json", "base64", "words", "python", "c"],
)
def test_other_text_gets_one_message_too(text):
    assert "does not look like a program" in only_message(asm.assemble, text)


@pytest.mark.parametrize("text", ["CODE\n{}", "{}STOP\n", "READ a\n{}", ".ORIG x3000\n{}.END\n"])
def test_a_program_that_is_nearly_all_mistakes_gets_a_message_for_each(text):
    with pytest.raises(asm.Refused) as refusal:
        asm.assemble(text.format("".join(f"frob{number} a b\n" for number in range(30))))
    assert len(refusal.value.diagnostics) >= 30


def test_long_expressions_are_no_prose():
    assert avm.run(asm.assemble("WRITE (1 + 2 + 3 + 4)\n" * 9 + "STOP\n").text).output == "10\n" * 9


@pytest.mark.parametrize("machine", NAMES)
def test_marks_between_joined_files_change_nothing(machine):
    text = source_of(machine)
    joined = "\ufeff" + text.replace("\n", "\r\n\ufeff") + "\x1a"
    assert asm.assemble(joined).text == asm.assemble(text).text


def test_a_mark_in_a_string_is_kept():
    text = asm.assemble('STRING "\ufeffa\x1a", "\x1a"\nCODE sprint [r0]\nicopy 1, r0\nsprint [r0]').text
    assert avm.run(text + "\x1a").output == "\ufeffa\x1a\x1a"


def test_long_text_is_split_exactly():
    lines = ["0.0"] * 9000 + ["0.00", "", "0.0"] * 5000 + [""] * 30_000 + ["x" * 25_000] * 3
    assert split_lines("\n".join(lines)) == lines


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-8-sig", "cp1252"])
def test_input_from_windows(encoding):
    done = subprocess.run([*AVM, built(ECHO)], input="a café\r\n\x1a".encode(encoding), capture_output=True)
    assert (done.returncode, done.stdout.decode()) == (0, "a café")


@pytest.mark.parametrize("name", ["asm", "avm"])
def test_text_stops_after_50_errors_and_json_does_not(name):
    save("prog.asm", "CODE\n" + "this is not how one writes an instruction\n" * 3 + "icpy 1, r0\n" * 117)
    messages = command(name, "prog.asm").stderr
    assert messages.count(" error: ") == 50
    assert "prog.asm: note: 70 more errors are not shown" in messages
    lines = command(name, "prog.asm", "--diagnostics", "json").stderr.splitlines()
    assert [json.loads(line)["line"] for line in lines] == list(range(2, 122))


def test_warnings_cannot_hide_an_error():
    messages = command("asm", save("prog.asm", "CODE\n" + "idiv 0, r1\n" * 60 + "icpy\n")).stderr
    assert (messages.count(" warning: "), messages.count(" error: ")) == (50, 1)
    assert "10 more warnings are not shown" in messages
