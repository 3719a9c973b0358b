"""The commands for breakpoints and watchpoints."""

import re

from avm.cli.debug.context import Context, number
from avm.cli.debug.screen import position_text
from avm.core.places import place_text
from avm.debugger import Breakpoint, DebugError, views
from avm.debugger.breakpoints import locate
from avm.debugger.expressions import parse
from avm.debugger.names import cell_at
from common.diagnostics import excerpt


def add_break(context: Context, text: str) -> None:
    state = context.debugger.state
    where, condition = _split_condition(text)
    _show(context, context.debugger.breakpoints.add(locate(state, where) if where else state.pc, condition))


def watch(context: Context, text: str) -> None:
    state = context.debugger.state
    what, condition = _split_condition(text)
    every_write = what.startswith("-w ")
    watched = parse(state.machine, what.removeprefix("-w "))
    if watched.place:
        place = watched.place(state)
    elif watched.is_constant:
        place = cell_at(state.machine, watched.integer(state))
    else:
        help = "to stop when something holds, give a condition: watch total if total > 5"
        raise DebugError(f"{excerpt(watched.text)} is no register or cell", help)
    _show(context, context.debugger.breakpoints.watch(place, condition, every_write))


def delete(context: Context, numbers: str) -> None:
    for point in _chosen(context, numbers):
        context.debugger.breakpoints.delete(point.number)
        context.screen.say(f"Deleted {_title(point).lower()}")


def disable(context: Context, numbers: str) -> None:
    _enable(context, numbers, False)


def enable(context: Context, numbers: str) -> None:
    _enable(context, numbers, True)


def set_condition(context: Context, text: str) -> None:
    which, _, condition = text.partition(" ")
    breakpoints = context.debugger.breakpoints
    breakpoints.set_condition(number(which), condition.strip() or None)
    _show(context, breakpoints[number(which)])


def show_all(context: Context, _: str) -> None:
    for point in _chosen(context, ""):
        _show(context, point)


def _enable(context: Context, numbers: str, enabled: bool) -> None:
    for point in _chosen(context, numbers):
        context.debugger.breakpoints.enable(point.number, enabled)
        _show(context, context.debugger.breakpoints[point.number])


def _chosen(context: Context, numbers: str) -> list[Breakpoint]:
    """No number means all."""
    breakpoints = context.debugger.breakpoints
    named = dict.fromkeys(map(number, numbers.replace(",", " ").split()))
    points = [breakpoints[each] for each in named] or list(breakpoints)
    if not points:
        context.screen.say("There are no breakpoints or watchpoints.")
    return points


def _split_condition(text: str) -> tuple[str, str | None]:
    subject, *condition = re.split(r"(?:^|\s)if\b", text, maxsplit=1)
    return subject.strip(), condition[0] if condition else None


def _title(point: Breakpoint) -> str:
    return f"{'Watchpoint' if point.place else 'Breakpoint'} {point.number}"


def _show(context: Context, point: Breakpoint) -> None:
    machine, text = context.debugger.machine, _title(point)
    if point.place:
        text += f" on {'every write to ' * point.every_write}{place_text(machine, point.place)}"
    if point.address is not None:
        text += f" at {position_text(views.position(machine, point.address))}"
    if point.condition:
        text += f" if {point.condition.text}"
    context.screen.say(text if point.enabled else f"{text}, disabled")
