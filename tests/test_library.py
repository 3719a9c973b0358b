"""The public API, which later releases must keep."""

import subprocess
import sys

import pytest

import asm
import avm
from avm.core.machine import Options
from avm.debugger import Debugger
from tests.support import run_source

DOUBLER = "INT\ntotal: 0\nCODE\niread r1\niadd r1, r1\nicopy r1, [r0]\niprint r1\n"


def test_the_public_names():
    assert {"Assembly", "Diagnostic", "Refused", "assemble"} <= set(asm.__all__)
    assert {"Diagnostic", "Program", "Refused", "Result", "load", "run"} <= set(avm.__all__)
    assert all(hasattr(package, name) for package in (asm, avm) for name in package.__all__)


def test_a_run_gives_values():
    result = run_source(DOUBLER, "21")
    assert (result.status, result.exit_code, result.output, result.steps) == ("halted", 0, "42", 5)
    assert (result.value("r1"), result.value("total"), result.value(0), result.value(1)) == (42, 42, 42, None)
    assert (result.error, result.warnings, result.drawing) == (None, (), None)


def test_a_program_serves_many_runs():
    program = avm.load(asm.assemble(DOUBLER).text)
    assert [avm.run(program, number).output for number in "123"] == ["2", "4", "6"]


def test_a_fault_and_a_limit_are_results():
    fault, limit = run_source(DOUBLER, "x"), run_source(DOUBLER, "1", max_steps=2)
    assert (fault.status, fault.exit_code, fault.error.line) == ("fault", 3, 4)
    assert (limit.status, limit.exit_code, limit.steps) == ("limit", 4, 2)


@pytest.mark.parametrize("name", ["nowhere", "", "cond", "_input", -1, 2**40])
def test_an_unknown_place_is_a_key_error(name):
    with pytest.raises(KeyError):
        run_source(DOUBLER, "1").value(name)


@pytest.mark.parametrize("options", [{"max_steps": -1}, {"engine": "fast"}, {"timeout": float("nan")}])
def test_wrong_options_are_value_errors(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        run_source(DOUBLER, **options)


def test_source_is_refused_by_the_machine():
    with pytest.raises(avm.Refused, match="not an object file"):
        avm.run(DOUBLER)


def test_the_library_needs_only_attrs():
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['typer', 'wasmtime', 'tomlkit', 'prompt_toolkit']))\n"
        "import asm, avm\n"
        "print(avm.run(asm.assemble('CODE\\nl: bra l').text, max_steps=2_000_000).steps)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "2000000\n"


def test_the_released_names_of_a_machines_arguments_still_import():
    from avm.core.executable import Executable
    from avm.core.storage import Limits, Storage

    program = avm.load(asm.assemble("CODE\nhalt\n").text)
    state = Debugger(program.on_machine(Options()), limits=Limits(max_steps=1)).state
    assert isinstance(program, Executable) and isinstance(state, Storage)
