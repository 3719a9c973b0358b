"""Hard surroundings, what fuzzing has found, and the ways in which Windows differs."""

import errno
import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

import asm
import avm
from avm.cli.execute import execute
from avm.cli.grade import app as grade_app
from avm.cli.request import Request
from avm.grading.spec_reader import read_spec
from common import console, files, pipes
from common.limits import MAX_FILE_BYTES
from common.text import read_bytes
from tests.avm_support import DOUBLER, ENDLESS, FAULTY, HELLO, built, in_scratch_folder, save  # noqa: F401
from tests.support import ENGINES, SAMPLES, command, run_source

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and locales")

CASE = '[[case]]\nname = "a"\n'
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
WRITERS = [
    "asm -g prog.asm",
    "asm prog.asm -o - --listing old",
    "asm --disassemble prog.avm -o old",
    "asm --format --write prog.asm",
    "avm draws.avm --plot old",
    "avm prog.avm --stats-add",
    "avm debug draws.avm --script go.txt",
    "avm grade tests.toml prog.avm --csv old",
    "avm grade tests.toml --record prog.avm",
]


@pytest.fixture
def folder():
    """Gives the files' contents, for a look before and after."""
    shutil.copy(SAMPLES / "3aa" / "rainbow.avm", "draws.avm")
    built(HELLO)
    for name, text in {"prog.asm": HELLO, "go.txt": "continue\n", "tests.toml": CASE, "old": "old"}.items():
        save(name, text)
    return lambda: {path.name: path.read_bytes() for path in Path().iterdir()}


def under(wrapper, line):
    """`wrapper` is the start of a shell command, which sets the scene."""
    script = f'{wrapper} "$0" -B -P -m {line}'
    done = subprocess.run(["sh", "-c", script, sys.executable], input=b"", capture_output=True, timeout=120)
    assert b"Traceback" not in done.stderr, done.stderr
    return done.returncode, done.stderr.decode()


@linux_only
@pytest.mark.parametrize("line", WRITERS)
def test_a_full_disk_loses_nothing(folder, line):
    before = folder()
    code, messages = under("ulimit -f 0;", line)
    assert (code, folder()) == (1, before)
    assert "error: cannot write the file: file too large" in messages


@linux_only
@pytest.mark.parametrize("line", [*WRITERS, "avm prog.avm --trace --report new"])
def test_a_read_only_folder_is_named(folder, line):
    as_anyone = "setpriv --bounding-set=-dac_override --inh-caps=-dac_override" if os.getuid() == 0 else ""
    before = folder()
    os.chmod(".", 0o555)
    try:
        if subprocess.run(f"{as_anyone} test ! -w .", shell=True, capture_output=True).returncode:
            pytest.skip("this user may write anywhere")
        code, messages = under(as_anyone, line)
    finally:
        os.chmod(".", 0o755)
    assert (code, folder()) == (1, before)
    assert "error: cannot write the " in messages and "permission denied" in messages


@linux_only
def test_auto_finishes_where_there_is_no_room_for_native_code():
    code, messages = under("ulimit -v 200000;", f"avm {built(ENDLESS)} --max-steps 2000000")
    assert (code, "after 2,000,000 steps" in messages) == (4, True)


@linux_only
def test_a_small_file_needs_little_memory():
    assert under("ulimit -v 64000;", f"asm {save('prog.asm', HELLO)}") == (0, "")


def test_a_file_is_read_whole_up_to_the_limit():
    with open("large", "wb") as file:
        file.truncate(MAX_FILE_BYTES)
        assert len(read_bytes("large")) == MAX_FILE_BYTES
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(asm.Refused, match="larger than the limit of 64 MiB"):
        read_bytes("large")


def test_avm_measures_a_source_as_it_is_saved():
    comment = "#" + "€" * (MAX_FILE_BYTES // 3 + 1)  # over the limit only in UTF-8
    assert command("avm", save("prog.asm", f"CODE\niprint 7 {comment}\n".encode("cp1252")))[:2] == (0, "7")


def test_instructions_are_counted_exactly():
    code = "DEF x 0\nASG top 0\n" + "HALT 0 0\n" * 10_000
    assert len(asm.assemble(code).image.code) == 10_000
    with pytest.raises(asm.Refused, match=":10003: error: the code is longer than the limit of 10,000"):
        asm.assemble(code + "HALT 0 0\n")


@pytest.mark.parametrize("threads_that_start", [0, 1])
def test_no_room_for_a_thread_is_explained(folder, monkeypatch, capfd, threads_that_start):
    start, allowed = threading.Thread.start, [True] * threads_that_start

    def start_if_allowed(thread):
        if not allowed:
            raise RuntimeError("can't start new thread")
        allowed.pop()
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_if_allowed)
    assert grade_app(["tests.toml", "prog.avm"], standalone_mode=False) == 1
    assert "tests.toml: error: this computer has too little memory" in capfd.readouterr().err
    monkeypatch.setattr(pipes, "CAN_SELECT", False)
    assert execute(Request(built(DOUBLER), input=os.devnull)) == 4
    assert "no more memory" in capfd.readouterr().err


