"""`avm grade`: its command line."""

import os
from glob import glob
from typing import Annotated, cast

import typer

from avm.cli import options
from avm.cli.grade.request import Request
from avm.cli.grade.session import run_session
from avm.engines.run import Engine
from avm.grading.cases import DEFAULT_MAX_MEMORY, Settings

app = options.new_app()

_EPILOG = """\b
Examples:
  avm grade tests.toml --record solution.asm     fill in the expected results
  avm grade tests.toml class --csv marks.csv     a file or a folder for each student
  avm grade tests.toml class --only sort.asm     one exercise of several
  avm grade tests.toml download.zip --feedback notes \\
      --gradebook export.csv --column "Lab 1" --filled upload.csv
  avm grade tests.toml --autograder upload.zip   a whole Gradescope assignment

\b
A spec:
  [[case]]
  name = "small"
  stdin = "3\\n"
  stdout = "6\\n"

\b
Exit codes: 0 every case passed, 1 a case failed or a file was refused,
2 wrong usage, 130 interrupted.
"""


def _file(flag: str, help: str) -> object:
    return typer.Option(flag, metavar="FILE", help=help)


def _expanded(path: str) -> list[str]:
    """The shells of Windows leave wildcards to the command."""
    return [path] if os.path.lexists(path) else sorted(glob(path)) or [path]


@app.command(epilog=_EPILOG)
def grade(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help="The cases, as TOML.")],
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="PATH", help="Programs, a class's folder, or a course system's download."),
    ] = None,
    csv: Annotated[str | None, _file("--csv", "Write a table of marks. - is standard output.")] = None,
    excel: Annotated[
        bool, typer.Option("--excel", help="Start --csv with the mark that Excel needs.")
    ] = False,
    gradebook: Annotated[str | None, _file("--gradebook", "The course system's export, to fill in.")] = None,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The column of it to fill in.")] = None,
    filled: Annotated[str | None, _file("--filled", "Write the export, with the marks, here.")] = None,
    names: Annotated[str | None, _file("--names", "A CSV of submission,student for the gradebook.")] = None,
    feedback: Annotated[
        str | None,
        typer.Option(
            metavar="DIR|ZIP", help="A text file for each student. Canvas and Moodle import a .zip."
        ),
    ] = None,
    json: Annotated[str | None, _file("--json", "Write every result, for scripts.")] = None,
    junit: Annotated[str | None, _file("--junit", "Write JUnit XML, for CI.")] = None,
    gradescope: Annotated[str | None, _file("--gradescope", "Write one submission's results.json.")] = None,
    autograder: Annotated[str | None, _file("--autograder", "Write the zip file for Gradescope.")] = None,
    record: Annotated[str | None, _file("--record", "Fill in the spec from this model solution.")] = None,
    only: Annotated[
        str | None, typer.Option(metavar="PATTERN", help="In folders, grade only files with such a name.")
    ] = None,
    run_commands: Annotated[
        bool, typer.Option("--run-commands", help="Let the spec run students' compilers. Use a container.")
    ] = False,
    show_hidden: Annotated[
        bool, typer.Option("--show-hidden", help="Explain hidden cases too, except to students.")
    ] = False,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print the table, not each failure.")] = False,
    jobs: Annotated[
        int | None,
        typer.Option(
            "--jobs", "-j", metavar="N", min=1, help="Programs to run at once. [default: all cores]"
        ),
    ] = None,
    machine: options.Machine = None,
    classic: options.Classic = False,
    engine: options.Engine = options.EngineName.auto,
    max_steps: Annotated[int | None, options.count("The cases' max_steps, where the spec has none.")] = None,
    timeout: Annotated[float | None, options.seconds("Likewise their timeout.")] = None,
    max_output: Annotated[int | None, options.count("Likewise their max_output.", "BYTES")] = None,
    max_memory: options.MaxMemory = DEFAULT_MAX_MEMORY,
    diagnostics: options.Diagnostics = options.MessageForm.text,
    version: options.Version = False,
) -> None:
    """Run a class's submissions against test cases, and mark them."""
    wanted = {"--csv": csv, "--json": json, "--junit": junit, "--gradescope": gradescope, "--filled": filled}
    reports = {option: path for option, path in wanted.items() if path is not None}
    if not paths and (reports or feedback is not None or (record is None and autograder is None)):
        raise typer.BadParameter("name the submissions, or their folder.", param_hint="PATH")
    if [gradebook, column, filled].count(None) not in (0, 3):
        raise typer.BadParameter("--gradebook, --column and --filled go together: give all three.")
    if names is not None and gradebook is None:
        raise typer.BadParameter("it finds rows of --gradebook, so give that too.", param_hint="--names")
    if excel and csv is None:
        raise typer.BadParameter("it changes the file of --csv, so give that too.", param_hint="--excel")
    reports |= {} if autograder is None else {"--autograder": autograder}
    limits = {"max_steps": max_steps, "timeout": timeout, "max_output": max_output}
    request = Request(
        spec=spec,
        paths=[match for path in paths or () for match in _expanded(path)],
        reports=reports,
        feedback=feedback,
        gradebook=gradebook,
        column=column,
        names=names,
        excel=excel,
        solution=record,
        only=only,
        machine=machine,
        classic=classic,
        run_commands=run_commands,
        defaults={key: limit for key, limit in limits.items() if limit is not None},
        settings=Settings(jobs, cast(Engine, engine.value), max_memory),
        show_hidden=show_hidden,
        quiet=quiet,
        json_messages=diagnostics == "json",
    )
    raise typer.Exit(run_session(request))
