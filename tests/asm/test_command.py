"""The manners of the `asm` command, seen from outside."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "asm"]
GOOD, BAD = "CODE\niprint 1\n", "CODE\niprnt 1\n"
OBJECT = "# avm file\n0 0 0 1\n26010000\n"
TIDY = "CODE\n        iprint  1\n"

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, links or permissions")
needs_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("good.asm").write_bytes(GOOD.encode())
    Path("bad.asm").write_bytes(BAD.encode())


def asm(*arguments, status=0, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", **options}
    done = subprocess.run([*COMMAND, *arguments], check=False, timeout=60, **streams)
    assert "Traceback" not in done.stderr
    assert done.returncode == status, done.stderr
    return done


def made():
    return sorted(set(os.listdir()) - {"good.asm", "bad.asm"})


def test_one_failure_does_not_stop_the_rest():
    Path("bad.avm").write_text("older")
    os.mkdir("folder")
    stderr = asm("bad.asm", "missing.asm", "folder", "good.asm", status=1).stderr
    assert stderr.startswith("bad.asm:2:1: error: ")
    assert "missing.asm: error: cannot read the file: no such file" in stderr
    assert "folder: error: cannot read the file: it is a folder" in stderr
    assert made() == ["bad.avm", "folder", "good.avm"]
    assert (Path("bad.avm").read_text(), Path("good.avm").read_bytes()) == ("older", OBJECT.encode())


def test_standard_input_and_output():
    assert asm("-", input=GOOD).stdout == OBJECT
    assert made() == []


def test_map_and_listing():
    asm("-g", "good.asm", "-o", "out.avm", "--listing", "out.lst")
    assert made() == ["out.avm", "out.avm.map", "out.lst"]
    assert json.loads(Path("out.avm.map").read_text())["code_lines"] == [2]
    assert "26010000     2  iprint 1" in Path("out.lst").read_text()


def test_an_old_map_does_not_mislead():
    Path("good.asm").write_text("CODE\nfirst: bra first\n")
    asm("-g", "good.asm")
    Path("good.asm").write_text("CODE\nsecond: bra second\n")
    asm("good.asm")
    assert "second" in asm("--disassemble", "good.avm").stdout
    Path("good.asm").write_text("CODE\nthird: call third\n")
    asm("good.asm")
    done = asm("--disassemble", "good.avm")
    assert "call    L0" in done.stdout
    assert done.stderr.startswith("good.avm.map: warning: ")


@pytest.mark.parametrize(
    "arguments",
    [
        "good.asm -o ./good.asm",
        "good.asm --listing good.asm",
        "--listing bad.asm good.asm",
        "good.asm --listing good.avm",
        "- -o good.asm",
        "good.asm -g --listing nowhere/good.lst",
        "good.asm -o nowhere/",
        "--disassemble good.asm",
        pytest.param("good.asm --listing /dev/full", marks=needs_full_disk),
    ],
)
def test_a_refusal_writes_nothing(arguments):
    with open("good.asm") as source:
        assert "error: " in asm(*arguments.split(), status=1, stdin=source).stderr
    assert (made(), Path("good.asm").read_text(), Path("bad.asm").read_text()) == ([], GOOD, BAD)


def test_no_output_replaces_another_input_or_output():
    for name in ("a.asm", "a.avm", "good.s"):
        Path(name).write_text(GOOD)
    stderr = asm("a.asm", "a.avm", "good.asm", "good.asm", "good.s", status=1).stderr
    assert stderr.count("it would replace the source a.avm") == 2
    assert stderr.count("just written it for good.asm") == 1
    assert Path("a.avm").read_text() == GOOD


@posix_only
def test_a_link_to_the_source_is_the_source():
    os.symlink("good.asm", "good.avm")
    asm("good.asm", status=1)
    assert Path("good.asm").read_text() == GOOD


@needs_full_disk
@pytest.mark.parametrize("arguments", ["good.asm -o -", "--json good.asm", "--help", "--version"])
def test_standard_output_on_a_full_disk(arguments):
    with open("/dev/full", "w") as full:
        assert "no space left" in asm(*arguments.split(), status=1, stdout=full).stderr


@posix_only
@pytest.mark.parametrize("protected", [".", "good.avm"])
def test_read_only(protected):
    Path("good.avm").write_text("older")
    os.chmod(protected, 0o555)
    if os.access(protected, os.W_OK):
        pytest.skip("this user may write anywhere")
    assert "good.avm: error: cannot write the file" in asm("good.asm", status=1).stderr
    assert Path("good.avm").read_text() == "older"


def test_utf_8_whatever_the_locale():
    environment = {**os.environ, "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert "\u20ac\n" in asm("-", input='STRING "\u20ac"\n' + GOOD, env=environment).stdout
    assert (
        "\u201c is a curly"
        in asm("-", input="STRING \u201ca\u201d\n" + GOOD, env=environment, status=1).stderr
    )


@posix_only
def test_a_closed_pipe_is_quiet_and_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    assert asm("good.asm", "--listing", "-", stdout=writer).stderr == ""
    os.close(writer)
    assert made() == ["good.avm"]


@posix_only
def test_ctrl_c_names_the_file():
    os.mkfifo("slow.asm")
    process = subprocess.Popen(
        [*COMMAND, "slow.asm", "good.asm"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with open("slow.asm", "w"):  # opens once asm is reading
        process.send_signal(signal.SIGINT)
    assert (process.communicate(timeout=60)[1], process.returncode) == ("slow.asm: error: interrupted\n", 130)
    assert made() == ["slow.asm"]


@pytest.mark.parametrize(
    "arguments",
    [
        "",
        "--machine z80 good.asm",
        "good.asm bad.asm -o x",
        "-g -",
        "--write good.asm",
        "--format --disassemble good.asm",
        "--format --write --check good.asm",
        "--json -o x good.asm",
    ],
)
def test_wrong_usage(arguments):
    assert "Usage: asm" in asm(*arguments.split(), status=2, input="").stderr
    assert made() == []


def test_help_and_version():
    assert "Examples:" in asm("--help").stdout
    assert asm("--version").stdout.startswith("asm 1.")


def test_strict_and_json_messages():
    done = asm("--strict", "--diagnostics", "json", "-", input="CODE\nidiv 0, r1\n", status=1)
    message = json.loads(done.stderr)
    assert [message[key] for key in ("file", "line", "column", "severity")] == ["<stdin>", 2, 6, "error"]


@pytest.mark.parametrize("options", [[], ["--classic"]])
def test_json_answers_for_each_file_and_writes_nothing(options):
    done = asm("--json", *options, "--", "bad.asm", "-", "-missing", input=GOOD, status=1)
    bad, good, missing = map(json.loads, done.stdout.splitlines())
    assert (bad["machine"], bad["object"], bad["map"], bad["diagnostics"][0]["line"]) == (
        "ace",
        None,
        None,
        2,
    )
    assert (good["file"], good["object"], good["diagnostics"]) == ("-", OBJECT, [])
    assert json.loads(good["map"])["source"] == GOOD.splitlines()
    assert (missing["file"], missing["machine"], len(missing["diagnostics"])) == ("-missing", None, 1)
    assert (done.stderr, made()) == ("", [])


def test_format_prints_checks_and_writes():
    assert asm("--format", "good.asm").stdout == TIDY
    assert asm("--format", "--check", "good.asm", status=1).stderr.startswith("good.asm:2: error: ")
    assert Path("good.asm").read_text() == GOOD
    asm("--format", "--write", "good.asm")
    assert Path("good.asm").read_text() == TIDY
    asm("--format", "--check", "good.asm")


def test_format_keeps_the_encoding_and_line_ends_or_leaves_the_file():
    def saved(text, encoding):
        return ("# caf\xe9\n" + text).replace("\n", "\r\n").encode(encoding)

    encodings = ("utf-16", "utf-16-be", "utf-8-sig", "cp1252")
    for encoding in encodings:
        Path(encoding).write_bytes(saved(GOOD, encoding))
    Path("odd").write_bytes(b"# \x81\n" + GOOD.encode())
    assert "would be lost" in asm("--format", "--write", "odd", *encodings, status=1).stderr
    assert [Path(name).read_bytes() for name in encodings] == [saved(TIDY, name) for name in encodings]
    assert Path("odd").read_bytes() == b"# \x81\n" + GOOD.encode()


def test_files_that_are_not_source():
    Path("binary").write_bytes(bytes(range(256)))
    Path("object").write_text(OBJECT)
    Path("empty").touch()
    with open("huge", "wb") as huge:
        huge.truncate(64 * 2**20 + 1)
    stderr = asm("binary", "object", "empty", "huge", status=1).stderr
    assert all(words in stderr for words in ("a binary file", "an object file", "is empty", "64 MiB"))
