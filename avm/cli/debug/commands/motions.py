"""The commands that move through the run, or change it."""

import re
import signal
from collections.abc import Callable
from contextlib import nullcontext

from avm.cli.debug.commands.data import show_displays
from avm.cli.debug.context import Context, TimeLimit, number, on_ctrl_c
from avm.cli.debug.screen import FAINT, NOTICE, edit_text
from avm.cli.execute import save_drawing
from avm.debugger import DebugError, Event
from avm.debugger.views.positions import address_after
from common.diagnostics import excerpt

_ASSIGNMENT = re.compile(r"(?:var\s+(?![:=]))?(?:([^=]*?[^=:\s])\s*:?=|(\S+)\s)\s*(\S.*)")


def step(context: Context, count: str) -> None:
    _move(context, lambda: context.debugger.step(number(count, 1)))


def step_over(context: Context, count: str) -> None:
    _move(context, lambda: context.debugger.step_over(number(count, 1)))


def finish(context: Context, _: str) -> None:
    if not context.debugger.state.halted and _is_main_program(context):
        context.screen.say(f"{_no_caller(context)}, so this runs to the program's end.", FAINT)
    _move(context, lambda: context.debugger.finish(frame=context.frame))


def resume(context: Context, times: str) -> None:
    _move(context, context.debugger.resume, number(times, 1))


def until(context: Context, where: str) -> None:
    debugger = context.debugger
    target = debugger.locate(where) if where else address_after(debugger.state, context.frame_address)
    _move(context, lambda: debugger.run_to(target))


def back(context: Context, count: str) -> None:
    _move(context, lambda: context.debugger.back(number(count, 1)))


def back_over(context: Context, count: str) -> None:
    _move(context, lambda: context.debugger.back_over(number(count, 1)))


def reverse(context: Context, times: str) -> None:
    _move(context, context.debugger.reverse, number(times, 1))


def reverse_finish(context: Context, _: str) -> None:
    if context.debugger.steps and _is_main_program(context):
        context.screen.say(f"{_no_caller(context)}, so this goes back to the program's start.", FAINT)
    _move(context, lambda: context.debugger.reverse_finish(frame=context.frame))


def go_to(context: Context, step: str) -> None:
    _move(context, lambda: context.debugger.go_to(number(step)))


def restart(context: Context, how: str) -> None:
    _start_again(context, how)
    show_stop(context)


def run(context: Context, how: str) -> None:
    if context.debugger.steps or how:
        _start_again(context, how)
    _move(context, lambda: context.debugger.resume(heed_here=True))


def assign(context: Context, text: str) -> None:
    debugger, state = context.debugger, context.debugger.state
    found = _ASSIGNMENT.fullmatch(text)
    if not found:
        raise DebugError("set needs a place and a value", "write it as in: set total = 5")
    edit = debugger.assign(found[1] or found[2], found[3], context.frame)
    if edit.place is None:
        show_stop(context)
        return
    context.screen.say(edit_text(state, edit))
    context.frame = min(
        context.frame, len(debugger.machine.call_chain(state, context.frame))
    )  # it may have cut the chain


def retype(context: Context, _: str) -> None:
    if context.request.input is not None or context.source.replays_input:
        raise DebugError("the input comes from a file or a pipe, so it cannot be typed again")
    if not context.debugger.forget_input():
        raise DebugError("the program has read all that was typed", "first go back to before the read")
    context.screen.say("The input that is not read yet is forgotten: step or continue asks again.")


def plot(context: Context, file: str) -> None:
    state = context.debugger.state
    if state.machine.drawing(state) is None:
        raise DebugError("the program has drawn nothing by this step")
    save_drawing(context.request._replace(plot=file or context.request.plot), context.debugger.run)


def show_stop(context: Context) -> None:
    warnings = [warning for warning in context.debugger.state.warnings if warning not in context.warned]
    context.warned += warnings
    context.screen.fresh_line()
    context.request.tell(*warnings)
    context.screen.stop(context.debugger)
    context.listed_to, context.frame = None, 0
    show_displays(context)


def _is_main_program(context: Context) -> bool:
    return context.frame >= len(
        context.debugger.machine.call_chain(context.debugger.state, context.frame + 1)
    )


def _no_caller(context: Context) -> str:
    return "The main program has no caller" if context.frame else "No call is under way"


def _start_again(context: Context, how: str) -> None:
    if how not in ("", "keep"):
        raise DebugError(f"unexpected {excerpt(how)}", "add keep to leave memory as it is, or add nothing")
    context.warned.clear()
    context.debugger.restart(keep_memory=bool(how), keep_input=context.source.replays_input)


def _move(context: Context, begin: Callable[[], Event], times: int = 1) -> None:
    """Make the motion, `times` times over if breakpoints stop it, and show where it has led."""
    debugger, screen = context.debugger, context.screen
    start, had_ended = debugger.steps, debugger.state.halted
    limit = TimeLimit(debugger, context.request.limits.timeout)
    event = Event("done")
    with context.source.keyboard or nullcontext():
        for _ in range(times):
            event = _complete(context, begin, limit)
            if event.reason not in ("break", "watch", "pause"):
                break

    if event.reason == "interrupted" and context.source.is_interactive and not context.source.keyboard:
        screen.open_line = "^C"  # the terminal has echoed it
    backwards = debugger.steps < start
    for edit in debugger.edits:
        if min(start, debugger.steps) < edit.step <= max(start, debugger.steps):
            verb = "Undone" if backwards else "Done again"
            screen.say(f"{verb}: your set at step {edit.step}, {edit_text(debugger.state, edit)}", FAINT)
    screen.reasons(debugger, event, backwards)
    if event.error:
        screen.fresh_line()
        context.request.tell(event.error)
    if event.bad_input and context.request.input is None and not context.source.replays_input:
        debugger.forget_input()
        screen.say(
            f"The input from {excerpt(event.bad_input)} on is dropped: step or continue asks again.", NOTICE
        )
    show_stop(context)
    if event.reason == "halted" and not had_ended:
        save_drawing(context.request, debugger.run)
    debugger.state.interrupted |= event.reason == "interrupted"  # for the shell, which may end a script


def _complete(context: Context, motion: Callable[[], Event], limit: TimeLimit) -> Event:
    """Take a motion to its end, with the input that it needs."""
    debugger = context.debugger
    event = limit.run(motion)
    while event.reason == "input":
        try:
            with on_ctrl_c(signal.default_int_handler):
                text = context.source.input(debugger.state, debugger.console.prompt)
        except KeyboardInterrupt:
            return Event("interrupted")
        if text:
            debugger.console.give(text)
        else:
            debugger.console.end()
        event = limit.run(debugger.proceed)
    return event
