"""Processes that may die or hang at any moment, at no cost to the grading.

A `Child` is one of ours, which answers questions. `run_command` runs a student's own command: without
a shell, within limits, and with nothing left running afterwards.
"""

import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, Queue
from threading import Event, Thread
from typing import IO, Generic, NamedTuple, TypeVar, cast

from avm.grading.host import TemporaryDisk, is_host_failure
from common.diagnostics import printable, shortened
from common.limits import MAX_FILE_BYTES
from common.text import decode, reason
from common.threads import starting_threads

T = TypeVar("T")

_TICK_SECONDS = 0.05
_ANSWERS_AHEAD = 4
_LAST_BYTES = 400

# Such as 0xC0000005 for a bad address. Above them lie the small negative numbers, as from `exit(-1)`.
_WINDOWS_CRASHES = range(0x4000_0000, 0xFFFF_0000)
# A script passes on 128 plus the signal: SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGKILL or SIGSEGV.
_CRASHES_IN_A_SHELL = (132, 133, 134, 135, 136, 137, 139)

_BYTES_SHOWN, _LINES_SHOWN, _COLUMNS_SHOWN = 8000, 20, 200


class Died(Exception):
    """The message says how."""


class Overran(Exception):
    """No answer came in time."""


class Cancelled(Exception):
    """The whole grading is to stop."""


def is_crash(code: int) -> bool:
    return code < 0 or code in _WINDOWS_CRASHES or code in _CRASHES_IN_A_SHELL


def ending(code: int) -> str:
    """How a process ended, as the rest of a sentence about it."""
    if code < 0:
        return f"was ended by signal {-code}"
    if code in _WINDOWS_CRASHES:
        return f"crashed with code 0x{code:08X}"
    return f"{'crashed' if is_crash(code) else 'stopped'} with exit code {code}"


def _file_for_errors() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError:  # a full disk need not stop the grading
        return open(os.devnull, "r+b")


class Child(Generic[T]):
    """`read` takes one answer from the child's standard output, and raises when there is none."""

    def __init__(self, command: Sequence[str], read: Callable[[IO[bytes]], T], stop: Event) -> None:
        try:
            self._errors = _file_for_errors()
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                # Ctrl-C is for the parent alone: a child that died of it would cost a student marks.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise Died(f"could not start: {error.strerror}") from None
        self._stdin = cast(IO[bytes], self._process.stdin)
        self._stop = stop
        self._answers: Queue[T | None] = Queue(_ANSWERS_AHEAD)  # None comes last
        self._ended = False
        # On a thread, because no portable read can give up after a time.
        try:
            with starting_threads():
                Thread(target=self._listen, args=(read,), daemon=True).start()
        except MemoryError:
            self._ended = True
            self.close()
            raise

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, data: bytes, is_last: bool = False) -> None:
        with suppress(OSError):  # `receive` reports the death
            self._stdin.write(data)
            self._stdin.flush()
            if is_last:
                self._stdin.close()

    def receive(self, seconds: float) -> T:
        # Counting ticks, not reading a clock, lets a grading be suspended and go on later.
        while not self._stop.is_set():
            if seconds <= 0:
                raise Overran
            try:
                answer = self._answers.get(timeout=_TICK_SECONDS)
            except Empty:
                seconds -= _TICK_SECONDS
                continue
            if answer is not None:
                return answer
            self._ended = True
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)  # for its own exit code
            last_words = self._last_words()
            self.close()
            raise Died(ending(self._process.returncode) + f": {last_words}" * bool(last_words))
        raise Cancelled

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._errors.close()
        with suppress(OSError):
            self._stdin.close()
        while not self._ended:
            self._ended = self._answers.get() is None

    def _last_words(self) -> str:
        """The end of its standard error, where Python and wasmtime name the cause of a failure."""
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - _LAST_BYTES))
        lines = self._errors.read().decode("utf-8", "replace").strip().splitlines()
        return printable(lines[-1].strip()) if lines else ""

    def _listen(self, read: Callable[[IO[bytes]], T]) -> None:
        # An answer that is cut short can fail to parse in many ways, and all mean the same.
        with suppress(Exception), cast(IO[bytes], self._process.stdout) as stream:
            while True:
                self._answers.put(read(stream))
        self._answers.put(None)


