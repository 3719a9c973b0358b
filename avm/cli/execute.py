"""Running a file, once the command line is understood. Free of typer, which a bare `avm FILE` skips."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from avm.cli.terminal import Reader, interruptible
from avm.core.machine import Machine, Options
from avm.core.program import Program
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.loading import load, load_with_map_beside
from avm.running import EXIT_CODES, Engine, Run
from common.console import tell, write_output
from common.detect import object_machine
from common.diagnostics import Diagnostic, Refused
from common.limits import EXIT_REFUSED
from common.text import display_name, read_text, split_lines


class Request(NamedTuple):
    file: str
    machine: str | None = None
    options: Options = Options()
    limits: Limits = Limits()
    engine: Engine = "auto"
    input: str | None = None
    plot: str | None = None
    json: bool = False

    def tell(self, *diagnostics: Diagnostic) -> None:
        tell(*diagnostics, json=self.json)


def execute(request: Request, drive: Callable[[Run], object] = Run.advance) -> int:
    """Gives the exit code. `drive` takes the run to its end: a tool that observes runs brings its own."""
    try:
        run = start_run(request, open_machine(request))
        with interruptible(run.state):
            drive(run)
        request.tell(*run.state.warnings, *filter(None, [run.explain()]))
        save_drawing(request, run)
    except Refused as refusal:
        request.tell(*refusal.diagnostics)
        return EXIT_REFUSED
    except MemoryError:
        request.tell(Diagnostic("this computer has too little memory for the program", request.file))
        return EXIT_REFUSED
    return EXIT_CODES[run.status]


def open_machine(request: Request) -> Machine:
    machine = _open_program(request).on_machine(request.options)
    for name in ("stack", "memory", "start_line"):
        if getattr(request.options, name) is not None and name not in machine.takes:
            message = f"--{name.replace('_', '-')} means nothing to the {machine.isa.title} machine"
            request.tell(Diagnostic(message, machine.program.name, severity="warning"))
    return machine


def start_run(request: Request, machine: Machine) -> Run:
    reader = Reader(_terminal() if request.file == "-" else 0)
    if request.input in (None, "-"):
        input = Input(fetch=reader, keep_history=False)
    else:
        input = Input(read_text(str(request.input)))
    run = Run(machine, request.limits, input, Output(write_output, request.limits.max_output), request.engine)
    reader.state = run.state
    return run


def save_drawing(request: Request, run: Run) -> None:
    drawing = run.machine.drawing(run.state)
    if drawing is None:
        return
    from common.files import same_file, write_files

    path = request.plot or ("plot" if request.file == "-" else os.path.splitext(request.file)[0]) + ".svg"
    if path == "-":
        write_output(drawing)
        return
    if any(same_file(path, needed) for needed in (request.file, request.input) if needed):
        message = "the drawing would replace the program or its input"
        raise Refused(Diagnostic(message, path, help="name another file with --plot"))
    write_files({path: drawing})
    request.tell(Diagnostic(f"the drawing is in {path}", display_name(request.file), severity="note"))


def _open_program(request: Request) -> Program:
    name, text = display_name(request.file), read_text(request.file)
    lines = split_lines(text)
    if object_machine(lines, name):
        return load_with_map_beside(lines, name, request.machine, request.tell)
    from avm.assembling import assemble_text

    assembled = assemble_text(text, name, request.machine, request.options.classic)
    if assembled.text is None:
        raise Refused(*assembled.diagnostics)
    request.tell(*assembled.diagnostics)
    return load(assembled.text, name=name, map_text=assembled.map_text)


def _terminal() -> int:
    """Where input comes from when the program itself came from standard input."""
    with suppress(OSError):
        return os.open("CONIN$" if os.name == "nt" else "/dev/tty", os.O_RDONLY)
    return 0
