"""The library layer, as a front end uses it."""

import pytest

from avm.core.machine import Options
from avm.core.state import Limits
from avm.debugger import DebugError, views
from avm.debugger.locations import locate
from tests.debugger.helpers import COUNTER, FIBONACCI, break_at, debugger_for, place, value

ENDLESS = "CODE\nl: iadd 1, r0\nbra l"
SUM = "READ x\nREAD y\nLOAD x\nADD y\nSTORE x\nWRITE x\nSTOP\nx 0\ny 0\n"


def depth(debugger):
    return len(debugger.machine.call_chain(debugger.state))


def test_next_and_finish_match_single_steps_at_every_point_of_a_recursion():
    debugger = debugger_for(FIBONACCI, options=Options(stack=99))
    depths = [0]
    while debugger.step().reason == "done":
        depths.append(depth(debugger))
    for step, here in enumerate(depths[:-1]):
        debugger.go_to(step)
        debugger.step_over()
        assert debugger.steps == next(later for later in range(step + 1, 999) if depths[later] <= here)
        if here:
            debugger.go_to(step)
            debugger.finish()
            assert debugger.steps == next(later for later in range(step, 999) if depths[later] < here)


def test_a_breakpoint_inside_a_call_stops_next():
    debugger = debugger_for(FIBONACCI)
    break_at(debugger, "right", "r0 == 2")
    assert debugger.step_over(2).reason == "break"
    assert (debugger.position.label, value(debugger, "r0")) == ("right", 2)


def test_next_takes_a_whole_line_and_step_one_instruction():
    debugger = debugger_for("CODE\nicopy 100000, r0\nl: bra l")
    debugger.step()
    assert debugger.position.line == 2
    debugger.step_over()
    assert (debugger.position.line, value(debugger, "r0")) == (3, 100000)
    debugger.step_over(2)
    assert debugger.steps == 5


def test_without_calls_next_is_a_step_and_finish_runs_to_the_end():
    debugger = debugger_for(SUM, "acc", input="3 4")
    debugger.step_over(2)
    assert debugger.steps == 2
    assert (debugger.finish().reason, debugger.console.text()) == ("halted", "7\n")


def test_a_budget_pauses_an_endless_loop_and_new_breakpoints_count():
    debugger = debugger_for(ENDLESS)
    assert (debugger.resume(budget=1000).reason, debugger.steps) == ("running", 1000)
    assert debugger.last_change.changes[0].new == 500
    assert (debugger.proceed(budget=500).reason, debugger.steps) == ("running", 1500)
    assert debugger.breakpoints.set_lines([1, 99]) == {1: 2}
    assert (debugger.proceed(budget=500).reason, debugger.steps) == ("break", 1502)


@pytest.mark.parametrize("motion", ["step_over", "finish"])
def test_a_motion_in_small_budgets_ends_where_it_would_at_once(motion):
    whole, pieces = debugger_for(FIBONACCI), debugger_for(FIBONACCI)
    for debugger in (whole, pieces):
        debugger.run_to(locate(debugger.state, "left"))
    getattr(whole, motion)()
    reasons = [getattr(pieces, motion)(budget=7).reason]
    while reasons[-1] == "running":
        reasons.append(pieces.proceed(budget=7).reason)
    assert (reasons[-1], pieces.steps) == ("done", whole.steps)
    assert len(reasons) > 10


def test_reverse_takes_a_budget_too():
    debugger = debugger_for("CODE\nicopy 1, r5\nl: iadd 1, r0\nbra l")
    debugger.step(5000)
    debugger.breakpoints.watch(place(debugger, "r5"))
    assert debugger.reverse(budget=1000).reason == "running"
    assert 3000 < debugger.steps <= 4000
    assert (debugger.proceed().reason, debugger.steps) == ("watch", 0)


def test_a_read_waits_and_its_prompt_shows_once():
    debugger = debugger_for(SUM, "acc", Options(classic=True))
    assert (debugger.step(3).reason, debugger.console.text()) == ("input", "Give number: ")
    assert debugger.proceed().reason == "input"
    debugger.console.give("3\r\n")
    assert debugger.proceed().reason == "input"
    assert debugger.last_change.changes[0].new == 3
    debugger.console.give("4\n")
    assert (debugger.proceed().reason, debugger.steps) == ("done", 3)
    debugger.back(3)
    assert (debugger.resume().reason, debugger.console.text()) == (
        "halted",
        "Give number: Give number: Number is: 7\n",
    )


