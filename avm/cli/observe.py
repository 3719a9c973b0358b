"""Running a file with `--trace`, `--stats`, `--profile` or `--watch`, and where their reports go."""

import json
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import count
from typing import NamedTuple, Self

from attrs import evolve

from avm.cli.execute import run_to_end, spare_inputs, telling_refusals
from avm.cli.request import Request, open_machine
from avm.cli.terminal import is_open_as, screen
from avm.core.machine import Machine
from avm.core.places import names_help
from avm.engines.run import Run
from avm.observers import statistics_file
from avm.observers.observed_run import drive
from avm.observers.profile import profile_text
from avm.observers.statistics import Statistics, counted, statistics_text
from avm.observers.statistics_file import SUFFIX
from avm.observers.watch import Piece, Switches, Watch, pieces_of_names, pieces_of_text
from common.console import is_closed_pipe, write_stream
from common.diagnostics import Diagnostic, Refused, printable
from common.files import Replacement, is_ordinary, same_file
from common.isa import InstructionSet
from common.limits import EXIT_USAGE
from common.text import display_name, read_text, reason, split_lines


class ResultFile(Replacement):
    def commit_or_keep(self, path: str, what: str) -> None:
        """If the older file cannot be replaced, as on Windows while it is open, keep the new one beside it.

        Raises `Refused` in that case, and `OSError` if the new one cannot be kept either.
        """
        self.close()
        try:
            self.commit()
        except OSError as error:
            stem, suffix = os.path.splitext(self._target)
            names = (f"{stem}-{number}{suffix}" for number in count(2))
            self._target = next(name for name in names if not os.path.lexists(name))
            self.commit()
            note = f"nothing is lost: it is saved in {self._target}"
            raise Refused(Diagnostic(f"cannot write {what}: {reason(error)}", path, notes=(note,))) from None


_BATCH_BYTES = 1 << 16


class Report:
    """It is written as it grows, as a trace may be endless. An older file stays until the new one is whole.

    A closed pipe raises `BrokenPipeError`, which ends the run.
    """

    def __init__(self, path: str | None) -> None:
        self._name = path or "<stderr>"
        self._descriptor = 2 if path is None else _standard_stream(path)
        self._file: ResultFile | None = None
        self._batch = bytearray()
        self._is_empty = True
        self._has_failed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._file is None:
            return
        try:
            if not self._has_failed and not (failure and self._is_empty):
                self._attempt(self._write_batch)
                self._attempt(partial(self._file.commit_or_keep, self._name, "the report"))
        finally:
            self._file.discard()

    def open(self) -> None:
        """Called before the program starts, so that a file that cannot be written is refused at once."""
        if not self._descriptor:
            self._attempt(self._open)

    def write(self, text: str) -> None:
        self._is_empty = False
        self._batch += text.encode("utf-8", "backslashreplace")
        # A standard stream gets each line at once, to stay in order with the program's output.
        if self._descriptor or len(self._batch) >= _BATCH_BYTES:
            self._attempt(self._write_batch)

    def section(self, text: str) -> None:
        self.write(text if self._is_empty else "\n" + text)

    def _open(self) -> None:
        self._file = ResultFile(self._name)

    def _write_batch(self) -> None:
        data, self._batch = bytes(self._batch), bytearray()
        if self._descriptor:
            screen.fresh_line()
            write_stream(self._descriptor, data)
        elif self._file:
            self._file.write(data)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            self._has_failed = True
            if (self._file or self._descriptor) and is_closed_pipe(error):
                raise BrokenPipeError from None
            raise Refused(Diagnostic(f"cannot write the report: {reason(error)}", self._name)) from None


def _standard_stream(path: str) -> int | None:
    """Opening such a file a second time would write over what its stream puts there."""
    return 1 if path == "-" else next((stream for stream in (2, 1) if is_open_as(stream, path)), None)


_PATIENCE_SECONDS = 5


class StatsWishes(NamedTuple):
    json: bool
    save: bool
    add: bool
    file: str | None
    compare: str | None


class Ledger:
    """One run's statistics, between the files that it is compared with and saved to."""

    _this: Statistics | None = None  # once the run has ended

    def __init__(self, request: Request, wishes: StatsWishes, isa: InstructionSet) -> None:
        """Raises `Refused` for a file that cannot be compared with, or must not be replaced."""
        self._request, self._wishes, self._isa = request, wishes, isa
        self._target = (
            (wishes.file or request.beside(statistics_file.SUFFIX)) if wishes.save or wishes.add else None
        )
        self.files = [path for path in (self._target, wishes.compare) if path]
        self._kept = None
        if wishes.compare:
            self._kept = statistics_file.from_text(
                read_text(wishes.compare), display_name(wishes.compare), isa
            )
        if self._target:
            spare_inputs(request, self._target, "the statistics", "--stats-file")
            if same_file(self._target, request.drawing_file):
                raise Refused(Diagnostic("the statistics and the drawing cannot share a file", self._target))
        self._earlier = self._read_target()

    def enter(self, run: Run) -> str:
        """Takes the statistics of a run that has ended, and gives them as a table or JSON."""
        this = self._this = Statistics.of(run.machine, run.tally.runs, run.tally.substitutes)
        summed = self._to_save(this, self._earlier) if self._wishes.add else None
        if not self._wishes.json:
            return statistics_text(this, summed, self._kept)
        others = {"all_runs": summed, "compared_with": self._kept}
        fields = {key: statistics_file.to_fields(other) for key, other in others.items() if other}
        return json.dumps(statistics_file.to_fields(this) | fields) + "\n"

    def save(self) -> None:
        if not self._target or not self._this:
            return
        with _turn_to_save(self._target):
            statistics = self._to_save(
                self._this, self._read_target()
            )  # another run may have saved meanwhile
            _write(self._target, statistics_file.to_text(statistics))
        if not self._wishes.json:
            message = f"the statistics of {counted(statistics.runs, 'run')} are in {self._target}"
            self._request.tell(Diagnostic(message, statistics.program, severity="note"))

    def _to_save(self, this: Statistics, earlier: Statistics | None) -> Statistics:
        return earlier + this if earlier and self._wishes.add else this

    def _read_target(self) -> Statistics | None:
        """Also when nothing is added: only sound statistics of this machine are ever replaced."""
        if not self._target or not os.path.exists(self._target):
            return None
        try:
            if not is_ordinary(self._target):
                raise Refused(Diagnostic("statistics are saved only in an ordinary file", self._target))
            text = read_text(self._target)
            return statistics_file.from_text(text, self._target, self._isa) if text else None
        except Refused as refusal:
            help = "it stays as it is: move it away, or name another file with --stats-file"
            raise Refused(evolve(refusal.diagnostics[0], help=help)) from None


