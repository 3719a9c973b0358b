"""The plain `avm` command, run as a user runs it."""

import json
import os
import signal
import subprocess

import pytest

import asm
from common import __version__
from tests.avm_support import (
    ACCENTS,
    DOUBLER,
    ECHO,
    ENDLESS,
    FAULTY,
    GROWING,
    HELLO,
    avm,
    built,
    ending,
    in_scratch_folder,  # noqa: F401
    next_bytes,
    posix_only,
    save,
    started,
)
from tests.support import ENGINES


class TestRunning:
    def test_an_object_file(self):
        assert avm(built(HELLO)) == (0, "hello\n", "")

    def test_a_source_file_leaves_nothing_behind(self):
        assert avm(save("prog.asm", HELLO)) == (0, "hello\n", "")
        assert os.listdir() == ["prog.asm"]

    def test_a_program_on_standard_input(self):
        assert avm("-", "--input", save("in.txt", "4"), stdin=DOUBLER) == (0, "n? 8", "")

    @pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
    def test_files_as_people_save_them(self, encoding):
        source = save("prog.asm", ECHO.replace("\n", "\r\n").rstrip().encode(encoding))
        assert avm(source, "--input", save("in.txt", "né\r\n".encode(encoding))) == (0, "né", "")

    def test_content_decides_not_the_name(self):
        os.rename(built(HELLO), "prog.asm")
        assert avm("prog.asm") == (0, "hello\n", "")

    def test_a_folder_named_asm_is_not_the_assembler(self):
        os.mkdir("asm")
        save("asm/__init__.py", "raise SystemExit(9)")
        assert avm(save("prog.asm", HELLO)) == (0, "hello\n", "")

    def test_utf_8_whatever_the_locale(self):
        env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
        assert avm(save("é.asm", ECHO), stdin="né€\n", env=env) == (0, "né€", "")
        env = os.environ | {"LC_ALL": "C"}
        assert avm(save("é.asm", FAULTY), env=env).stderr.startswith("é.asm:5: error:")

    def test_a_bare_run_imports_little(self):
        done = avm(built(HELLO, with_map=True), env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
        imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
        assert "avm.cli.execute" in imported
        assert not imported & {"typer", "wasmtime", "asm", "avm.observers", "common.sourcemap"}

    def test_options_alone_do_not_import_the_observers(self):
        done = avm(built(HELLO), "--max-steps", 9, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
        assert "typer" in done.stderr
        assert "observe" not in done.stderr


class TestUsage:
    def test_help_has_examples(self):
        code, out, _ = avm("--help")
        assert code == 0
        assert "avm prog.asm" in out.partition("Examples:")[2]

    def test_version(self):
        assert avm("--version") == (0, f"avm {__version__}\n", "")

    @pytest.mark.parametrize(
        "arguments",
        [
            "",
            "prog.avm prog.avm",
            "prog.avm --fast",
            "prog.avm --machine z80",
            "prog.avm --max-steps -1",
            "prog.avm --max-steps many",
            "prog.avm --timeout 0",
            "prog.avm --timeout nan",
            "prog.avm --stack 16777217",
        ],
    )
    def test_wrong_usage(self, arguments):
        built(HELLO)
        code, out, err = avm(*arguments.split())
        assert (code, out) == (2, "")
        assert "Error:" in err

    def test_an_option_of_another_machine_gets_a_warning(self):
        warning = "prog.avm: warning: --memory means nothing to the Ace machine\n"
        assert avm(built(HELLO), "--memory", 5) == (0, "hello\n", warning)


class TestRefusals:
    def test_a_missing_file(self):
        assert avm("no.avm") == (1, "", "no.avm: error: cannot read the file: no such file or directory\n")

    @pytest.mark.parametrize("arguments", ["folder", "prog.avm --input folder"])
    def test_a_folder(self, arguments):
        built(HELLO)
        os.mkdir("folder")
        code, out, err = avm(*arguments.split())
        assert (code, out) == (1, "")
        assert err.startswith("folder: error: cannot read the file: it is a folder")

    def test_assembly_errors(self):
        code, out, err = avm(save("prog.asm", "CODE\niprint 1\niprnt 2\nbra nowhere\n"))
        assert (code, out) == (1, "")
        assert [line[:13] for line in err.splitlines() if "error:" in line] == [
            "prog.asm:3:1:",
            "prog.asm:4:5:",
        ]

    @pytest.mark.parametrize(
        ("text", "line"),
        [
            ("", 1),
            ("# avm file\n1 0 0\n", 2),
            ("# avm file\n0 0 0 2\n00000000\nff000000\n", 4),
            ("# avm file\n0 0 0 1\nzzzzzzzz\n", 3),
            ("# avm file\n1 0 0 1\nten\n00000000\n", 3),
            ("# avm machine z80 1\n0 0 0 1\n00000000\n", 1),
            ("# avm file\n0 0 0 2097152\n", 2),
            ("# avm file\n16777217 0 0 1\n00000000\n", 2),
        ],
    )
    def test_the_loader_names_the_line(self, text, line):
        code, out, err = avm(save("bad.avm", text))
        assert (code, out) == (1, "")
        assert err.startswith(f"bad.avm:{line}:")

    def test_an_object_file_of_another_machine(self):
        code, _, err = avm(built(HELLO), "--machine", "acc")
        assert code == 1
        assert err.startswith("prog.avm:1:")

    def test_a_file_over_the_size_limit(self):
        with open("big.avm", "wb") as file:
            file.truncate((64 << 20) + 1)
        assert avm("big.avm") == (1, "", "big.avm: error: the file is larger than the limit of 64 MiB\n")

    def test_data_and_stack_over_the_limit(self):
        code, _, err = avm(built(HELLO), "--stack", 16777216)
        assert code == 1
        assert "--stack 16777215 or less" in err


class TestLimits:
    @pytest.mark.parametrize("engine", ENGINES)
    def test_exactly_so_many_steps(self, engine):
        program = built("CODE\nloop: iadd 1, r1\nicmp r1, 5000\nblt loop\niprint r1\n")
        assert avm(program, "--engine", engine, "--max-steps", 15002) == (0, "5000", "")
        code, out, err = avm(program, "--engine", engine, "--max-steps", 15001)
        assert (code, out) == (4, "5000")
        assert "the step limit of 15,001 was reached" in err

    @pytest.mark.parametrize("engine", ENGINES)
    def test_time(self, engine):
        code, _, err = avm(built(ENDLESS), "--engine", engine, "--timeout", 0.3)
        assert code == 4
        assert "the time limit of 0.3 s was reached" in err

    @pytest.mark.parametrize("options", [[], pytest.param(["--input", "/dev/stdin"], marks=posix_only)])
    def test_time_in_a_waiting_read(self, options):
        with started(built(DOUBLER), "--timeout", "0.3", *options) as process:
            code, err = ending(process)
        assert code == 4
        assert "time limit" in err
        assert "iread r1" in err

    def test_output_is_cut_at_a_whole_character(self):
        code, out, err = avm(built(ACCENTS), "--max-output", 9)
        assert (code, out) == (4, "é€é")
        assert "the output limit of 9 bytes was reached" in err

    @pytest.mark.parametrize("engine", ENGINES)
    def test_limits_beyond_any_run(self, engine):
        limits = [f"--max-{name}={10**30}" for name in ("steps", "output", "memory")]
        assert avm(built(HELLO), "--engine", engine, "--timeout", "inf", *limits) == (0, "hello\n", "")

    def test_output_that_just_fits(self):
        assert avm(built(HELLO), "--max-output", 6) == (0, "hello\n", "")

    def test_memory(self):
        code, _, err = avm(built(GROWING), "--max-memory", 1024)
        assert code == 4
        assert "the memory limit of 1,024 bytes was reached" in err
        assert "after 20 steps" in err

    def test_stack(self):
        code, _, err = avm(built("CODE\nloop: ipush 1\nbra loop\n"), "--stack", 3)
        assert code == 3
        assert "stack overflow" in err
        assert "after 6 steps" in err


class TestMessages:
    def test_a_fault_with_a_map(self):
        assert avm(built(FAULTY, with_map=True)) == (
            3,
            "7",
            "prog.asm:5: error: division by zero\n"
            "    5 | divide: idiv r1, r2\n"
            "   note: at address 3 (divide), after 2 steps: idiv r1, r2\n"
            "   note: with r1 = 0, r2 = 0\n"
            "   note: called from prog.asm:3\n",
        )

    def test_a_fault_without_a_map_is_placed_in_the_object_file(self):
        code, _, err = avm(built(FAULTY))
        assert code == 3
        assert err.startswith("prog.avm:6: error: division by zero\n")

    @pytest.mark.parametrize(
        ("map_text", "problem"),
        [
            (asm.assemble(HELLO, machine="ace").map_text, "belongs to another version of the object file"),
            ('{"version": 1', "is damaged"),
            ("[]", "is damaged"),
            ('{"version": 99}', "is not of version 1"),
        ],
    )
    def test_a_bad_map_only_gets_a_warning(self, map_text, problem):
        save("prog.avm.map", map_text)
        code, _, err = avm(built(FAULTY))
        assert code == 3
        assert err.startswith(f"prog.avm.map: warning: the map {problem}")
        assert "prog.avm:6: error: division by zero" in err

    @pytest.mark.parametrize(("source", "code", "line"), [(FAULTY, 3, 5), ("CODE\niprnt 1\n", 1, 2)])
    def test_json(self, source, code, line):
        done = avm(save("prog.asm", source), "--diagnostics", "json")
        (message,) = map(json.loads, done.stderr.splitlines())
        assert (done.code, message["file"], message["line"]) == (code, "prog.asm", line)

    def test_a_message_starts_its_own_line_where_the_streams_meet(self):
        with started(built(FAULTY), stderr=subprocess.STDOUT) as process:
            assert process.stdout.read().startswith(b"7\nprog.avm:6: error:")

    @posix_only
    @pytest.mark.parametrize(("no_color", "is_coloured"), [("", True), ("1", False)])
    def test_colour_at_a_terminal(self, monkeypatch, no_color, is_coloured):
        monkeypatch.setenv("NO_COLOR", no_color)
        ours, theirs = os.openpty()
        with open(ours, "rb"), open(theirs, "wb"), started(built(FAULTY), stderr=theirs):
            assert (b"\x1b[" in next_bytes(ours)) == is_coloured


class TestManners:
    def test_a_prompt_shows_before_the_read_waits(self):
        with started(built(DOUBLER)) as process:
            assert next_bytes(process.stdout.fileno()) == b"n? "
            process.stdin.write(b"21\n")
            assert ending(process) == (0, "")
            assert process.stdout.read() == b"42"

    @posix_only
    @pytest.mark.parametrize(
        ("source", "engine", "place"),
        [(DOUBLER, "auto", "iread r1"), (ENDLESS, "interp", "(loop"), (ENDLESS, "native", "(loop")],
    )
    def test_ctrl_c_says_where_the_program_was(self, source, engine, place):
        with started(built(source, with_map=True), "--engine", engine) as process:
            next_bytes(process.stdout.fileno())
            process.send_signal(signal.SIGINT)
            code, err = ending(process)
        assert code == 130
        assert err.startswith("prog.asm:")
        assert place in err

    @pytest.mark.parametrize("options", [[], ["--engine", "native"]])
    def test_a_closed_pipe_ends_the_run_quietly(self, options):
        with started(built(ACCENTS), *options) as process:
            next_bytes(process.stdout.fileno())
            process.stdout.close()
            assert ending(process) == (0, "")

    @pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
    @pytest.mark.parametrize("argument", ["prog.avm", "--version", "--help"])
    def test_a_full_disk(self, argument):
        built(HELLO)
        with open("/dev/full", "wb") as full, started(argument, stdout=full) as process:
            code, err = ending(process)
        assert code == 1
        assert err.lower() == "<stdout>: error: cannot write the output: no space left on device\n"
