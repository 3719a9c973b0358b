"""The commands that show the state and the code."""

import re
from collections.abc import Sequence

from avm.cli.debug.context import Context, number
from avm.cli.debug.screen import BOLD, FAINT, position_text, statement
from avm.core.memory import Cell
from avm.core.places import cell_text
from avm.debugger import DebugError, views
from avm.debugger.breakpoints import locate
from avm.debugger.expressions import parse
from avm.debugger.values import cell_at
from common.diagnostics import excerpt

_FORMAT = re.compile(r"(?:/(\S*)\s*)?(.*)")
_START_AND_COUNT = re.compile(r"(.*[\w\])'])[\s,]+([0-9]+)")
_LINES = re.compile(r"([0-9]+)(?:\s*[,-]\s*([0-9]+))?")

_LONGEST_STRING = 2000
_FEW_REGISTERS = 16
_USUAL_CELLS, _USUAL_ROWS, _MOST_ROWS = 8, 20, 10_000
_LISTED = 10


def print_value(context: Context, text: str) -> None:
    context.screen.say(_answer(context, text))


def display(context: Context, text: str) -> None:
    if not text:
        show_displays(context)
        return
    parse(context.debugger.machine, _split_format(text)[1])
    if text not in context.displays:
        context.displays.append(text)
    _show_display(context, text)


def undisplay(context: Context, text: str) -> None:
    if text and text not in context.displays:
        raise DebugError(f"{excerpt(text)} is not on display", "a bare undisplay removes all")
    context.displays = [shown for shown in context.displays if text not in ("", shown)]


def show_displays(context: Context) -> None:
    for text in context.displays:
        _show_display(context, text)


def registers(context: Context, which: str) -> None:
    state, say = context.debugger.state, context.screen.say
    if which not in ("", "all"):
        for name in which.split():
            print_value(context, name)
        return
    slots = views.registers(state)
    shown = slots if which or len(slots) <= _FEW_REGISTERS else [slot for slot in slots if slot.value]
    for slot in shown:
        say(f"{slot.name} = {slot.text}")
    say(f"{state.machine.pc_name} = {state.pc}")
    if len(shown) < len(slots):
        say("The other registers are 0.", FAINT)


def memory(context: Context, text: str) -> None:
    state, machine = context.debugger.state, context.debugger.machine
    if not machine.memory_size:
        context.screen.say("There is no memory, only registers: see regs.")
        return
    if not text:
        _show_cells(context, views.variables(state)[:_MOST_ROWS] or views.memory(state, 0, _USUAL_CELLS))
        return
    letters, where = _split_format(text)
    count = re.sub("[^0-9]", "", letters)  # as in gdb's x/4d
    if found := _START_AND_COUNT.fullmatch(where):
        where, count = found.groups()
    start = cell_at(machine, parse(machine, where, as_address=True).integer(state)).number
    size = max((symbol.size for symbol in machine.symbols if symbol.name == where), default=1)
    usual = min(size, 5 * _USUAL_ROWS) if size > 1 else _USUAL_CELLS
    _show_cells(context, views.memory(state, start, _rows(count, usual)))


def stack(context: Context, count: str) -> None:
    state = context.debugger.state
    slots, height = views.stack(state, _rows(count, _USUAL_ROWS)), len(state.machine.stack(state))
    if not height:
        context.screen.say(
            "The stack is empty." if "stack" in state.machine.takes else "This machine has no stack."
        )
    rows = [
        (f"top-{depth}" if depth else "top", f"[{slot.place.number}]", slot.text)
        for depth, slot in enumerate(slots)
    ]
    context.screen.table(rows)
    if len(slots) < height:
        context.screen.say(f"... and {height - len(slots):,} more below", FAINT)


def where(context: Context, count: str) -> None:
    debugger, say = context.debugger, context.screen.say
    calls, here = views.calls(debugger.state, _rows(count, _USUAL_ROWS)), debugger.position
    text = (
        "the end" if debugger.state.halted else f"{position_text(here)}: {statement(debugger.machine, here)}"
    )
    say(f"step {debugger.steps}, at {text.removesuffix(': ')}")
    for site, times in calls:
        say(f"called from {position_text(site)}" + (f", {times:,} times" if times > 1 else ""))
    if more := len(debugger.machine.call_chain(debugger.state)) - sum(call.times for call in calls):
        say(f"... and {more:,} more calls", FAINT)


