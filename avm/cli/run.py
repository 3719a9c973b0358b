"""`avm FILE` with options."""

from typing import Annotated, cast

import typer

from avm.cli import options
from avm.cli.execute import execute
from avm.cli.request import Request
from avm.core.machine import Options
from avm.core.state import DEFAULT_MAX_MEMORY, Limits
from avm.engines.run import Engine
from avm.files.loader import machine_type

app = options.new_app()

_EPILOG = """\b
Examples:
  avm prog.avm                       run an object file
  avm prog.asm                       assemble and run
  avm prog.asm --input numbers.txt --max-steps 1000000
  avm prog.asm --stats --profile     what ran, and how often
  avm prog.asm --watch total,r1 --watch-history
  avm debug prog.asm                 step forwards and backwards
  avm grade tests.toml submissions   mark a class
  avm machines --example lc3         a short program to start from
  avm machines --reference lc3       a machine's instructions

\b
Exit codes: 0 done, 1 file refused, 2 wrong usage, 3 fault, 4 limit, 130 interrupted.
"""


def _flag(name: str, help: str) -> object:
    return typer.Option(name, help=help)


def _file(help: str) -> object:
    return typer.Option(metavar="FILE", help=help)


@app.command(epilog=_EPILOG)
def run(
    context: typer.Context,
    file: Annotated[
        str | None, typer.Argument(metavar="FILE", help="An object or source file; - is standard input.")
    ] = None,
    machine: options.Machine = None,
    classic: options.Classic = False,
    engine: options.Engine = options.EngineName.auto,
    input: options.Input = None,
    include: options.Include = None,
    load: options.Load = None,
    max_steps: options.MaxSteps = None,
    timeout: options.Timeout = None,
    max_output: options.MaxOutput = None,
    max_memory: options.MaxMemory = DEFAULT_MAX_MEMORY,
    stack: options.Stack = None,
    memory: options.Memory = None,
    start_line: options.StartLine = None,
    quiet: options.Quiet = False,
    plot: options.Plot = None,
    trace: Annotated[bool, _flag("--trace", "Show each instruction with what it changed.")] = False,
    profile: Annotated[bool, _flag("--profile", "Show the source with a count on each line.")] = False,
    stats: Annotated[bool, _flag("--stats", "Count the executed instructions by kind.")] = False,
    stats_json: Annotated[bool, _flag("--stats-json", "Give the statistics as JSON.")] = False,
    stats_save: Annotated[bool, _flag("--stats-save", "Save them as PROG.sta.")] = False,
    stats_add: Annotated[bool, _flag("--stats-add", "Add them to the runs in PROG.sta.")] = False,
    stats_file: Annotated[str | None, _file("Save or add to this file, not PROG.sta.")] = None,
    stats_compare: Annotated[str | None, _file("Show these saved statistics beside them.")] = None,
    watch: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES|FILE.ctl", help="Show registers and cells, or fill them into a text."),
    ] = None,
    watch_history: Annotated[bool, _flag("--watch-history", "Keep their earlier values.")] = False,
    watch_label: Annotated[bool, _flag("--watch-label", "Add the label of the writing line.")] = False,
    watch_line: Annotated[bool, _flag("--watch-line", "Add the number of the writing line.")] = False,
    watch_address: Annotated[bool, _flag("--watch-address", "Add each cell's address.")] = False,
    report: Annotated[str | None, _file("Write these reports here, not to standard error.")] = None,
    diagnostics: options.Diagnostics = options.MessageForm.text,
    version: options.Version = False,
) -> None:
    """Run a program for the Ace, ACC, 3AA, SCC150, signed-decimal, LMC or LC-3 machine, or your own."""
    if file is None and machine:
        file = machine_type(machine).default_file
    if file is None:
        context.fail("Name the program to run, as in: avm prog.asm")
    request = Request(
        file,
        machine,
        Options(classic, quiet, stack, memory, start_line, watched=bool(watch)),
        Limits(max_steps, timeout, max_output, max_memory),
        cast(Engine, engine.value),
        input,
        plot,
        diagnostics == "json",
        include or (),
        load or (),
    )
    stats = any([stats, stats_json, stats_save, stats_add, stats_file, stats_compare])
    if not watch and any([watch_history, watch_label, watch_line, watch_address]):
        context.fail("The --watch-... options need --watch with names or a .ctl file.")
    if not any([trace, profile, stats, watch]):
        if report:
            context.fail("--report needs --trace, --stats, --profile or --watch.")
        raise typer.Exit(execute(request))
    if stats_save and stats_add:
        context.fail("Choose one: --stats-save starts the saved statistics afresh, --stats-add adds to them.")
    if stats_file and not (stats_save or stats_add):
        context.fail("--stats-file needs --stats-save or --stats-add.")
    if (stats_save or stats_add) and (stats_file or file) == "-":
        context.fail("Name a file for the statistics with --stats-file.")

    from avm.cli.observe import StatsWishes, Wishes, observe
    from avm.observers.watch import Switches

    stats_wishes = (
        StatsWishes(stats_json, stats_save, stats_add, stats_file, stats_compare) if stats else None
    )
    switches = Switches(True, not watch_history, watch_label, watch_line, watch_address)
    raise typer.Exit(observe(request, Wishes(trace, profile, stats_wishes, watch or (), switches, report)))
