"""Writing files so that a failure loses nothing."""

import errno
import os
from collections.abc import Mapping
from contextlib import suppress
from io import FileIO

from common.diagnostics import Diagnostic, Refused
from common.pipes import open_in_time, write_all
from common.text import can_name_a_file, reason


class Replacement:
    """A file's new content. The older file stays whole until `commit`. The methods raise `OSError`."""

    def __init__(self, path: str) -> None:
        if not can_name_a_file(path):
            raise OSError(errno.EINVAL, "this system allows no such name")
        self._target, self._temporary = os.path.realpath(path), None
        if is_ordinary(path):
            if os.path.exists(path) and not os.access(path, os.W_OK):
                raise OSError(errno.EROFS, "it is read-only")
            self._temporary = os.path.join(os.path.dirname(self._target), f".{os.urandom(6).hex()}.tmp")
        self._file = FileIO(self._temporary or path, "x" if self._temporary else "a", opener=open_in_time)

    def write(self, text: str | bytes) -> None:
        write_all(self._file, text if isinstance(text, bytes) else text.encode("utf-8", "backslashreplace"))

    def close(self) -> None:
        """A network drive may report a full disk as late as this."""
        self._file.close()

    def commit(self) -> None:
        self.close()
        if self._temporary:
            if os.path.isfile(self._target):
                os.chmod(self._temporary, os.stat(self._target).st_mode)
            os.replace(self._temporary, self._target)

    def discard(self) -> None:
        """Never fails, and after `commit` it does nothing."""
        with suppress(OSError):
            self.close()
        if self._temporary:
            with suppress(OSError):
                os.remove(self._temporary)


def write_files(texts: Mapping[str, str | bytes]) -> None:
    """Write each text to its path. No file is replaced until all of them are safely on disk."""
    replacements: dict[str, Replacement] = {}
    path = ""
    try:
        for path, text in texts.items():
            replacements[path] = Replacement(path)
            replacements[path].write(text)
            replacements[path].close()
        for path in texts:
            replacements[path].commit()
    except OSError as error:
        raise Refused(Diagnostic(f"cannot write the file: {reason(error)}", path)) from None
    finally:
        for replacement in replacements.values():
            replacement.discard()


def is_ordinary(path: str) -> bool:
    """False for a folder, and for a device or a pipe, which can be written to but not replaced."""
    if path.startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")) or path.endswith(("/", os.sep)):
        return False
    return os.path.isfile(path) or not os.path.exists(path)


def identity(path: str | int) -> object:
    """Equal for all names of one file, whether it exists or not. A number is an open descriptor."""
    if isinstance(path, str) and not can_name_a_file(path):
        return object()
    with suppress(OSError):
        status = os.stat(path)
        # Windows gives the number 0 to every pipe and device, and on some drives to every file.
        if status.st_ino:
            return status.st_dev, status.st_ino
    return object() if isinstance(path, int) else os.path.normcase(os.path.realpath(path))


def same_file(first: str | int, second: str | int) -> bool:
    return identity(first) == identity(second)
