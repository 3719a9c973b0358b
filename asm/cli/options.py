"""The options of `asm`, and which of them go together."""

from enum import StrEnum
from typing import Annotated

import typer
from typer import Option

from asm.cli.jobs import Mode, Request, run
from asm.cli.outputs import read_confinement
from common import __version__
from common.console import write_output
from common.machines import NAMES, check_machine

MemoryForm = StrEnum("MemoryForm", ["raw", "hex", "logisim"])
MessageForm = StrEnum("MessageForm", ["text", "json"])

_EXAMPLES = """\b
Examples:
  asm prog.asm                  write prog.avm
  asm -g prog.asm -o out.avm    write out.avm, and out.avm.map with lines and labels
  asm *.asm                     assemble them all, even if some fail
  asm --listing - prog.asm      also print addresses, words and source side by side
  asm --disassemble prog.avm    print source for an object file
  asm --format --write *.asm    tidy the files in place
  asm prog.asm -o prog.obj      write the LC-3's classic object file
  avm machines --example lc3    print a short program to start from
  avm machines --reference lc3  print a machine's instructions

Exit status: 0 done, 1 a file was refused, 2 wrong usage, 130 interrupted.
"""

# The options that only some modes have, with those modes.
_MODES_OF: dict[str, tuple[Mode, ...]] = {
    "-o": ("assemble", "disassemble", "format", "expand"),
    "-g": ("assemble", "json"),
    "--listing": ("assemble",),
    "--emit": ("assemble",),
    "--write": ("format",),
    "--check": ("format",),
    "--line-numbers": ("format",),
}

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        write_output(f"asm {__version__}\n")
        raise typer.Exit


def _known_machine(choice: str | None) -> str | None:
    try:
        return None if choice is None else check_machine(choice)
    except ValueError as problem:
        raise typer.BadParameter(str(problem)) from None


def _show_help(context: typer.Context, asked: bool) -> None:
    """Typer's own would show a traceback when the output cannot be written."""
    if asked:
        write_output(context.get_help() + "\n")
        raise typer.Exit


@app.command(epilog=_EXAMPLES, no_args_is_help=True, add_help_option=False)
def asm(
    context: typer.Context,
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE", help="The files to read; - is standard input.", show_default=False),
    ],
    output: Annotated[
        str | None,
        Option(
            "-o", "--output", metavar="FILE", help="Write here, not beside the source; - is standard output."
        ),
    ] = None,
    with_map: Annotated[
        bool,
        Option("-g", "--map", help="Also write a map of lines and labels, for avm's messages and debugger."),
    ] = False,
    include: Annotated[
        list[str] | None,
        Option("-I", "--include", metavar="DIR", help="Also look here for the files of .include and .loc."),
    ] = None,
    confine: Annotated[
        str | None,
        Option(metavar="FILE", help="Let .include and .loc read only -I folders and what these rules allow."),
    ] = None,
    stdin_name: Annotated[
        str | None, Option(metavar="PATH", help="Treat standard input as the file at this path.")
    ] = None,
    machine: Annotated[
        str | None,
        Option(
            metavar="NAME|FILE.py",
            help=f"The machine, where the content does not tell: {', '.join(NAMES)}, or a description.",
            callback=_known_machine,
        ),
    ] = None,
    emit: Annotated[
        MemoryForm | None,
        Option(help="Write a described machine's words as bytes, for Verilog's $readmemh, or for Logisim."),
    ] = None,
    classic: Annotated[
        bool, Option("--classic", help="Follow the course's own program where it differs from its document.")
    ] = False,
    strict: Annotated[bool, Option("--strict", help="Make warnings errors.")] = False,
    diagnostics: Annotated[
        MessageForm, Option(help="The form of messages: json is one object a line.")
    ] = MessageForm.text,
    listing: Annotated[
        str | None, Option(metavar="FILE", help="Also write addresses, words and source side by side.")
    ] = None,
    disassemble: Annotated[bool, Option("--disassemble", help="Print source for an object file.")] = False,
    expand: Annotated[
        bool, Option("--expand", help="Print the source with its directives and expressions worked out.")
    ] = False,
    format_: Annotated[bool, Option("--format", help="Print the source tidied, with its comments.")] = False,
    write: Annotated[bool, Option("--write", help="With --format: change the files in place.")] = False,
    check: Annotated[
        bool,
        Option("--check", help="With --format: only name the untidy files, and exit 1 if there are any."),
    ] = False,
    line_numbers: Annotated[
        bool, Option("--line-numbers", help="With --format: number the lines of a 3aa program.")
    ] = False,
    json: Annotated[
        bool,
        Option("--json", help="Write no files: print each one's object, map and messages as a line of JSON."),
    ] = False,
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
    help: Annotated[
        bool, Option("-h", "--help", callback=_show_help, is_eager=True, help="Show this help and exit.")
    ] = False,
) -> None:
    """Assemble programs for Ace, ACC, 3AA, SCC150, signed decimal, LMC, LC-3 or your own machine."""
    asked: dict[Mode, bool] = {"disassemble": disassemble, "format": format_, "expand": expand, "json": json}
    modes = [mode for mode in asked if asked[mode]]
    if len(modes) > 1:
        context.fail(f"--{modes[0]} and --{modes[1]} do not go together")
    request = Request(
        files,
        mode=modes[0] if modes else "assemble",
        output=output,
        with_map=with_map,
        listing=listing,
        machine=machine,
        emit=emit and str(emit),
        classic=classic,
        strict=strict,
        json_messages=diagnostics == "json",
        write=write,
        check=check,
        line_numbers=line_numbers,
        include=include or (),
        confinement=None if confine is None else read_confinement(confine),
        stdin_name=stdin_name,
    )
    if problem := _misplaced_option(request) or _conflict(request):
        context.fail(problem)
    raise typer.Exit(run(request))


def _misplaced_option(request: Request) -> str | None:
    values = (
        request.output,
        request.with_map,
        request.listing,
        request.emit,
        request.write,
        request.check,
        request.line_numbers,
    )
    for (option, modes), value in zip(_MODES_OF.items(), values, strict=True):
        if value == "":
            return f"{option} needs a file name"
        if value and request.mode not in modes:
            return (
                f"{option} needs --format"
                if modes == ("format",)
                else f"{option} does not go with --{request.mode}"
            )
    return None


def _conflict(request: Request) -> str | None:
    from_stdin = "-" in request.files
    prints_object = request.mode == "assemble" and (request.output or "-" * from_stdin) == "-"
    conflicts = {
        "-o takes one input file": request.output and len(request.files) > 1,
        "--emit writes no object file, so there is none for -g to map": request.emit and request.with_map,
        "--listing takes one source file": request.listing and len(request.files) > 1,
        "standard input can be read only once": request.files.count("-") > 1,
        "-g needs an object file to put the map beside: add -o FILE": request.with_map and prints_object,
        "the listing and the object cannot both go to standard output": request.listing == "-"
        and prints_object,
        "choose one of --write, --check and -o": request.write + request.check + bool(request.output) > 1,
        "--write cannot change standard input": request.write and from_stdin,
    }
    return next((message for message, applies in conflicts.items() if applies), None)