def _write(path: str, text: str) -> None:
    try:
        with ExitStack() as cleanup:
            file = ResultFile(path)
            cleanup.callback(file.discard)
            file.write(text)
            file.commit_or_keep(path, "the file")
    except OSError as error:
        raise Refused(Diagnostic(f"cannot write the file: {reason(error)}", path)) from None


@contextmanager
def _turn_to_save(path: str) -> Iterator[None]:
    """Runs that end together save in turn. The lock is a folder, which every system makes atomically."""
    folder, name = os.path.split(os.path.realpath(path))
    lock = os.path.join(folder, f".{name}.lock")
    give_up = time.monotonic() + _PATIENCE_SECONDS  # a lock that lasts so long was left by a killed run
    with suppress(OSError):  # where no lock can be made, writing the file will say why
        while time.monotonic() < give_up:
            try:
                os.mkdir(lock)
                break
            except FileExistsError:
                time.sleep(0.01)
    try:
        yield
    finally:
        with suppress(OSError):
            os.rmdir(lock)


_VALUES_KEPT = 100_000  # of each watched name


class Wishes(NamedTuple):
    trace: bool
    profile: bool
    stats: StatsWishes | None
    watch: Sequence[str]  # each is a list of names, or a .ctl file
    switches: Switches
    report: str | None


def observe(request: Request, wishes: Wishes) -> int:
    """Gives the exit code. Whatever can be refused is refused before the program starts."""
    return telling_refusals(request, partial(_observe, request, wishes))


def _observe(request: Request, wishes: Wishes) -> int:
    machine = open_machine(request)
    ledger = Ledger(request, wishes.stats, machine.isa) if wishes.stats else None
    texts = {path: read_text(path) for path in wishes.watch if path.lower().endswith(".ctl")}
    try:
        watch = _watch(request, machine, wishes.watch, texts) if wishes.watch else None
    except Refused as refusal:
        request.tell(*refusal.diagnostics)
        return EXIT_USAGE
    if wishes.report:
        _spare_files(request, machine, wishes.report, [*texts, *(ledger.files if ledger else ())])
    try:
        with Report(wishes.report) as report:
            return run_to_end(request, machine, partial(_run_and_report, wishes, watch, ledger, report))
    finally:
        if ledger:  # also if the report could not be written
            ledger.save()


def _run_and_report(
    wishes: Wishes, watch: Watch | None, ledger: Ledger | None, report: Report, run: Run
) -> None:
    report.open()
    machine = run.machine
    # Without a probe, compiled code keeps the condition register only where the program may read it.
    watches_condition = watch and ("register", machine.condition) in watch.places
    fed = watch if wishes.switches.needs_changes else None
    if wishes.trace or wishes.profile or ledger or fed or watches_condition:
        drive(run, fed, report.write if wishes.trace else None)
    else:
        run.advance()
    if watch:
        lines = split_lines(watch.render(run.state, wishes.switches))
        report.section("".join("\t".join(map(printable, line.split("\t"))) + "\n" for line in lines))
    if wishes.profile:
        report.section(profile_text(run.state, run.tally.runs))
    if ledger:
        report.section(ledger.enter(run))


def _watch(request: Request, machine: Machine, arguments: Sequence[str], texts: dict[str, str]) -> Watch:
    pieces: list[Piece] = []
    for argument in arguments:
        if argument not in texts:
            pieces += pieces_of_names(machine, argument.replace(",", " ").split() or [argument])
            continue
        found = pieces_of_text(machine, "".join(line + "\n" for line in split_lines(texts[argument])))
        if all(isinstance(piece, str) for piece in found):
            message = "no word of this text names a register or a cell"
            request.tell(Diagnostic(message, argument, severity="warning", help=names_help(machine)))
        pieces += found
    return Watch(machine, pieces, _VALUES_KEPT)


def _spare_files(request: Request, machine: Machine, report: str, in_use: Sequence[str]) -> None:
    spare_inputs(request, report, "the report", "--report")
    source_map = machine.program.source_map
    others = [
        *in_use,
        request.beside(SUFFIX),
        request.drawing_file,
        *([*source_map.files, *source_map.loc_files] if source_map else ()),
    ]
    if report != "-" and is_ordinary(report) and any(same_file(report, other) for other in others):
        message = "the report would replace a file that belongs to the program"
        raise Refused(Diagnostic(message, report, help="name another file with --report"))