def list_source(context: Context, where: str) -> None:
    debugger, program = context.debugger, context.debugger.machine.program
    if program.source_map is None:
        disassemble(context, where)
        return
    source, shown = program.source_map.source, _lines_wanted(context, where, len(program.source_map.source))
    if shown.start > len(source):
        context.screen.say(f"The file ends at line {len(source)}.")
        return
    stops = {program.line_at(address) for address in debugger.breakpoints.addresses}
    for line in range(shown.start, min(shown.stop, len(source) + 1)):
        _show_line(context, line, source[line - 1], line == program.line_at(debugger.state.pc), line in stops)
    context.listed_to = shown.stop


def disassemble(context: Context, where: str) -> None:
    state, machine = context.debugger.state, context.debugger.machine
    middle = locate(state, where) if where else min(state.pc, len(machine.code) - 1)
    first, stops = max(0, middle - _LISTED // 2 + 1), context.debugger.breakpoints.addresses
    addresses = range(first, min(first + _LISTED, len(machine.code)))
    names = [
        (address, machine.code_labels if machine.code[address] else machine.data_labels)
        for address in addresses
    ]
    labels = {address: f"{known[address]}: " for address, known in names if address in known}
    width = max(map(len, labels.values()), default=0)
    for address in addresses:
        text = labels.get(address, "").ljust(width) + (machine.disassemble(address) or "(data)")
        _show_line(context, address, text, address == state.pc, address in stops)


def _lines_wanted(context: Context, where: str, last: int) -> range:
    state, found = context.debugger.state, _LINES.fullmatch(where)
    if found and found[2]:
        return range(max(1, number(found[1])), number(found[2]) + 1)
    if not where and context.listed_to:
        return range(context.listed_to, context.listed_to + _LISTED)
    line_at = state.machine.program.line_at
    middle = number(found[1]) if found else line_at(locate(state, where) if where else state.pc) or last
    first = max(1, middle - _LISTED // 2 + 1)
    return range(first, first + _LISTED)


def _show_line(context: Context, number: int, text: str, is_next: bool, is_stop: bool) -> None:
    mark = ("*" if is_stop else "=") + ">" if is_next else "*" * is_stop
    context.screen.numbered(number, text, mark, BOLD * is_next)


def _show_cells(context: Context, slots: Sequence[views.Slot]) -> None:
    width = max((len(str(slot.place.number)) for slot in slots), default=0)
    for slot in slots:
        context.screen.say(f"{slot.place.number:>{width}}  {slot.name} = {slot.text}")


def _show_display(context: Context, text: str) -> None:
    try:
        print_value(context, text)
    except DebugError as error:
        context.screen.say(f"{text}: {error}")


def _answer(context: Context, text: str) -> str:
    state = context.debugger.state
    letter, text = _split_format(text)
    expression = parse(state.machine, text)
    value = expression.value(state)
    if letter not in ("", "d"):
        shown = _formatted(expression.integer(state), letter, state.machine.word_bits)
    elif expression.place and not isinstance(value, str):
        shown = views.slot(state, expression.place(state)).text
    else:
        shown = _plain(value)
    return f"{expression.text} = {shown}"


def _plain(value: Cell | None) -> str:
    return "unset" if value is None else cell_text(value, _LONGEST_STRING)


def _formatted(value: int, letter: str, bits: int) -> str:
    unsigned = value % (1 << bits) if value < 0 else value
    match letter:
        case "x":
            return hex(unsigned)
        case "t":
            return f"{unsigned:b}"
        case "c":
            return f"{value} '{chr(value)}'" if 0 <= value <= 0x10FFFF else str(value)
    raise DebugError(f"unknown format {excerpt('/' + letter)}", "/x is hex, /t binary and /c a character")


def _split_format(text: str) -> tuple[str, str]:
    found = _FORMAT.match(text)
    return (found[1] or "", found[2]) if found else ("", text)


def _rows(count: str, usual: int) -> int:
    if (rows := number(count, usual)) > _MOST_ROWS:
        raise DebugError(f"at most {_MOST_ROWS:,} rows are shown at a time")
    return rows
