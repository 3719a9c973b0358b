"""What many tests need: the two commands as a user runs them, and source run in one call."""

import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import asm
import avm
from avm.engines.tuning import Tuning

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "samples"
SHARED = ROOT.parent / "shared"
ENGINES = ("interp", "native", "auto")
EVALUATOR_ONLY = Tuning(first_steps=sys.maxsize)


class Done(NamedTuple):
    code: int
    stdout: str
    stderr: str


def command(name, *arguments, stdin="", cwd=None, env=None):
    done = subprocess.run(
        [sys.executable, "-P", "-m", name, *map(str, arguments)],
        input=stdin.encode(),
        capture_output=True,
        cwd=cwd,
        env=env,
        timeout=120,
        check=False,
    )
    result = Done(done.returncode, done.stdout.decode(), done.stderr.decode())
    assert "Traceback" not in result.stderr, result.stderr
    return result


def load_source(source, machine=None, classic=False, name="prog.asm"):
    assembly = asm.assemble(source, name=name, machine=machine, classic=classic)
    return avm.load(assembly.text, name=name, map_text=assembly.map_text, machine=machine)


def run_source(source, input="", *, machine=None, **options):
    return avm.run(load_source(source, machine, options.get("classic", False)), input, **options)


def ace_errors(text, **options):
    """The messages for an Ace program that must be refused."""
    try:
        asm.assemble(text, machine="ace", **options)
    except asm.Refused as refusal:
        return refusal.diagnostics
    raise AssertionError("the program was not refused")


def marked(diagnostic):
    return diagnostic.source_line[diagnostic.column - 1 :][: diagnostic.length]
