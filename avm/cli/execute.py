"""Running a file, once the command line is understood. Free of typer, which a bare `avm FILE` skips."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress

from avm.cli.request import Request, open_machine
from avm.cli.terminal import Reader, interruptible, is_open_as, screen
from avm.core.machine import Machine
from avm.core.streams import Input, Output
from avm.engines.run import EXIT_CODES, Run
from common.console import write_output
from common.diagnostics import Diagnostic, Refused
from common.files import same_file, write_files
from common.limits import EXIT_INTERRUPTED, EXIT_LIMIT, EXIT_REFUSED
from common.pipes import give_up_writing_at, has_given_up_writing
from common.text import display_name, open_to_read

_PROGRAM_SUFFIXES = (".asm", ".avm", ".avm.map", ".ml", ".ml.map")


def execute(request: Request, drive: Callable[[Run], object] = Run.advance) -> int:
    """Gives the exit code. `drive` takes the run to its end: a tool that observes runs brings its own."""
    return telling_refusals(request, lambda: run_to_end(request, open_machine(request), drive))


def telling_refusals(request: Request, work: Callable[[], int]) -> int:
    try:
        return work()
    except Refused as refusal:
        request.tell(*refusal.diagnostics)
    except MemoryError:
        request.tell(Diagnostic("this computer has too little memory for the program", request.file))
    except KeyboardInterrupt:
        request.tell(Diagnostic("interrupted", display_name(request.file)))
        return EXIT_INTERRUPTED
    return EXIT_REFUSED


def run_to_end(request: Request, machine: Machine, drive: Callable[[Run], object]) -> int:
    if request.plot:
        spare_inputs(request, request.plot, "the drawing", "--plot")
    with _open_input(request, machine) as reader:
        input = Input(fetch=reader, keep_history=False, poll=reader.poll, exact=machine.reads_keys)
        output = Output(screen.print, request.limits.max_output)
        run = Run(machine, request.limits, input, output, request.engine)
        reader.state = run.state
        give_up_writing_at(run.state.deadline)
        with interruptible(run.state):
            drive(run)
    if run.state.interrupted:  # too late to stop the run, but it may have cut the input short
        raise KeyboardInterrupt
    request.tell(*run.state.warnings, *filter(None, [run.explain()]))
    save_drawing(request, run)
    if has_given_up_writing() and run.status != "limit":
        message = f"the time limit of {request.limits.timeout:g} s was reached, as nothing read the output"
        request.tell(Diagnostic(message, display_name(request.file)))
        return EXIT_LIMIT
    return EXIT_CODES[run.status]


def save_drawing(request: Request, run: Run) -> None:
    drawing = run.machine.drawing(run.state)
    if drawing is None:
        return
    path = request.drawing_file
    if path == "-":
        write_output(drawing)
        return
    spare_inputs(request, path, "the drawing", "--plot")
    write_files({path: drawing})
    request.tell(Diagnostic(f"the drawing is in {path}", display_name(request.file), severity="note"))


def spare_inputs(request: Request, path: str, what: str, option: str) -> None:
    """Raises `Refused` if writing to `path` would destroy a program, in any of its forms, or the input."""
    from avm.files.file_kinds import is_program

    if path == "-" or not os.path.isfile(path):
        return
    program = [request.file, request.file + ".map", *map(request.beside, _PROGRAM_SUFFIXES)]
    if request.file != "-" and any(same_file(path, form) for form in program):
        victim = "the program"
    elif is_open_as(0, path) or same_file(path, request.input or ""):
        victim = "the program's input"
    elif is_program(path):
        victim = "a program"
    else:
        return
    raise Refused(Diagnostic(f"{what} would replace {victim}", path, help=f"name another file with {option}"))


def _open_input(request: Request, machine: Machine) -> AbstractContextManager[Reader]:
    descriptor, path = 0, "-" if request.input is None else request.input
    if path != "-":
        descriptor = open_to_read(path)
    elif request.file == "-":  # the program has used standard input up, so try the terminal
        with suppress(Refused):
            descriptor = open_to_read("CONIN$" if os.name == "nt" else "/dev/tty")
    if machine.reads_keys and os.isatty(descriptor):
        from avm.cli.keyboard import Keyboard

        return Keyboard(descriptor)
    return nullcontext(Reader(descriptor, display_name(path), exact=machine.reads_keys))
