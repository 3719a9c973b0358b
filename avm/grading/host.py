"""Telling a failure of this computer from a student's mistake. The first must never cost marks."""

import errno
import os
import tempfile
from collections.abc import Iterable

from common.diagnostics import Diagnostic
from common.text import reason

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NO_RESOURCES = (errno.ENOMEM, errno.EAGAIN, errno.EMFILE, errno.ENFILE)
_NO_ACCESS = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EIO, errno.ESTALE, errno.ETXTBSY)

_SMALL_PROBE, _LARGE_PROBE = 8 << 10, 32 << 20


def is_host_failure(error: BaseException) -> bool:
    """No content of a student's files can cause these."""
    if isinstance(error, OSError):
        return error.errno in (*_NO_ROOM, *_NO_RESOURCES, *_NO_ACCESS)
    return isinstance(error, MemoryError)


def is_out_of_reach(path: str) -> bool:
    """For a file that was refused: whether that is because this computer cannot read it."""
    try:
        with open(path, "rb") as file:
            file.read(1)
    except OSError as error:
        return is_host_failure(error)
    return False


def cause_of(error: BaseException) -> str:
    return reason(error) if isinstance(error, OSError) else "this computer has no more memory to give"


def reports_no_memory(message: Diagnostic | None) -> bool:
    return message is not None and message.code == "no-memory"


class TemporaryDisk:
    """The disk that all jobs share for their temporary files.

    A student's command that finds it full may fail in any way, or just write less. So we try it ourselves.
    """

    def __init__(self) -> None:
        self.failures: list[OSError] = []  # one job's failure counts against every command that ran meanwhile

    def probe(self, size: int, messages: Iterable[str]) -> None:
        """After a command whose largest file has this size."""
        # A tool that complains may have removed its half-written file since, which leaves some room.
        complains = any(os.strerror(code) in line for line in messages for code in _NO_ROOM)
        try:
            with tempfile.TemporaryFile() as file:
                file.seek(size)  # there may be a limit on the size of one file
                file.write(bytes(_LARGE_PROBE if complains else _SMALL_PROBE))
        except OSError as error:
            self.failures.append(error)