def test_a_set_while_a_read_waits_keeps_the_output_true():
    debugger = debugger_for(SUM, "acc", Options(classic=True))
    debugger.resume()
    debugger.set(place(debugger, "y"), 1)
    debugger.console.give("3 4\n")
    debugger.resume()
    debugger.go_to(1)
    assert debugger.console.text() == "Give number: "


def test_the_end_of_input_is_a_fault_to_go_back_from():
    debugger = debugger_for(SUM, "acc")
    debugger.console.give("3")
    debugger.console.end()
    event = debugger.resume()
    assert (event.reason, event.error.line, value(debugger, "x")) == ("fault", 2, 3)
    assert (debugger.step().reason, debugger.steps) == ("fault", 1)
    debugger.back()
    assert value(debugger, "x") == 0


def test_restart_asks_for_input_again_unless_told_to_keep_it():
    debugger = debugger_for(SUM, "acc")
    debugger.console.give("3 4\n")
    debugger.resume()
    debugger.restart(keep_input=True)
    assert (debugger.resume().reason, debugger.console.text()) == ("halted", "7\n")
    debugger.restart()
    assert (debugger.resume().reason, debugger.console.text()) == ("input", "")


def test_a_rerun_keeps_memory_but_not_registers():
    debugger = debugger_for(COUNTER, counting=True)
    debugger.resume()
    debugger.restart(keep_memory=True)
    assert (value(debugger, "total"), value(debugger, "r0"), sum(debugger.tally.runs)) == (15, 0, 0)
    debugger.resume()
    assert (value(debugger, "total"), value(debugger, "name")) == (30, "Ada")
    debugger.go_to(0)
    assert value(debugger, "total") == 15
    debugger.restart()
    assert value(debugger, "total") == 0


def test_output_is_not_repeated_but_a_new_future_shows():
    printed = []
    debugger = debugger_for(COUNTER, sink=printed.append)
    debugger.resume()
    debugger.go_to(6)
    debugger.resume()
    assert "".join(printed) == "12345"
    debugger.go_to(6)
    debugger.set(place(debugger, "r0"), 3)
    debugger.resume()
    assert ("".join(printed), value(debugger, "total")) == ("1234545", 10)
    debugger.go_to(5)
    assert value(debugger, "r0") == 1
    debugger.resume()
    assert ("".join(printed), value(debugger, "total")) == ("1234545", 10)


def test_an_earlier_set_drops_a_later_one():
    debugger = debugger_for(COUNTER)
    debugger.go_to(11)
    debugger.set(place(debugger, "total"), 1000)
    debugger.go_to(0)
    debugger.set(place(debugger, "total"), 100)
    debugger.resume()
    assert value(debugger, "total") == 115


def test_setting_the_pc_revives_a_program_that_has_ended():
    debugger = debugger_for(COUNTER)
    debugger.resume()
    debugger.set_pc(locate(debugger.state, "loop"))
    debugger.resume()
    debugger.go_to(0)
    assert (debugger.resume().reason, debugger.console.text()) == ("halted", "123456")


def test_a_watch_passes_over_the_same_value_unless_asked():
    debugger = debugger_for("CODE\ninew r0\nicopy 1, r0\nicopy 1, r0")
    debugger.breakpoints.watch(place(debugger, "r0"))
    assert (debugger.resume().reason, debugger.steps) == ("watch", 2)
    assert debugger.resume().reason == "halted"
    debugger.breakpoints.watch(place(debugger, "r0"), every_write=True)
    assert (debugger.reverse().reason, debugger.steps) == ("watch", 2)


def test_a_watch_sees_the_last_instruction_of_a_program_that_runs_off_its_end():
    debugger = debugger_for("NOP\nNOP\nSET REGA 7\n", "scc150")
    debugger.breakpoints.watch(place(debugger, "rega"))
    event = debugger.resume()
    assert (event.reason, event.hits[0].change.new) == ("halted", 7)
    assert (debugger.reverse().reason, debugger.position.line) == ("watch", 3)


def test_a_step_instruction_stops_a_run_but_not_a_jump_past_it_or_a_goto():
    source = """\
        goto con After
Again   step
After   adr X := val X + con 1
        if val X < con 3 then goto con Again
        stop
X       con 0
"""
    debugger = debugger_for(source, "3aa")
    assert (debugger.resume().reason, debugger.steps, debugger.position.label) == ("pause", 4, "After")
    debugger.go_to(0)
    assert (debugger.go_to(8).reason, debugger.steps) == ("done", 8)


