"""Grading a class on all cores."""

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, suppress
from threading import Event, Lock

import avm
from avm.grading.assembling import Prepared, prepare
from avm.grading.cases import Case, Settings, Spec, usable_cores
from avm.grading.compilers import Compiler
from avm.grading.host import TemporaryDisk
from avm.grading.marks import Grade, Mark
from avm.grading.processes import Cancelled
from avm.grading.submissions import Submission
from avm.grading.worker import Supervisor, failure_text
from common.diagnostics import Diagnostic, Refused
from common.threads import starting_threads

_FILES_WORTH_AN_ASSEMBLER = 100
_PROGRESS_SECONDS = 0.1
_HALT = "# avm file\n0 0 0 1\n00000000\n"


def grade_class(
    spec: Spec,
    submissions: Sequence[Submission],
    settings: Settings,
    stop: Event | None = None,
    progress: Callable[[int], object] = lambda finished: None,
    after_each_case: Callable[[Grade], object] | None = None,
) -> list[Grade]:
    """The grades, in order of name. Once `stop` is set, only those that are finished by then.

    Each job is a thread that takes the next assembled program and waits for its own worker to mark it.
    That thread calls `after_each_case` with the submission's grade so far.
    """
    if settings.engine == "native":
        _check_native_engine(spec)
    stop = stop or Event()
    jobs = max(1, min(settings.jobs or usable_cores(), len(submissions)))
    shares = min(jobs, 1 + len(submissions) // _FILES_WORTH_AN_ASSEMBLER)
    grades: list[Grade] = []
    disk = TemporaryDisk()

    def grade(prepared: Prepared, supervisor: Supervisor) -> Grade:
        submission, marks, messages = prepared.submission, list[tuple[Case, Mark]](), list[Diagnostic]()
        if spec.compile:
            compiler = Compiler(submission, spec, settings, stop, disk)
            stream = compiler.marks(supervisor, messages, one_by_one=bool(after_each_case))
        else:
            stream = supervisor.marks(prepared, range(len(spec.cases)), messages)
        for marked in zip(spec.cases, stream, strict=True):
            marks.append(marked)
            if after_each_case:
                after_each_case(Grade(submission, [*marks], [*messages]))
        return Grade(submission, marks, messages)

    def stream_of(share: Sequence[Submission]) -> Generator[Prepared, None, None]:
        return (Prepared(each) for each in share) if spec.compile else prepare(share, spec, settings, stop)

    def work(supplies: Sequence[_Supply]) -> None:
        with suppress(Cancelled), closing(Supervisor(spec, settings, stop)) as supervisor:
            for supply in supplies:
                while prepared := supply.take():
                    grades.append(grade(prepared, supervisor))

    with ExitStack() as stack:
        streams = (stream_of(submissions[n::shares]) for n in range(shares))
        supplies = [_Supply(stack.enter_context(closing(stream))) for stream in streams]
        pool = stack.enter_context(ThreadPoolExecutor(jobs))
        # Every job starts at a supply of its own, and then helps with the others.
        orders = [supplies[n % shares :] + supplies[: n % shares] for n in range(jobs)]
        try:
            with starting_threads():
                running = {pool.submit(work, order) for order in orders}
            while running:
                ended, running = wait(running, _PROGRESS_SECONDS)
                for job in ended:
                    job.result()
                progress(len(grades))
        except BaseException:
            stop.set()
            raise
    return sorted(grades, key=lambda grade: grade.submission[:2])


def _check_native_engine(spec: Spec) -> None:
    """Where it cannot be had, this raises `Refused` once. In the workers it would fail every student."""
    try:
        avm.run(avm.load(_HALT, name=spec.path), engine="native")
    except Refused:
        raise
    except Exception as error:
        raise Refused(Diagnostic(failure_text(error), spec.path, help="leave --engine out")) from None


class _Supply:
    """A stream of programs that several threads take from."""

    def __init__(self, stream: Iterator[Prepared]) -> None:
        self._stream = stream
        self._lock = Lock()

    def take(self) -> Prepared | None:
        with self._lock:
            return next(self._stream, None)
