"""The observers' options, as a user gives them."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from tests.avm_support import (
    AVM,
    DOUBLER,
    ENDLESS,
    FAULTY,
    avm,
    built,
    ending,
    in_scratch_folder,  # noqa: F401
    next_bytes,
    posix_only,
    save,
    started,
)
from tests.observers.observing import SUM
from tests.support import SAMPLES

EVERYTHING = ("--trace", "--profile", "--stats-json")
FINAL_VALUES = "N=0\nSum=6\n"


@pytest.fixture
def program():
    return built(SUM, with_map=True, machine="3aa")


def saved_statistics(name="prog.sta"):
    return json.loads(Path(name).read_text())


@pytest.mark.parametrize(
    "sample", ["ace/gcd.avm", "acc/gcd.asm", "3aa/gcd.avm", "scc150/gcd.asm", "decimal/sort.ml"]
)
def test_all_together_leave_the_output_alone(sample):
    path = SAMPLES / sample
    stdin = path.with_suffix(".in").read_text() if path.with_suffix(".in").exists() else ""
    assert avm(path, *EVERYTHING, "--report", "r.txt", stdin=stdin) == (
        0,
        path.with_suffix(".out").read_text(),
        "",
    )
    trace, heading, _, statistics = Path("r.txt").read_text().split("\n\n")
    assert f": {len(trace.splitlines())} steps;" in heading
    assert json.loads(statistics)["total"] == len(trace.splitlines())


def test_reports_come_before_the_message_of_a_fault():
    code, out, err = avm(built(FAULTY), "--trace", "--watch", "sp")
    assert (code, out) == (3, "7")
    assert [" ".join(line.split()) for line in err.splitlines()[:5]] == [
        "1 @0 iprint 7",
        "2 @1 call +2 [0]: unset -> 2, [1]: unset -> 0, sp: 0 -> 2, fp: 0 -> 2",
        "",
        "sp=2",
        "prog.avm:6: error: division by zero",
    ]


def test_a_trace_keeps_a_comment_mark_that_is_a_character():
    assert "icopy '#', r1  " in avm(save("prog.asm", "CODE\nicopy '#', r1 # a hash\n"), "--trace").stderr


def test_a_trace_names_the_cells_of_arrays():
    stores = "".join(f"icopy {address}, r0\ninew [r0]\n" for address in range(6))
    err = avm(save("prog.asm", f"INT\n0\na: [2]\nb: [2]\nCODE\n{stores}"), "--trace").stderr
    written = [line.split()[5] for line in err.splitlines() if "inew" in line]
    assert written == ["[0]:", "a:", "a+1:", "b:", "b+1:", "[5]:"]


@posix_only
def test_ctrl_c_still_reports_and_saves():
    with started(built(ENDLESS), "--stats-json", "--stats-save") as process:
        next_bytes(process.stdout.fileno())
        process.send_signal(signal.SIGINT)
        code, err = ending(process)
    assert code == 130
    assert f"after {saved_statistics()['total']:,} steps" in err
    assert json.loads(err.splitlines()[0]) == saved_statistics()


def test_an_endless_trace_streams_and_ends_with_its_pipe():
    with started(built(ENDLESS), "--trace") as process:
        assert b"iprint 7" in next_bytes(process.stderr.fileno())
        process.stderr.close()
        assert process.wait(timeout=60) == 0


class TestWatch:
    def test_it_replaces_the_final_values_of_3aa(self, program):
        assert avm(program, "--watch", "Sum") == (0, "", "Sum=6\n")

    def test_a_text_and_names_with_the_switches(self, program):
        save("prog.ctl", "né\x1b:\tSum\r\n".encode("utf-16"))
        switches = ("--watch-history", "--watch-label", "--watch-address")
        err = avm(program, "--watch", "prog.ctl", "--watch", "N, 100", *switches).stderr
        assert err.splitlines() == [
            "né\\x1b:\tSum[7]=3(loop, 1)=5(loop, 3)=6(loop, 5)",
            "N[6]=2(3, 2)=1(3, 4)=0(3, 6)",
            "[100]=0",
        ]

    def test_a_wrong_name_stops_the_call_before_the_run(self):
        save("r.txt", "older")
        code, out, err = avm(built(DOUBLER), "--watch", "ask", "--report", "r.txt")
        assert (code, out, Path("r.txt").read_text()) == (2, "", "older")
        assert "assemble it with asm -g" in err

    def test_a_text_without_names_gets_a_warning(self, program):
        assert avm(program, "--watch", save("a.ctl", "sum")).stderr.startswith("a.ctl: warning: no word")


class TestSavedStatistics:
    def test_save_add_and_compare(self, program):
        assert avm(program, "--stats-add", "--max-steps", 4).code == 4
        both = json.loads(avm(program, "--stats-add", "--stats-json").stderr)
        assert (both["total"], both["all_runs"]["total"], both["all_runs"]["runs"]) == (11, 15, 2)
        assert saved_statistics() == both["all_runs"]

        *_, total, note = avm(program, "--stats-save", "--stats-compare", "prog.sta").stderr.splitlines()
        assert total.split() == ["total", "11", "100.0%", "15", "-4"]
        assert note == "prog.avm: note: the statistics of 1 run are in prog.sta"
        assert saved_statistics()["total"] == 11

    def test_runs_at_the_same_time_all_count(self, program):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes = [subprocess.Popen([*AVM, program, "--stats-add"], **quiet) for _ in range(4)]
        assert [process.wait(timeout=60) for process in processes] == [0] * 4
        assert saved_statistics()["runs"] == 4
        assert sorted(os.listdir()) == ["prog.avm", "prog.avm.map", "prog.sta"]

    @pytest.mark.parametrize("option", ["--stats-save", "--stats-add"])
    @pytest.mark.parametrize("text", ["Assignments 12\n", '{"format": "avm statistics", "version": 2}'])
    def test_a_foreign_file_stays(self, program, option, text):
        save("prog.sta", text)
        code, out, err = avm(program, option)
        assert (code, out, Path("prog.sta").read_text()) == (1, "", text)
        assert err.startswith("prog.sta: error:")

    def test_a_failed_save_still_shows_them(self, program):
        code, out, err = avm(program, "--stats-save", "--stats-file", "no/such.sta")
        assert (code, out) == (1, FINAL_VALUES)
        assert "\ntotal " in err
        assert "no/such.sta: error: cannot write the file" in err


class TestReportFile:
    @pytest.mark.parametrize(
        "victim", ["./prog.avm", "prog.avm.map", "prog.asm", "in.txt", "a.ctl", "prog.sta", "pic.svg"]
    )
    def test_it_replaces_nothing_that_the_run_needs(self, program, victim):
        for name in ("prog.asm", "in.txt", "a.ctl", "prog.sta", "pic.svg"):
            save(name, "Sum")
        before = Path(victim).read_bytes()
        code, _, err = avm(program, "--watch=a.ctl", "--input=in.txt", "--plot=pic.svg", "--report", victim)
        assert (code, Path(victim).read_bytes()) == (1, before)
        assert "the report would replace" in err

    @posix_only
    def test_nor_what_the_shell_gives_as_input(self, program):
        with (
            open(save("in.txt", "1")) as file,
            started(program, "--stats", "--report=in.txt", stdin=file) as process,
        ):
            assert ending(process)[0] == 1
        assert Path("in.txt").read_text() == "1"

    @pytest.mark.parametrize("path", [".", "no/r.txt", pytest.param("/dev/full", marks=posix_only)])
    def test_one_that_cannot_be_written(self, program, path):
        code, _, err = avm(program, "--trace", "--report", path)
        assert code == 1
        assert err.startswith(f"{path}: error: cannot write the report")

    def test_standard_output_if_asked_for(self, program):
        assert avm(program, "--watch", "N", "--report", "-") == (0, "N=0\n", "")


@pytest.mark.parametrize(
    "options", ["--report r", "--watch-line", "--stats-save --stats-add", "--stats --stats-file a.sta"]
)
def test_options_that_make_no_sense(program, options):
    assert avm(program, *options.split())[:2] == (2, "")
