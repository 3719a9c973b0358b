"""The real worker and the real assembler, made to die or hang at a chosen moment."""

import subprocess

import pytest

from avm.grading.runs import object_files, supervisor
from tests.grading.programs import DOUBLE, SPEC, graded, verdicts

PASSED = ["passed"] * 2
DIE, HANG = "os._exit(9)", "time.sleep(600)"
RUN, BAD_CASE = "avm.grading.runs.worker.Trial", "'bad' in args[0].name and args[1].stdin == '2'"


def sabotage(monkeypatch, module, builder, function, when, mishap):
    """In the child that `builder` gives the command for, `function` first meets `mishap` if `when` holds."""
    prelude = (
        f"import os, time, {function.rpartition('.')[0]}\n"
        f"def sabotaged(*args, real={function}, **keywords):\n"
        f"    if {when}: {mishap}\n"
        "    return real(*args, **keywords)\n"
        f"{function} = sabotaged\n"
    )
    original = getattr(module, builder)

    def command(*arguments, **keywords):
        words = original(*arguments, **keywords)
        words[words.index("-c") + 1] = prelude + words[words.index("-c") + 1]
        return words

    monkeypatch.setattr(module, builder, command)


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
    ("mishap", "verdict", "detail"),
    [
        (DIE, "crashed", "exit code 9"),
        (HANG, "limit reached", "time limit"),
        ("1 / 0", "crashed", "avm failed: ZeroDivisionError: division by zero (in sabotaged"),
        ("raise OSError() from KeyError('why')", "crashed", "OSError, caused by KeyError: 'why'"),
        ("raise MemoryError", "not graded", "no more memory"),
        ("raise SystemExit('no room')", "crashed", "exit code 1: no room"),
    ],
)
def test_a_mishap_in_a_run_costs_only_that_case(
    three_students, processes, monkeypatch, mishap, verdict, detail
):
    sabotage(monkeypatch, supervisor, "worker_command", RUN, BAD_CASE, mishap)
    grades = graded("c", jobs=1, grace=0.5)
    assert verdicts(grades) == {"a.asm": PASSED, "bad.asm": [verdict, "passed"], "c.asm": PASSED}
    assert detail in grades["bad.asm"].marks[0][1].detail
    assert grades["bad.asm"].is_complete == (verdict == "limit reached")


@pytest.mark.parametrize("mishap", [DIE, "1 / 0"])
def test_a_failure_of_the_native_engine_costs_no_marks(three_students, processes, monkeypatch, mishap):
    sabotage(monkeypatch, supervisor, "worker_command", RUN, "args[3].engine != 'interp'", mishap)
    assert verdicts(graded("c/a.asm")) == {"a.asm": PASSED}


@pytest.mark.parametrize(("mishap", "verdict"), [(DIE, "crashed"), (HANG, "limit reached")])
@pytest.mark.parametrize(
    "stage",
    [
        (object_files, "asm_command", "asm.cli.jobs.read_text", "'bad' in args[0]"),
        (supervisor, "worker_command", "avm.grading.runs.worker.load_lines", "'bad' in args[1]"),
    ],
    ids=["assembling", "loading"],
)
def test_a_mishap_before_the_runs_costs_only_that_file(
    three_students, processes, monkeypatch, stage, mishap, verdict
):
    sabotage(monkeypatch, *stage, mishap)
    grades = graded("c", jobs=1, patience=4 if mishap == HANG else 60)
    assert verdicts(grades) == {"a.asm": PASSED, "bad.asm": [verdict] * 2, "c.asm": PASSED}
    assert grades["bad.asm"].messages


def test_a_class_takes_few_processes_and_commands_that_windows_accepts(files, processes):
    files({"tests.toml": SPEC} | {f"c/{'x' * 150}{number}.asm": DOUBLE for number in range(250)})
    assert [grade.score for grade in graded("c", jobs=1).values()] == [2] * 250
    assert len(processes) == 3  # two calls of asm, and the worker
    assert all(len(subprocess.list2cmdline(process.args)) < 32_767 for process in processes)
