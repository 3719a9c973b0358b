"""`avm grade`, once the command line is understood: check everything, record, grade, report."""

import io
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from threading import Event
from typing import Self

import typer

from avm.cli.grade.report_files import EarlyResults, ReportFiles, save
from avm.cli.grade.request import Request, model_of, spec_of, submissions_of
from avm.grading.archives import Scratch
from avm.grading.grader import grade_class
from avm.grading.marks import Grade
from avm.grading.reports import Report, failures_text, table, totals, warnings_about
from avm.grading.spec_reader import doubts_about
from avm.grading.submissions import Submission
from common.console import wants_colour, write_error, write_output
from common.diagnostics import Diagnostic, Refused, counted, printable
from common.limits import EXIT_DONE, EXIT_INTERRUPTED, EXIT_REFUSED
from common.text import reason


def run_session(request: Request) -> int:
    """Gives the exit code."""
    early = EarlyResults(request)
    try:
        with Interruption() as interruption, Scratch() as scratch:
            return _Session(request, scratch, early).run(interruption)
    except KeyboardInterrupt:
        request.tell(*early.save_older(), Diagnostic("interrupted: nothing was graded", request.spec))
        return EXIT_INTERRUPTED
    except Refused as refusal:
        messages = refusal.diagnostics
    except MemoryError:
        message = "this computer has too little memory for the grading"
        messages = (Diagnostic(message, request.spec, help="run fewer programs at once with --jobs"),)
    except OSError as error:
        messages = (Diagnostic(f"the grading failed: {reason(error)}", error.filename or request.spec),)
    early.refuse(messages)
    request.tell(*messages)
    return EXIT_REFUSED


class _Session:
    def __init__(self, request: Request, scratch: Scratch, early: EarlyResults) -> None:
        self._request = request
        self._scratch = scratch
        self._early = early
        self._spec = spec_of(request, recording=request.solution is not None)

    def run(self, interruption: "Interruption") -> int:
        request, stop = self._request, interruption.stop
        found = submissions_of(request, self._spec, self._scratch)
        work = [*found.files, *self._scratch.archives, *(each.path for each in found.submissions)]
        files = ReportFiles(request, found.submissions, [*self._spec.files, *request.inputs, *work])
        request.tell(*found.remarks)
        interruption.defer()
        if request.solution is not None and (code := self._record(request.solution, stop)):
            return code
        request.tell(*doubts_about(self._spec))
        is_packed = "--autograder" not in request.reports or self._pack(request.reports["--autograder"])
        code = self._grade(found.submissions, files, stop) if request.paths else EXIT_DONE
        return code if is_packed else code or EXIT_REFUSED

    def _record(self, solution: str, stop: Event) -> int:
        from avm.grading.recording import record  # it loads tomlkit, which most gradings do not need

        request, spec = self._request, self._spec
        settings = request.settings._replace(keep_outcomes=True)
        grades = grade_class(spec, [model_of(solution, spec, request.only, self._scratch)], settings, stop)
        if not grades:
            request.tell(Diagnostic("interrupted: nothing was recorded", spec.path))
            return EXIT_INTERRUPTED
        recording = record(spec, grades[0].with_paths(self._scratch.shown))
        if not save(request, recording.files):
            return EXIT_REFUSED
        message = (
            f"recorded {counted(len(spec.cases), 'case')} from {solution}; {len(recording.changed):,} changed"
        )
        request.tell(*recording.warnings, Diagnostic(message, spec.path, severity="note"))
        self._spec = spec_of(request)
        return EXIT_DONE

    def _pack(self, path: str) -> bool:
        from avm.grading.autograder import autograder_zip, time_warnings  # importlib.metadata is slow to load

        # Gradescope runs each submission in a container of its own.
        options = self._request.options_for_autograder() + ["--run-commands"] * bool(self._spec.compile)
        is_saved = save(self._request, {path: autograder_zip(self._spec, options)})
        self._request.tell(*time_warnings(self._spec))
        return is_saved

    def _grade(self, submissions: Sequence[Submission], files: ReportFiles, stop: Event) -> int:
        request, spec, shown = self._request, self._spec, self._scratch.shown

        def keep(grade: Grade) -> None:
            self._early.update(grade.with_paths(shown), len(spec.cases))

        private = [*request.reports.values(), *request.inputs]
        private = [path for path in private if path not in request.paths]
        with progress_bar(len(submissions)) as progress:
            after_each_case = keep if "--gradescope" in request.reports else None
            settings = request.settings._replace(private=private)
            grades = grade_class(spec, submissions, settings, stop, progress, after_each_case)
        finished = {grade.submission for grade in grades}
        unfinished = [submission for submission in submissions if submission not in finished]
        grades = [grade.with_paths(shown) for grade in grades]
        warnings = warnings_about(grades, spec.path)
        grades = grades if request.show_hidden else [grade.concealed() for grade in grades]
        # The files come first, so that a closed pipe cannot cost them. The warnings come last, to be seen.
        is_written, doubts = files.write(Report(spec, grades, unfinished), self._early)
        try:
            with suppress(BrokenPipeError):
                show_grades(grades, request.quiet, on_stderr="-" in request.reports.values())
        except Refused as refusal:  # the terminal has been closed, or the disk is full
            is_written, doubts = False, [*doubts, *refusal.diagnostics]
        request.tell(*warnings, *doubts)
        if unfinished:
            message = (
                f"interrupted: the reports hold {len(grades):,} of {counted(len(submissions), 'submission')}"
            )
            request.tell(Diagnostic(message, spec.path))
            return EXIT_INTERRUPTED
        return EXIT_DONE if is_written and not any(grade.failures for grade in grades) else EXIT_REFUSED


