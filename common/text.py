"""Reading files as people save them."""

import codecs
import sys
from os import PathLike, fspath

from common.diagnostics import Diagnostic, Refused
from common.limits import MAX_FILE_BYTES

STDIN_NAME = "<stdin>"


def read_text(path: str | PathLike[str]) -> str:
    """The text of a file, or of standard input for `-`."""
    name = display_name(path)
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise Refused(Diagnostic(f"cannot read the file: {reason(error)}", name)) from None
    if len(data) > MAX_FILE_BYTES:
        raise Refused(Diagnostic(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB", name))
    return decode(data)


def display_name(path: str | PathLike[str]) -> str:
    return STDIN_NAME if path == "-" else fspath(path)


def reason(error: OSError) -> str:
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    if isinstance(error, PermissionError) and sys.platform == "win32":
        return "it is a folder, or permission is denied"
    return (error.strerror or str(error)).lower()


def decode(data: bytes) -> str:
    """UTF-8 or UTF-16, with or without a mark; failing those, Windows-1252."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    # Unmarked UTF-16 gives itself away: program text is mostly ASCII, so every other byte is zero.
    even, odd = data[0:200:2], data[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) // 2 and 0 not in letters:
            return data.decode(encoding, "replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def split_lines(text: str) -> list[str]:
    """Split at LF, CRLF and CR alone: `str.splitlines` would also split at form feeds and U+2028."""
    lines = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if not lines[-1]:
        lines.pop()
    return lines
