"""What must hold for any bytes given as a map, a spec, input, a watch text, statistics or commands."""

import io
import json
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from unittest.mock import patch

import asm
import avm
from avm.cli.debug.command_sources import Source
from avm.cli.debug.context import Context
from avm.cli.debug.screen import Screen
from avm.cli.debug.shell import Shell
from avm.cli.request import Request
from avm.cli.terminal import InputDecoder
from avm.core.machine import Options
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.debugger import Debugger
from avm.engines.run import Run
from avm.grading.recording import SpecFile, put
from avm.grading.spec_reader import read_spec
from avm.observers import statistics_file
from avm.observers.observed_run import drive
from avm.observers.profile import profile_text
from avm.observers.statistics import Statistics, statistics_text
from avm.observers.watch import Switches, Watch
from common import sourcemap
from common.diagnostics import Diagnostic, Refused
from common.text import decode, split_lines
from tests.fuzz.programs import INPUT, attempt, shown
from tests.support import SAMPLES

PROGRAMS = (
    "ace/factorial",
    "ace/summary",
    "acc/reverse",
    "3aa/hanoi",
    "scc150/gcd",
    "decimal/digits",
    "lmc/reverse",
    "lc3/fibonacci",
)
LIMITS = Limits(max_steps=40, max_output=5000, max_memory=50_000)
SMALL = Options(stack=64, memory=500)  # the debugger copies all of memory
TOUR = "list;next 2;break 20;break {0};continue;where;mem;print {0};watch {0};mem {0};disassemble;rc;stack"
ODD_VALUES = (
    *(0, 1, 2, 7, 30, -1, 2**31, 2**63, -(2**63), 10**400, 1 - 10**4300, 1.5, True, None, [], {}),
    *("", " ", "r0", "pc", "1", "L1", "v0", "a b", "\n", "\0", "\x1b[2J", "\ud800", "é", "x" * 300, '"'),
    *("code", "data", "constant"),
)


@cache
def assembled(number):
    path = SAMPLES / f"{PROGRAMS[number % len(PROGRAMS)]}.asm"
    return asm.assemble(path.read_text("utf-8"), name=path.name)


@cache
def machine_of(number, with_map=True):
    assembly = assembled(number)
    return avm.load(assembly.text, map_text=assembly.map_text if with_map else None).on_machine(SMALL)


def observed(machine, watch=None, trace=None):
    """With no input and few steps, so that it ends with a message."""
    run = Run(machine, LIMITS, Input(""), Output(len), "interp")
    drive(run, watch, trace)
    return run


def check_map(data):
    text = decode(data)
    for number in range(len(PROGRAMS)):
        if attempt(sourcemap.read, text, "map", split_lines(assembled(number).text), located=False):
            _use_map(number, text)


def check_map_contents(data):
    """The bytes choose a program, and then by threes which value of its map to replace, and with what."""
    number, *choices = data or b"\0"
    number %= len(PROGRAMS)
    fields = json.loads(assembled(number).map_text)
    for part, index, odd in zip(choices[0:60:3], choices[1::3], choices[2::3], strict=False):
        items = fields[("source", "code_lines", "data_lines", "symbols")[part % 4]]
        value = ODD_VALUES[odd % len(ODD_VALUES)]
        if not items:
            fields["file"] = value
        elif part >= 224:
            items[index % len(items) :] = items * (part % 8 // 4)
        elif isinstance(item := items[index % len(items)], dict) and item:
            item[list(item)[part // 4 % len(item)]] = value
        elif isinstance(item, list) and item:
            item[part // 4 % 2] = value
        else:
            items[index % len(items)] = value
    _use_map(number, json.dumps(fields))


def _use_map(number, map_text):
    text = assembled(number).text
    program = attempt(avm.load, text, map_text=map_text, located=False)
    if program is None:
        return
    asm.disassemble(text, map_text=map_text)
    machine = program.on_machine(SMALL)
    names = [symbol.name for symbol in machine.symbols]
    watch = Watch.of_text(machine, " ".join(names))
    run = observed(machine, watch, trace=len)
    watch.render(run.state, Switches(label=True, address=True))
    shown(*filter(None, [run.explain()]))
    profile_text(machine, run.tally.runs)
    statistics_text(Statistics.of(machine, run.tally.runs))
    attempt(program.on_machine, Options(start_line=12), located=False)
    _debug(machine, TOUR.format((names or ["r0"])[len(map_text) % (len(names) or 1)]).split(";"))


def check_spec(data):
    def read_text(path):  # a spec may name any file, and the real ones are not the fuzzer's to read
        if path == "tests.toml" or path.endswith(".txt"):
            return decode(data)
        raise Refused(Diagnostic("cannot read the file", path))

    with patch("avm.grading.spec_reader.read_text", read_text):
        spec = attempt(read_spec, "tests.toml")
    if spec and (file := attempt(SpecFile, data, located=False)):
        put(file.case(0), "stdout", spec.cases[0].name + "\n\n\n")
        cases = tomllib.loads(decode(file.to_bytes()))["case"]
        assert [case["name"] for case in cases] == [case.name for case in spec.cases]
        assert cases[0]["stdout"] == spec.cases[0].name + "\n\n\n"


def check_watch_text(data):
    text, machine = decode(data), machine_of(len(data) % len(PROGRAMS))
    switches = Switches(True, *(bool(sum(data) >> bit & 1) for bit in range(4)))
    named = attempt(Watch.of_names, machine, text.split()[:4], located=False)
    watch = named or Watch.of_text(machine, text)
    filled = watch.render(observed(machine, watch).state, switches)
    assert named or filled.count("\n") == text.count("\n")


def check_input(data):
    """However the input is cut into pieces, the program reads the same."""
    for exact in (False, True):
        results = set()
        for size in (200, 201, 4096):  # the first 200 bytes tell UTF-16 that has no mark
            decoder = InputDecoder(exact)
            pieces = [data[:size], *(data[at : at + 1] for at in range(size, len(data)))]
            results.add("".join(map(decoder.decode, [*filter(None, pieces), b""])))
        assert len(results) == 1


def check_statistics(data):
    for number in range(len(PROGRAMS)):
        isa = machine_of(number).isa
        if found := attempt(statistics_file.from_text, decode(data), "prog.sta", isa, located=False):
            assert statistics_file.from_text(statistics_file.to_text(found), "prog.sta", isa) == found
            assert statistics_text(found, found + found, found)


def check_commands(data):
    machine = machine_of(len(data) % len(PROGRAMS), with_map=len(data) % 5 > 0)
    _debug(machine, split_lines(decode(data))[:30])


class _Commands(Source):
    def __init__(self, lines):
        self._lines = iter(lines)

    def command(self):
        self.line += 1
        return next(self._lines, None)

    def input(self, state, prompt):
        return ""


def _debug(machine, lines):
    terminal = io.TextIOWrapper(io.BytesIO())
    # `plot` would write a file of any name that the fuzzer thinks of.
    with (
        redirect_stdout(terminal),
        redirect_stderr(terminal),
        patch("avm.cli.debug.commands.motions.save_drawing"),
    ):
        screen = Screen()
        debugger = Debugger(machine, input=INPUT, sink=len, limits=LIMITS)
        Shell(Context(Request("prog.asm"), debugger, screen, _Commands(lines)), echo=True).run()
    assert b"\x1b" not in terminal.buffer.getvalue()