def test_a_condition_without_a_value_stops_and_says_why():
    debugger = debugger_for(COUNTER)
    break_at(debugger, "loop", "[sp] > 0")
    assert debugger.resume().hits[0].problem == "> cannot work on an unset cell and 0"


def test_a_fresh_run_may_heed_a_breakpoint_on_the_first_line():
    debugger = debugger_for(COUNTER)
    break_at(debugger, "*0")
    assert (debugger.resume(heed_here=True).reason, debugger.steps) == ("break", 0)
    assert debugger.resume().reason == "halted"


@pytest.mark.parametrize(("limits", "steps"), [(Limits(max_steps=9), 9), (Limits(max_output=2), 13)])
def test_a_limit_stops_in_the_debugger(limits, steps):
    debugger = debugger_for(COUNTER, limits=limits)
    assert (debugger.resume().reason, debugger.steps) == ("limit", steps)
    debugger.back(5)
    assert (debugger.resume().reason, debugger.steps, debugger.console.text()) == ("limit", steps, "12")


def test_the_last_change_is_found_behind_many_steps_that_change_nothing():
    debugger = debugger_for("CODE\nicopy 9, r1\nl: bra l")
    debugger.step(1000)
    assert debugger.last_change[1:] == (1, 0)


def test_views():
    debugger = debugger_for(COUNTER)
    state = debugger.state
    assert [slot[1:] for slot in views.memory(state, 4, 4)] == [
        ("table+3", "int", 40, "40"),
        ("half", "double", 0.5, "0.5"),
        ("name", "string", "Ada", '"Ada"'),
        ("[7]", "unset", None, "unset"),
    ]
    assert [slot.name for slot in views.variables(state)] == ["total", "table", "half", "name"]
    assert views.registers(state)[-1][1:] == ("cond", "int", 2, "equal")
    assert views.memory(state, debugger.machine.memory_size, 5) == []


def test_views_of_the_stack_and_the_calls():
    debugger = debugger_for(FIBONACCI)
    break_at(debugger, "fib", "r0 == 3")
    debugger.resume()
    assert [(call.site.label, call.times) for call in views.calls(debugger.state, 5)] == [
        ("left", 3),
        ("first", 1),
    ]
    assert [slot.value for slot in views.stack(debugger.state, 3)] == [8, 11, 4]


def test_an_instruction_cell_shows_but_cannot_be_set():
    debugger = debugger_for("Top stop\nX con 1", "3aa")
    assert views.memory(debugger.state, 0, 1)[0][1:] == ("Top", "instruction", None, "stop")
    with pytest.raises(DebugError, match="holds an instruction"):
        debugger.set(place(debugger, "[0]"), 1)


@pytest.mark.parametrize("start", ["first", "left", "right"])
def test_back_over_undoes_step_over(start):
    debugger = debugger_for(FIBONACCI)
    debugger.run_to(locate(debugger.state, start))
    before = debugger.steps
    debugger.step_over(2)
    assert debugger.steps > before + 2
    assert (debugger.back_over(2).reason, debugger.steps) == ("done", before)
    assert (debugger.back_over(1000).reason, debugger.steps) == ("start", 0)


def test_back_over_stops_at_a_breakpoint_in_the_call():
    debugger = debugger_for(FIBONACCI)
    debugger.step_over(2)
    break_at(debugger, "right")
    assert (debugger.back_over().reason, debugger.position.label) == ("break", "right")


def test_an_interruption_stops_a_way_back():
    debugger = debugger_for("CODE\nl: iadd 1, r0\nbra l\n")
    debugger.step(2000)
    debugger.state.interrupted = True
    assert debugger.back(1000).reason == "interrupted"
    debugger.go_to(1000)
    assert value(debugger, "r0") == 500


def test_leaving_calls_backwards_after_a_runaway_recursion():
    debugger = debugger_for("CODE\nagain: iadd 1, r0\ncall again\n")
    assert debugger.resume().reason == "fault"
    calls = value(debugger, "r0") - 1
    debugger.reverse_finish()
    debugger.reverse_finish()
    assert (debugger.steps, debugger.state.pc) == (2 * (calls - 1) - 1, 1)
