"""Writing files so that a failure loses nothing."""

import errno
import os
from collections.abc import Mapping
from contextlib import suppress

from common.diagnostics import Diagnostic, Refused
from common.text import can_name_a_file, reason


def write_files(texts: Mapping[str, str | bytes]) -> None:
    """Write each text to its path. No file is replaced until all of them are safely on disk."""
    staged: dict[str, str] = {}
    path = ""
    try:
        for path, text in texts.items():
            if not can_name_a_file(path):
                raise OSError(errno.EINVAL, "this system allows no such name")
            in_place = not is_ordinary(path)
            if not in_place:
                if os.path.exists(path) and not os.access(path, os.W_OK):
                    raise OSError(errno.EROFS, "it is read-only")
                folder = os.path.dirname(os.path.realpath(path))
                staged[path] = os.path.join(folder, f".{os.urandom(6).hex()}.tmp")
            with open(staged.get(path, path), "ab" if in_place else "xb") as file:
                file.write(text if isinstance(text, bytes) else text.encode("utf-8", "backslashreplace"))
            if path in staged and os.path.isfile(path):
                os.chmod(staged[path], os.stat(path).st_mode)
        for path, temporary in staged.items():
            os.replace(temporary, os.path.realpath(path))
    except OSError as error:
        raise Refused(Diagnostic(f"cannot write the file: {reason(error)}", path)) from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                os.remove(temporary)


def is_ordinary(path: str) -> bool:
    """False for a folder, and for a device or a pipe, which can be written to but not replaced."""
    if path.startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")) or path.endswith(("/", os.sep)):
        return False
    return os.path.isfile(path) or not os.path.exists(path)


def same_file(first: str, second: str) -> bool:
    """Whether two paths name one file, existing or not."""
    if not (can_name_a_file(first) and can_name_a_file(second)):
        return False
    with suppress(OSError):
        if is_one_file(os.stat(first), os.stat(second)):
            return True
    return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def is_one_file(first: os.stat_result, second: os.stat_result) -> bool:
    """Windows gives the number 0 to every pipe and device, and on some drives to every file."""
    return first.st_ino != 0 and os.path.samestat(first, second)
