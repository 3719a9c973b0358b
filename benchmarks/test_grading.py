"""`avm grade` against one process for each case, and against itself on a download and a larger class."""

import csv
import json
import random
import subprocess
import sys
import zipfile
from functools import partial
from statistics import median
from time import perf_counter

import pytest

import asm
import avm
from avm.grading.cases import usable_cores
from benchmarks.measuring import process, source_of
from tests.support import SAMPLES

AVM = [sys.executable, "-P", "-m", "avm"]
CASES = 10
SAMPLED_STUDENTS = 4  # the baseline runs only their cases, and is scaled up to the class
ROUNDS = 3

# Seven in ten are right. None fails to assemble, which would be quicker than running.
KINDS = ["right", "wrong", "faults", "endless", *["right"] * 6]
SCORES = {"right": CASES, "wrong": 1, "faults": CASES - 1, "endless": CASES - 1}

_numbers = random.Random(1)
INPUTS = [[_numbers.randrange(1, 100) for _ in range(5 * count)] for count in range(CASES)]
MAX_STEPS = 10_000


def stdin_of(numbers):
    return " ".join(map(str, numbers))


def stdout_of(numbers):
    return str(sum(numbers) // max(1, len(numbers)))


def write_class(folder, size):
    """The sample class, many times over. Each program differs from every other in its data and its code."""
    (folder / "class").mkdir()
    cases = [
        f'[[case]]\nname = "{len(numbers)}"\nstdin = "{stdin_of(numbers)}"\nstdout = "{stdout_of(numbers)}"\n'
        for numbers in INPUTS
    ]
    (folder / "tests.toml").write_text(f'machine = "ace"\nmax_steps = {MAX_STEPS}\n' + "".join(cases))
    for student in range(size):
        source = (SAMPLES / "class/submissions" / KINDS[student % len(KINDS)] / "mean.asm").read_text()
        source = source.replace("CODE\n", f"student: {student}\nCODE\nicopy {student}, r20\n")
        (folder / f"class/{student:04}.asm").write_text(source)
    return folder


def write_download(folder):
    """The class as Canvas hands it out, with a report from every student."""
    with zipfile.ZipFile(folder / "download.zip", "w", zipfile.ZIP_DEFLATED) as download:
        for number, program in enumerate(sorted((folder / "class").iterdir())):
            student = f"student{number:04}_{1000 + number}"
            download.write(program, f"{student}_{2 * number + 1}_mean.asm")
            download.writestr(f"{student}_{2 * number + 2}_report.pdf", b"%PDF" + _numbers.randbytes(20_000))
    return folder


def grade(folder, *options, submissions="class"):
    """The seconds that the whole command takes."""
    started = perf_counter()
    words = [*AVM, "grade", "tests.toml", submissions, "--csv", "marks.csv", *options]
    done = subprocess.run(words, cwd=folder, capture_output=True, check=False)
    seconds = perf_counter() - started
    with open(folder / "marks.csv", newline="") as file:
        scores = [int(row["score"]) for row in csv.DictReader(file)]
    size = len(list((folder / "class").iterdir()))
    assert done.returncode == 1
    assert scores == [SCORES[KINDS[student % len(KINDS)]] for student in range(size)]
    return seconds


def one_process_for_each_case(folder, size):
    """The seconds that a shell loop would take for the class, scaled up from a sample."""
    started = perf_counter()
    for student in range(SAMPLED_STUDENTS):
        words = [*AVM, f"class/{student:04}.asm", "--machine", "ace", "--max-steps", str(MAX_STEPS)]
        score = 0
        for numbers in INPUTS:
            done = subprocess.run(
                words, cwd=folder, input=stdin_of(numbers), capture_output=True, text=True, check=False
            )
            score += (done.returncode, done.stdout) == (0, stdout_of(numbers))
        assert score == SCORES[KINDS[student]]
    return (perf_counter() - started) * size / SAMPLED_STUDENTS


@pytest.fixture(scope="module")
def class_of_300(tmp_path_factory):
    """With Python's bytecode cached, as after an install. Without it the baseline is unfairly slow."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
        folder = write_download(write_class(tmp_path_factory.mktemp("small"), 300))
        grade(folder)
        yield folder


def test_300_submissions_against_one_process_for_each_case(benchmark, class_of_300):
    rounds = []
    benchmark.pedantic(lambda: rounds.append(grade(class_of_300)), rounds=ROUNDS)
    seconds = median(rounds)
    one_job = grade(class_of_300, "--jobs", "1")
    baseline = one_process_for_each_case(class_of_300, 300)
    benchmark.extra_info.update(
        cores=usable_cores(),
        baseline_seconds_scaled_from_a_sample=round(baseline, 1),
        baseline_processes_sampled=SAMPLED_STUDENTS * CASES,
        times_as_fast=round(baseline / seconds, 1),
        times_as_fast_with_one_job=round(baseline / one_job, 1),
    )
    assert baseline / seconds >= 25


def times_as_long(benchmark, measured, baseline):
    """They run in turns, so that a change in the computer's load falls on both."""
    ours, theirs = [], []
    benchmark.pedantic(
        lambda: ours.append(measured()), setup=lambda: theirs.append(baseline()), rounds=ROUNDS
    )
    ratio = median(ours) / median(theirs)
    benchmark.extra_info.update(seconds_for_300=round(median(theirs), 2), times_as_long=round(ratio, 2))
    return ratio


def test_a_download_against_plain_files(benchmark, class_of_300):
    plain = partial(grade, class_of_300)
    assert times_as_long(benchmark, partial(plain, submissions="download.zip"), plain) <= 1.5


def test_3000_submissions_against_300(benchmark, class_of_300, tmp_path):
    write_class(tmp_path, 3000)
    assert times_as_long(benchmark, partial(grade, tmp_path), partial(grade, class_of_300)) <= 12


def test_a_download_of_3000_against_300(benchmark, class_of_300, tmp_path):
    write_download(write_class(tmp_path, 3000))
    download = partial(grade, submissions="download.zip")
    assert times_as_long(benchmark, partial(download, tmp_path), partial(download, class_of_300)) <= 12


def test_300_compiled_programs_against_one_process_for_each_case(benchmark, class_of_300, tmp_path):
    """Each is `spread20` with a first instruction of its own. A case takes up to half a million steps."""
    source = source_of("spread20").read_text()
    program = avm.load(asm.assemble(source).text)
    outputs = {str(rounds): avm.run(program, input=str(rounds)).output for rounds in range(10, 101, 10)}
    cases = [
        f'[[case]]\nname = "{stdin}"\nstdin = "{stdin}"\nstdout = {json.dumps(stdout)}\n'
        for stdin, stdout in outputs.items()
    ]
    (tmp_path / "tests.toml").write_text('machine = "ace"\nmax_steps = 1000000\n' + "".join(cases))
    (tmp_path / "class").mkdir()
    for student in range(300):
        own = source.replace("CODE\n", f"CODE\nicopy {student}, r20\n")
        (tmp_path / f"class/{student:04}.asm").write_text(own)

    def run(*words, stdin=""):
        return process([*AVM, *words], stdin)

    seconds = benchmark.pedantic(run, ("grade", tmp_path / "tests.toml", tmp_path / "class")).seconds
    baseline = 0
    for stdin, stdout in outputs.items():
        took, output = run(tmp_path / "class/0000.asm", stdin=stdin)
        assert output == stdout.encode()
        baseline += 300 * took
    benchmark.extra_info.update(seconds=seconds, times_as_fast=baseline / seconds)
    assert baseline / seconds >= 25
