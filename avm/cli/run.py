"""`avm FILE` with options."""

from typing import Annotated, cast

import typer

from avm.cli import options
from avm.cli.execute import Request, execute
from avm.core.machine import Options
from avm.core.state import DEFAULT_MAX_MEMORY, Limits
from avm.loading import machine_type
from avm.running import Engine

app = options.new_app()

_EPILOG = """\b
Examples:
  avm prog.avm                       run an object file
  avm prog.asm                       assemble and run
  avm prog.asm --input numbers.txt --max-steps 1000000
  avm debug prog.asm                 step forwards and backwards
  avm grade tests.toml submissions   mark a class

\b
Exit codes: 0 done, 1 file refused, 2 wrong usage, 3 fault, 4 limit, 130 interrupted.
"""


@app.command(epilog=_EPILOG)
def run(
    file: Annotated[str | None, typer.Argument(help="An object or source file; - is standard input.")] = None,
    machine: options.Machine = None,
    classic: options.Classic = False,
    engine: options.Engine = options.EngineName.auto,
    input: options.Input = None,
    max_steps: options.MaxSteps = None,
    timeout: options.Timeout = None,
    max_output: options.MaxOutput = None,
    max_memory: options.MaxMemory = DEFAULT_MAX_MEMORY,
    stack: options.Stack = None,
    memory: options.Memory = None,
    start_line: options.StartLine = None,
    quiet: options.Quiet = False,
    plot: options.Plot = None,
    diagnostics: options.Diagnostics = options.MessageForm.text,
    version: options.Version = False,
) -> None:
    """Run a program for the Ace, ACC, 3AA, SCC150 or signed-decimal machine."""
    if file is None and machine:
        file = machine_type(machine.value).default_file
    if file is None:
        raise typer.BadParameter("name the program to run.", param_hint="FILE")
    request = Request(
        file,
        machine.value if machine else None,
        Options(classic, quiet, stack, memory, start_line),
        Limits(max_steps, timeout, max_output, max_memory),
        cast(Engine, engine.value),
        input,
        plot,
        diagnostics == "json",
    )
    raise typer.Exit(execute(request))
