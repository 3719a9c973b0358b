"""`avm debug`.

shell             the loop that reads commands and carries them out
commands/         the table of commands, and a file for each kind of command
context           what every command works on
command_sources   where commands and the program's input come from: a script or a pipe
prompt            the same for a terminal, with history and completion
screen            everything that is shown
time_limit        `--timeout`
"""

from typing import Annotated, cast

import typer

from avm.cli import options
from avm.cli.debug.shell import debug_file
from avm.cli.execute import telling_refusals
from avm.cli.request import Request
from avm.core.machine import Options
from avm.core.state import DEFAULT_MAX_MEMORY, Limits
from avm.engines.run import Engine

app = options.new_app()

_EPILOG = """\b
Examples:
  avm debug prog.asm                 then type help
  avm debug prog.asm --input numbers.txt
  avm debug prog.asm --script commands.txt --echo

\b
Exit codes: 0 done, 1 file refused, 2 wrong usage or a wrong command in the script,
4 nothing read the output within --timeout, 130 the script was interrupted.
"""


@app.command(epilog=_EPILOG)
def debug(
    file: Annotated[str, typer.Argument(help="An object or source file.")],
    script: Annotated[
        str | None, typer.Option(metavar="FILE", help="Take the commands from this file, and then quit.")
    ] = None,
    echo: Annotated[bool, typer.Option("--echo", help="Show each command of a script or a pipe.")] = False,
    input: options.Input = None,
    include: options.Include = None,
    load: options.Load = None,
    machine: options.Machine = None,
    classic: options.Classic = False,
    engine: options.Engine = options.EngineName.auto,
    max_steps: options.MaxSteps = None,
    timeout: Annotated[float | None, options.seconds("Stop each command that runs for longer.")] = None,
    max_output: options.MaxOutput = None,
    max_memory: options.MaxMemory = DEFAULT_MAX_MEMORY,
    stack: options.Stack = None,
    memory: options.Memory = None,
    start_line: options.StartLine = None,
    quiet: options.Quiet = False,
    plot: options.Plot = None,
    diagnostics: options.Diagnostics = options.MessageForm.text,
) -> None:
    """Step through a program, forwards and backwards."""
    if file == "-" and script in (None, "-"):
        raise typer.BadParameter("standard input cannot hold both the program and the commands.")
    request = Request(
        file,
        machine,
        Options(classic, quiet, stack, memory, start_line),
        Limits(max_steps, timeout, max_output, max_memory),
        cast(Engine, engine.value),
        input=None if input == "-" else input,
        plot=plot,
        json=diagnostics == "json",
        include=include or (),
        load=load or (),
    )
    raise typer.Exit(telling_refusals(request, lambda: debug_file(request, script, echo)))
