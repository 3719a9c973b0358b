"""The real worker and the real assembler, made to die or hang at a chosen moment."""

import subprocess

import pytest

from tests.grading.programs import DOUBLE, SPEC, graded, verdicts
from tests.support import SAMPLES

PASSED = ["passed"] * 2
DIE, HANG = "os._exit(9)", "time.sleep(600)"
RUN, BAD_CASE = "avm.grading.worker.Trial", "'bad' in args[0].name and args[1].stdin == '2'"


def in_the_worker(function, when, failure):
    """Code with which `function` first meets `failure` if `when` holds."""
    return (
        f"import {function.rpartition('.')[0]}\n"
        f"def sabotaged(*args, real={function}, **keywords):\n"
        f"    if {when}: {failure}\n"
        "    return real(*args, **keywords)\n"
        f"{function} = sabotaged\n"
    )


def on_loading(failure):
    return in_the_worker("avm.grading.worker.load_lines", "'bad' in args[1]", failure)


def on_assembling(failure):
    """It strikes as the file is opened, whichever part of the assembler does that."""
    return (
        "def sabotaged(event, args):\n"
        f"    if event == 'open' and str(args[0]).endswith('bad.asm'): {failure}\n"
        "sys.addaudithook(sabotaged)\n"
    )


def sabotage(monkeypatch, code):
    """Every child that the grading starts runs this first."""

    def popen(words, real=subprocess.Popen, **keywords):
        at = words.index("-c") + 1
        return real([*words[:at], f"import os, sys, time\n{code}{words[at]}", *words[at + 1 :]], **keywords)

    monkeypatch.setattr(subprocess, "Popen", popen)


@pytest.fixture
def three_students(files):
    spec = "timeout = 1\n" + SPEC
    files({"tests.toml": spec, "c/a.asm": DOUBLE, "c/bad.asm": DOUBLE, "c/c.asm": DOUBLE})


@pytest.fixture
def processes(monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    yield started
    assert all(process.poll() is not None for process in started)


@pytest.mark.parametrize(
    ("failure", "verdict", "detail"),
    [
        (DIE, "crashed", "exit code 9"),
        (HANG, "limit reached", "time limit"),
        ("1 / 0", "crashed", "avm failed: ZeroDivisionError: division by zero (in sabotaged"),
        ("raise OSError() from KeyError('why')", "crashed", "OSError, caused by KeyError: 'why'"),
        ("raise MemoryError", "not graded", "no more memory"),
        ("raise SystemExit('no room')", "crashed", "exit code 1: no room"),
    ],
)
def test_a_failure_in_a_run_costs_only_that_case(
    three_students, processes, monkeypatch, failure, verdict, detail
):
    sabotage(monkeypatch, in_the_worker(RUN, BAD_CASE, failure))
    grades = graded("c", jobs=1, grace=0.5)
    assert verdicts(grades) == {"a.asm": PASSED, "bad.asm": [verdict, "passed"], "c.asm": PASSED}
    assert detail in grades["bad.asm"].marks[0][1].detail
    assert grades["bad.asm"].is_complete == (verdict == "limit reached")


@pytest.mark.parametrize("failure", [DIE, "1 / 0"])
def test_a_failure_of_the_native_engine_costs_no_marks(three_students, processes, monkeypatch, failure):
    sabotage(monkeypatch, in_the_worker(RUN, "args[3].engine != 'interp'", failure))
    assert verdicts(graded("c/a.asm")) == {"a.asm": PASSED}


@pytest.mark.parametrize(
    ("stage", "failure", "verdict"),
    [
        *((stage, DIE, "crashed") for stage in (on_assembling, on_loading)),
        *((stage, HANG, "limit reached") for stage in (on_assembling, on_loading)),
        (on_assembling, "raise MemoryError", "not graded"),
    ],
)
def test_a_failure_before_the_runs_costs_only_that_file(
    three_students, processes, monkeypatch, stage, failure, verdict
):
    sabotage(monkeypatch, stage(failure))
    grades = graded("c", jobs=1, patience=4 if failure == HANG else 60)
    assert verdicts(grades) == {"a.asm": PASSED, "bad.asm": [verdict] * 2, "c.asm": PASSED}
    assert grades["bad.asm"].messages


def test_a_class_takes_few_processes_and_commands_that_windows_accepts(files, processes):
    files({"tests.toml": SPEC} | {f"c/{'x' * 150}{number}.asm": DOUBLE for number in range(250)})
    assert [grade.score for grade in graded("c", jobs=1).values()] == [2] * 250
    assert len(processes) < 10
    assert all(len(subprocess.list2cmdline(process.args)) < 32_767 for process in processes)


def test_a_run_that_finds_no_memory_is_not_graded(files):
    greedy = (
        SAMPLES / "machines/tern.py"
    ).read_text() + "\n\n@tern.on_finish\ndef _(m):\n    raise MemoryError\n"
    spec = 'machine = "greedy.py"\n[[case]]\nname = "a"\nexit = 4\n'
    files({"tests.toml": spec, "greedy.py": greedy, "p.asm": "halt\n"})
    assert verdicts(graded("p.asm")) == {"p.asm": ["not graded"]}
