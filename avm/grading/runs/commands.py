"""Running a student's own command: without a shell, within limits, and with nothing left running after."""

import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from threading import Event
from typing import IO, NamedTuple

from avm.grading.host import TemporaryDisk, is_host_failure
from avm.grading.runs.child import Cancelled, ending
from common.diagnostics import printable, shortened
from common.limits import MAX_FILE_BYTES
from common.text import decode, reason

_TICK_SECONDS = 0.02
_BYTES_SHOWN, _LINES_SHOWN, _COLUMNS_SHOWN = 8000, 20, 200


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
