"""The table of commands. It feeds the shell, `help` and completion."""

from collections.abc import Callable
from typing import NamedTuple

from avm.cli.debug import looking, moving, stopping
from avm.cli.debug.context import Context
from avm.cli.debug.screen import BOLD
from avm.debugger.errors import DebugError, did_you_mean
from common.diagnostics import excerpt


class Command(NamedTuple):
    name: str
    arguments: str  # those in brackets may be left out
    aliases: str
    action: Callable[[Context, str], None]
    summary: str
    example: str = ""
    repeats: bool = False  # on an empty line


def matching(word: str) -> list[str]:
    """The names of the commands that a word may stand for."""
    word = word.lower()
    exact = [name for name, command in COMMANDS.items() if word in (name, *command.aliases.split())]
    return exact or [name for name in COMMANDS if word and name.startswith(word)]


def find(word: str) -> Command:
    names = matching(word)
    if len(names) > 1:
        raise DebugError(f"{excerpt(word)} may be {' or '.join(names)}")
    if not names:
        raise DebugError(
            f"unknown command {excerpt(word)}", did_you_mean(word, COMMANDS) or "type help for a list"
        )
    return COMMANDS[names[0]]


def _help(context: Context, word: str) -> None:
    screen = context.screen
    if word:
        command = find(word)
        screen.say(f"{command.name} {command.arguments}", BOLD)
        screen.say(f"  {command.summary}")
        for title, text in (("also", command.aliases.replace(" ", ", ")), ("examples", command.example)):
            if text:
                screen.say(f"  {title}: {text}")
        return
    screen.table([(f"{command.name} {command.arguments}", command.summary) for command in COMMANDS.values()])
    screen.say("")
    screen.say("WHERE is a line, a label or @address. X is a register, a label, [address] or an")
    screen.say("expression. Commands may be shortened, and an empty line repeats a move.")


def _info(context: Context, text: str) -> None:
    subject, _, rest = text.partition(" ")
    subjects = {
        "breakpoints": stopping.show_all,
        "watchpoints": stopping.show_all,
        "registers": looking.registers,
        "stack": looking.where,
    }
    action = next((action for name, action in subjects.items() if name.startswith(subject)), None)
    if action is None:
        raise DebugError(f"there is no info on {excerpt(subject)}", f"there is on {', '.join(subjects)}")
    action(context, rest.strip())


def _quit(context: Context, _: str) -> None:
    context.has_quit = True


# fmt: off
_TABLE = (
    Command("step", "[N]", "s si stepi", moving.step, "run N instructions", repeats=True),
    Command("next", "[N]", "n ni nexti", moving.step_over, "run N lines, and any call to its return",
            repeats=True),
    Command("finish", "", "fin", moving.finish, "run until the latest call returns", repeats=True),
    Command("continue", "[N]", "c", moving.resume, "run until something stops the program", repeats=True),
    Command("until", "[WHERE]", "u advance", moving.until, "run to a place, or to the instruction below",
            "until 12; until done", repeats=True),
    Command("back", "[N]", "rs reverse-step reverse-stepi", moving.back, "undo N instructions", repeats=True),
    Command("reverse-next", "[N]", "rn", moving.back_over, "undo N lines, and any call as a whole",
            repeats=True),
    Command("reverse-continue", "[N]", "rc", moving.reverse, "go back to a breakpoint or a watched write",
            repeats=True),
    Command("goto", "STEP", "", moving.go_to, "go to a step number, earlier or later", "goto 0; goto 1500"),
    Command("restart", "[keep]", "start", moving.restart, "start again; keep leaves memory as it is"),
    Command("run", "[keep]", "r", moving.run, "restart, and continue"),

    Command("break", "[WHERE] [if X]", "b", stopping.add_break, "stop before an instruction",
            "break 12; break loop; break @7; break loop if total > 100"),
    Command("tbreak", "[WHERE] [if X]", "", stopping.add_temporary_break, "the same, but only once"),
    Command("watch", "[-w] X [if X]", "w", stopping.watch, "stop when a value changes; -w: at every write",
            "watch total; watch r1 if r1 < 0; watch table[3]; watch [100]"),
    Command("condition", "N [X]", "", stopping.set_condition, "change or remove a condition",
            "condition 1 total == 0"),
    Command("delete", "[N...]", "d", stopping.delete, "remove breakpoints and watchpoints, or all"),
    Command("clear", "[WHERE]", "", stopping.clear, "remove the breakpoints at a place", "clear 12"),
    Command("disable", "[N...]", "", stopping.disable, "switch them off"),
    Command("enable", "[N...]", "", stopping.enable, "switch them on again"),
    Command("info", "[breakpoints]", "i", _info, "list them", "info breakpoints; info registers"),

    Command("print", "X", "p", looking.print_value, "show a value; /x in hex, /t binary, /c character",
            "print total; print [sp - 1]; print table[2] * 2; print &table; print/x r1"),
    Command("display", "[X]", "", looking.display, "print a value at every stop"),
    Command("undisplay", "[X]", "", looking.undisplay, "no longer do so"),
    Command("set", "X = VALUE", "", moving.assign, "change a register, a cell or the pc",
            'set r1 = 5; set total = total + 1; set name = "Ada"; set pc = loop'),
    Command("regs", "[all]", "registers", looking.registers, "show the registers"),
    Command("mem", "[ADDRESS [N]]", "x memory", looking.memory, "show N cells, or all that have a label",
            "mem table; mem 100 4; mem sp - 3, 3"),
    Command("stack", "[N]", "", looking.stack, "show the top of the stack"),
    Command("where", "[N]", "bt backtrace", looking.where, "show the calls that led here"),
    Command("list", "[WHERE]", "l", looking.list_source, "show the source", "list loop; list 10,30",
            repeats=True),
    Command("disassemble", "[WHERE]", "", looking.disassemble, "show instructions with their addresses"),
    Command("plot", "[FILE]", "", moving.plot, "save what is drawn so far (3aa)"),

    Command("help", "[COMMAND]", "h ?", _help, "show this list, or more on one command"),
    Command("quit", "", "q exit", _quit, "leave the debugger"),
)
# fmt: on

COMMANDS = {command.name: command for command in _TABLE}