class Ended(NamedTuple):
    code: int | None  # None if it could not start, or reached a limit
    how: str  # the rest of a sentence about the command
    at_limit: bool = False
    stdout: bytes = b""
    stderr: bytes = b""
    last_lines: Sequence[str] = ()  # of its messages


def find_program(word: str, folder: str = "") -> str | None:
    """The full path of a command, or of a file in the folder if the word is a path such as `./compiler`.

    Windows starts `gradle.cmd` only by its whole name, and a shell script called `gradle` may lie beside it.
    """
    name = os.path.join(folder, word) if os.path.dirname(word) else word
    suffixes = [suffix.lower() for suffix in os.environ.get("PATHEXT", "").split(";") if suffix]
    found = next(filter(None, (shutil.which(name + suffix) for suffix in [*suffixes, ""])), None)
    return found and os.path.abspath(found)


def run_command(
    words: Sequence[str],
    folder: str,
    seconds: float,
    stop: Event,
    disk: TemporaryDisk,
    stdin: str = os.devnull,
    output: str = "",
) -> Ended:
    """`output` names a file that the command writes, whose size counts too.

    Raises `Cancelled`, and `OSError` for a failure of this computer.
    """
    earlier_failures = len(disk.failures)
    is_students = bool(os.path.dirname(words[0])) and not os.path.isabs(words[0])
    program = find_program(words[0], folder) or os.path.join(folder if is_students else "", words[0])
    # Files and not pipes, which a process that the command leaves behind could hold open for ever.
    with open(stdin, "rb") as source, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        try:
            process = subprocess.Popen(
                [program, *words[1:]],
                cwd=folder,
                stdin=source,
                stdout=out,
                stderr=errors,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            if not is_students or (is_host_failure(error) and _is_marked_executable(program)):
                raise OSError(error.errno, f"{words[0]} could not start: {reason(error)}") from None
            return Ended(None, printable(f"could not start: {words[0]}: {reason(error)}"))
        files: list[int | str] = [out.fileno(), errors.fileno(), output]
        try:
            limit = _wait(process, seconds, files, stop)
        finally:
            _end_group(process)
        last_lines = _last_lines(errors) or (_last_lines(out) if process.returncode and not limit else [])
        disk.probe(max(map(_size, files)), last_lines)
        if limit:
            return Ended(None, limit, at_limit=True, last_lines=last_lines)
        if len(disk.failures) > earlier_failures:
            raise OSError(disk.failures[-1].errno, disk.failures[-1].strerror)
        return Ended(
            process.returncode, ending(process.returncode), False, _content(out), _content(errors), last_lines
        )


def _is_marked_executable(path: str) -> bool:
    """If such a file may not run, it is the temporary folder that forbids it."""
    return os.path.isfile(path) and bool(os.stat(path).st_mode & stat.S_IXUSR)


def _content(file: IO[bytes]) -> bytes:
    size = min(file.seek(0, os.SEEK_END), MAX_FILE_BYTES)
    file.seek(0)
    return file.read(size)


def _wait(
    process: "subprocess.Popen[bytes]", seconds: float, files: Sequence[int | str], stop: Event
) -> str | None:
    """Gives the limit that was reached, if any. Time is counted in ticks, as in `Child.receive`."""
    waited = 0.0
    while waited < seconds:
        if stop.is_set():
            raise Cancelled
        with suppress(subprocess.TimeoutExpired):
            process.wait(_TICK_SECONDS)
        if sum(map(_size, files)) > MAX_FILE_BYTES:
            return f"wrote more than the limit of {MAX_FILE_BYTES >> 20} MiB"
        if process.returncode is not None:
            return None
        waited += _TICK_SECONDS
    return f"reached the time limit of {seconds:g} s"


def _size(file: int | str) -> int:
    try:
        return os.stat(file).st_size
    except OSError:
        return 0


def _end_group(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError):  # all of it has ended already
        if sys.platform == "win32":
            subprocess.run(
                ["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True, check=False
            )
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def _last_lines(file: IO[bytes]) -> list[str]:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _BYTES_SHOWN))
    lines = decode(file.read(_BYTES_SHOWN)).strip().splitlines()[-_LINES_SHOWN:]
    return [printable(shortened(line.expandtabs(), _COLUMNS_SHOWN)) for line in lines]
