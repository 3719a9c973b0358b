"""The options that `avm` and its subcommands share."""

from enum import StrEnum
from typing import Annotated

import typer

from common import __version__
from common.console import write_output
from common.limits import MAX_CELLS
from common.machines import NAMES

MachineName = StrEnum("MachineName", {name: name for name in NAMES})  # type: ignore[misc]
EngineName = StrEnum("EngineName", ["auto", "interp", "native"])
MessageForm = StrEnum("MessageForm", ["text", "json"])


def new_app() -> typer.Typer:
    return typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def _show_version(asked: bool) -> None:
    if asked:
        write_output(f"avm {__version__}\n")
        raise typer.Exit


def _positive(seconds: float | None) -> float | None:
    if seconds is not None and not seconds > 0:
        raise typer.BadParameter("it must be more than 0.")
    return seconds


def _count(help: str, metavar: str = "N", least: int = 0, most: int | None = None) -> object:
    return typer.Option(help=help, metavar=metavar, min=least, max=most)


Machine = Annotated[MachineName | None, typer.Option(help="The machine, where the content does not tell.")]
Classic = Annotated[
    bool,
    typer.Option("--classic", help="Follow the course's own program where it differs from its document."),
]
Diagnostics = Annotated[MessageForm, typer.Option(help="json: messages as one JSON object a line.")]
Engine = Annotated[EngineName, typer.Option(help="auto interprets, and compiles what runs hot.")]
Input = Annotated[
    str | None,
    typer.Option("--input", metavar="FILE", help="The program's input, in place of standard input."),
]
MaxSteps = Annotated[int | None, _count("Allow exactly this many instructions.")]
Timeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop after this time.", callback=_positive)
]
MaxOutput = Annotated[int | None, _count("Cut the output off here, and stop.", "BYTES")]
MaxMemory = Annotated[int, _count("The most that strings and the drawing may take.", "BYTES")]
Stack = Annotated[int | None, _count("Cells of stack (ace, acc).", most=MAX_CELLS)]
Memory = Annotated[int | None, _count("Cells of memory in all (3aa).", least=1, most=MAX_CELLS)]
StartLine = Annotated[int | None, _count("The source line to start at (3aa).", least=1)]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only the PRT lines (scc150).")]
Plot = Annotated[str | None, typer.Option(metavar="FILE", help="Where the drawing goes, as SVG (3aa).")]
Version = Annotated[
    bool, typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True)
]