class Interruption:
    """Ctrl-C, a polite kill or a closed terminal. Each ends the command in good order.

    At first a signal raises `KeyboardInterrupt`. After `defer`, it only sets `stop`, so that the students'
    processes are ended, the reports are written whole, and the temporary folders are removed.
    """

    def __init__(self) -> None:
        self.stop = Event()
        self._is_deferred = False
        self._restore = ExitStack()

    def __enter__(self) -> Self:
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
            number = getattr(signal, name, None)
            is_under_nohup = number and name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
            if number and not is_under_nohup:
                self._restore.callback(signal.signal, number, signal.signal(number, self._handle))
        return self

    def __exit__(self, *_: object) -> None:
        self._restore.close()

    def defer(self) -> None:
        self._is_deferred = True

    def _handle(self, *_: object) -> None:
        if not self._is_deferred:
            self.defer()  # a second signal must not cut the cleaning up short
            raise KeyboardInterrupt
        self.stop.set()


class _Terminal(io.StringIO):
    """Standard error for the progress bar. A terminal that has been closed must not cost the reports."""

    def write(self, text: str) -> int:
        write_error(text)
        return len(text)

    def isatty(self) -> bool:
        return True


@contextmanager
def progress_bar(length: int) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the number finished. Only a terminal gets the bar."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda finished: None
        return
    with typer.progressbar(range(length), label="grading", show_pos=True, file=_Terminal()) as bar:
        yield lambda finished: bar.update(finished - bar.pos)


def show_grades(grades: Sequence[Grade], quiet: bool, on_stderr: bool) -> None:
    """The failures, and then the table, which thus stays on the screen."""
    if not grades:
        return
    colour = wants_colour(sys.stderr if on_stderr else sys.stdout)

    def paint(text: str, tint: str | None = None) -> str:
        return typer.style(text, fg=tint, bold=tint is None) if colour else text

    lines = []
    for grade in grades:
        if grade.failures and not quiet:
            lines += [paint(printable(grade.submission.name)), failures_text(grade), ""]
    heading, *rows = table(grades)
    lines += [paint(heading), *map(paint, rows, map(_tint, grades)), "", totals(grades), ""]
    (write_error if on_stderr else write_output)("\n".join(lines))


def _tint(grade: Grade) -> str:
    if not grade.is_complete:
        return "magenta"
    if not grade.failures:
        return "green"
    return "yellow" if len(grade.failures) < len(grade.marks) else "red"
