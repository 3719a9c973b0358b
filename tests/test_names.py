"""The debugger, `--watch`, the grader's `final` and `Result.value` share one naming of things."""

import pytest

import asm
import avm
from avm.core.machine import Options
from avm.core.places import Place, place_named, place_text
from avm.debugger import DebugError, Debugger
from avm.debugger.expressions import parse, parse_place
from avm.debugger.locations import locate
from avm.grading.values import final_values
from avm.observers.watch import Watch
from tests.support import ENGINES, load_source

THREE = 'Res := con 100\nK := con 1\nadr Res := con 42\nstop\nTxt con "abc"\nN con 7\n'
ACC = "LOAD 4\ntop: STORE x\nPUSH\nSTACKW 0\nBRNEG top\nSTOP\nx 0\n"
SCC = "SET REGA 4\nNOP\n"


def without_map(source):
    return avm.load(asm.assemble(source).text)


@pytest.mark.parametrize(
    ("load", "source", "name", "expected"),
    [
        (load_source, THREE, "Res", 42),
        (load_source, THREE, "K", 1),
        (load_source, THREE, "Txt+1", 98),
        (load_source, THREE, "Txt[2]", 99),
        (load_source, THREE, "[5]", 7),
        (load_source, THREE, "[0x64]", 42),
        (load_source, SCC, "INSP", 2),
        (load_source, SCC, "pc", 2),
        (load_source, SCC, "rega", 4),
        (load_source, ACC, "$acc", 4),
        (load_source, ACC, "stack[0]", 4),
        (without_map, ACC, "V0", 4),
    ],
)
def test_every_tool_gives_the_same_value(load, source, name, expected):
    program = load(source)
    machine = program.on_machine(Options())
    debugger = Debugger(machine)
    debugger.resume()
    assert parse(machine, name).value(debugger.state) == expected
    assert Watch.of_names(machine, [name]).render(debugger.state) == f"{name}={expected}\n"
    for engine in ENGINES:
        result = avm.run(program, engine=engine)
        assert [result.value(name)] == final_values(machine, result, name, 0) == [expected]


def test_a_constant_is_set_and_watched_as_its_cell():
    state = Debugger(load_source(THREE).on_machine(Options())).state
    assert parse_place(state, "Res", "set", "") == Place("cell", 100)
    assert parse(state.machine, "con Res").value(state) == 100
    with pytest.raises(DebugError, match="cannot watch 'K': it is the constant 1"):
        parse_place(state, "K", "watch", "")


def test_the_condition_is_no_result():
    with pytest.raises(KeyError, match="compiled code need not keep"):
        avm.run(load_source("CODE\nicmp 1, r0\n")).value("cond")


@pytest.mark.parametrize(
    ("name", "expected", "found"), [("Txt", "ab", "abc"), ("Txt+1", "bc", "bc"), ("N", "x", 7)]
)
def test_a_text_is_read_from_its_cells(name, expected, found):
    program = load_source(THREE)
    assert final_values(program.on_machine(Options()), avm.run(program), name, expected) == [found]


def test_free_text_takes_an_index_and_leaves_the_word_stack():
    state = Debugger(load_source(THREE).on_machine(Options())).state
    assert (
        Watch.of_text(state.machine, "Txt[1] Txt[1]=5 Txt[2]=5").render(state) == "Txt[1]=98 Txt[1]=98 Txt=97"
    )
    state = Debugger(load_source(ACC).on_machine(Options())).state
    assert Watch.of_text(state.machine, "the stack: stack[0]").render(state) == "the stack: stack[0]=0"
    assert place_text(state.machine, Place("cell", 2)) == "stack[1]"


def test_addresses_in_the_code():
    bare, mapped = (Debugger(load(ACC).on_machine(Options())).state for load in (without_map, load_source))
    assert [locate(bare, text) for text in ("3", "0x3", "@3", "*3", "L1+2")] == [3] * 5
    assert [locate(mapped, text) for text in ("4", "0x3", "@3", "@0x3", "top+2")] == [3] * 5
    assert place_named(mapped.machine, "V0") is None
