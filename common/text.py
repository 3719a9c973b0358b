"""Reading files as people save them."""

import codecs
import sys
from os import PathLike, fsencode, fspath

from common.diagnostics import Diagnostic, Refused
from common.limits import MAX_FILE_BYTES

STDIN_NAME = "<stdin>"

_USUAL_BYTES = 1 << 20


def read_text(path: str | PathLike[str]) -> str:
    """The text of a file, or of standard input for `-`."""
    return decode(read_bytes(path))


def read_bytes(path: str | PathLike[str]) -> bytes:
    name = display_name(path)
    if not can_name_a_file(name):
        raise Refused(Diagnostic("cannot read the file: this system allows no such name", name))
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            data = file.read(_USUAL_BYTES)  # a read first takes memory for all that it asks for
            if len(data) == _USUAL_BYTES:
                data += file.read(MAX_FILE_BYTES + 1 - _USUAL_BYTES)
    except OSError as error:
        raise Refused(Diagnostic(f"cannot read the file: {reason(error)}", name)) from None
    if len(data) > MAX_FILE_BYTES:
        raise Refused(Diagnostic(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB", name))
    return data


def can_name_a_file(name: str) -> bool:
    """A name from a spec or a script may hold a NUL, or a letter that the locale lacks."""
    try:
        return b"\0" not in fsencode(name)
    except UnicodeEncodeError:
        return False


def display_name(path: str | PathLike[str]) -> str:
    return STDIN_NAME if path == "-" else fspath(path) or "''"


def reason(error: OSError) -> str:
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    if isinstance(error, PermissionError) and sys.platform == "win32":
        return "it is a folder, or permission is denied"
    return (error.strerror or str(error)).lower()


def decode(data: bytes) -> str:
    mark, encoding = encoding_of(data)
    return data[len(mark) :].decode(encoding, "replace")


def encoding_of(data: bytes) -> tuple[bytes, str]:
    """The byte order mark, if any, and UTF-8 or UTF-16; failing those, Windows-1252."""
    even, odd = data[0:200:2], data[1:200:2]
    for mark, zeros, letters, encoding in (
        (codecs.BOM_UTF16_LE, odd, even, "utf-16-le"),
        (codecs.BOM_UTF16_BE, even, odd, "utf-16-be"),
    ):
        if data.startswith(mark):
            return mark, encoding
        # Unmarked UTF-16 gives itself away: program text is mostly ASCII, so every other byte is zero.
        if zeros.startswith(b"\0") and zeros.count(0) > len(zeros) // 2 and 0 not in letters:
            return b"", encoding
    mark = codecs.BOM_UTF8 if data.startswith(codecs.BOM_UTF8) else b""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return mark, "cp1252"
    return mark, "utf-8"


def split_lines(text: str) -> list[str]:
    """Split at LF, CRLF and CR alone: `str.splitlines` would also split at form feeds and U+2028."""
    lines = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if not lines[-1]:
        lines.pop()
    return lines