@linux_only
def test_foreign_names_and_text_in_an_ascii_locale():
    save("é日.asm", 'STRING\nt: "é€"\nCODE\nsprint [r0]\nsread [r0]\nsprint [r0]\n')
    done = command("avm", "é日.asm", "--profile", "--stats-save", stdin="ñ\n", env=ASCII_LOCALE)
    assert (done.code, done.stdout, os.path.exists("é日.sta")) == (0, "é€ñ", True)


@linux_only
@pytest.mark.parametrize("key", ["stdin_file", "stdout_file"])
def test_a_spec_names_a_file_that_the_locale_cannot(folder, key):
    save("tests.toml", f'{CASE}{key} = "é.txt"\n')
    done = command("avm", "grade", "tests.toml", "--record", "prog.avm", env=ASCII_LOCALE)
    assert done.code == 1
    assert done.stderr.startswith("tests.toml:3:1: error:") and "no such name" in done.stderr


def test_a_script_names_an_impossible_file(folder):
    done = command("avm", "debug", "draws.avm", "--script", save("go.txt", "continue\nplot a\0b\n"))
    assert (done.code, "no such name" in done.stderr) == (1, True)


def test_an_empty_name_still_starts_its_message():
    assert command("asm", "").stderr.startswith("'': error: cannot read the file")


def test_repeated_byte_order_marks_count_as_one():
    assert asm.format_source("\ufeff" * 3 + HELLO) == asm.format_source(HELLO)


@pytest.mark.parametrize("blank", "\x1c\x1f\x85\xa0")
def test_any_blank_may_surround_a_word_of_an_object_file(blank):
    assert avm.run(f"# avm file\n1 1 0 1\n{blank}1\n{blank}1.5\n{blank}00000000{blank}\n").status == "halted"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[case]]\nname = 0x" + "f" * 5000, "'name' in case 1 must be a string"),
        (CASE + "final = { r0 = 0x" + "f" * 5000 + " }", "'final' in case 'a' must be a table of 64-bit"),
    ],
    ids=["huge name", "huge value"],
)
def test_a_spec_with_a_value_that_python_cannot_print(text, message):
    with pytest.raises(avm.Refused, match=rf"tests.toml:\d+:1: error: {message}"):
        read_spec(save("tests.toml", text))


def test_a_map_with_the_right_hash_and_wrong_contents():
    assembly = asm.assemble(FAULTY, name="")
    assert str(avm.run(avm.load(assembly.text, map_text=assembly.map_text)).error).startswith("<source>:5:")
    fields = json.loads(assembly.map_text)
    fields["symbols"][0]["value"] = 1 - 10**4300
    with pytest.raises(avm.Refused, match="the map is damaged"):
        avm.load(assembly.text, map_text=json.dumps(fields))


def test_grade_expands_the_wildcards_that_a_windows_shell_leaves(folder):
    shutil.copy("prog.avm", "prog[2].avm")
    done = command("avm", "grade", "tests.toml", "prog*.avm", "prog[2].avm", "--csv", "-")
    assert [row.split(",")[0] for row in done.stdout.split()] == ["submission", "prog.avm", "prog[2].avm"]


def test_windows_calls_a_closed_pipe_an_invalid_argument(monkeypatch):
    def fail(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(console, "write_stream", fail)
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(BrokenPipeError):
        console.write_output("text")


def test_the_old_windows_console_gets_no_colour(monkeypatch):
    terminal = SimpleNamespace(isatty=lambda: True)
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(os, "environ", {})
    assert not console.wants_colour(terminal)
    monkeypatch.setattr(os, "environ", {"WT_SESSION": "1"})
    assert console.wants_colour(terminal)


def test_files_that_the_system_does_not_number_are_told_apart(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", lambda path: os.stat_result([0] * 10))
        answers = files.same_file("prog.asm", "prog.svg"), files.same_file("prog.asm", "./prog.asm")
    assert answers == (False, True)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_files_own_strings_count_against_the_memory_limit(engine):
    source = 'STRING\n"sixsix" "four"\nCODE\niprint 1\n'
    assert run_source(source, engine=engine, max_memory=10).output == "1"
    ended = run_source(source, engine=engine, max_memory=9)
    assert (ended.exit_code, ended.output) == (4, "")
    assert ended.error.message == "the memory limit of 9 bytes was reached"


def test_doubles_that_are_not_finite_assemble_again():
    text = "# avm file\n0 4 0 1\ninf\n-inf\nnan\n-0.0\n00000000\n"
    source = asm.disassemble(text)
    assert asm.assemble(source).text == asm.assemble(asm.format_source(source)).text == text


def test_a_huge_block_is_disassembled_as_blocks():
    assembly = asm.assemble("INT\nx: [15000000] 7\ny: [20000]\nCODE\nhalt\n")
    source = asm.disassemble(assembly.text, map_text=assembly.map_text)
    assert " ".join(source.split()).startswith("INT x: 7 # 0 [14999999] # 1 y: [20000] # 15000000 CODE")
