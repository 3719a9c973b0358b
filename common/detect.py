"""Telling from its content whether a file is an object file, and which machine it is for."""

import codecs
import re
from collections.abc import Sequence
from itertools import islice

from common import objectfile
from common.diagnostics import Diagnostic, Refused, excerpt
from common.image import ENCODINGS_MARK, OUTSIDE_MARK
from common.machines import NAMES, WITH_BINARY_FORMATS, instruction_set
from common.text import decode

_SIGNED_DIGITS = re.compile(r"\s*(?:[+-]\s*[0-9][0-9\s]*|[0-9]+\s*)")  # after a sign, digits may be grouped
_DIGITS_MACHINE = "decimal"
_DIGIT_LINES_WEIGHED = 30_000  # more than the data and the code of a signed-decimal program have
_BYTES_WEIGHED = 64


def program_text(data: bytes, file: str, machine: str | None = None) -> str:
    """A file's text. A binary object file gives the textual one of the same program. Raises `Refused`."""
    text = decode(data)
    if _is_binary(data[:_BYTES_WEIGHED], text):
        for isa in map(instruction_set, [machine] if machine else WITH_BINARY_FORMATS):
            if image := isa.read_binary(data, file):
                return isa.write(image)
    return text


def object_machine(lines: Sequence[str], file: str, asked: str | None = None) -> str | None:
    """The machine of an object file, or None for source. The user's choice counts, if there is one.

    A file can select only a built-in machine. Raises `Refused` if it names another, and none is `asked`.
    """
    is_described = len(lines) > 1 and lines[0].startswith("#") and lines[1].startswith(f"{ENCODINGS_MARK} ")
    if objectfile.starts_an_object_file(lines) or (is_described and lines[0].startswith("# avm machine ")):
        return asked or _named_in(lines, file)
    filled = islice(filter(str.strip, lines), _DIGIT_LINES_WEIGHED)
    if any(line.strip() for line in lines) and all(map(_SIGNED_DIGITS.fullmatch, filled)):
        return asked or _DIGITS_MACHINE
    # The content fits no object format. If the name promises one, that format's loader says what is wrong.
    if file.lower().endswith(".avm"):
        return asked or _named_in(lines, file)
    return (asked or _DIGITS_MACHINE) if file.lower().endswith(".ml") else None


def _is_binary(start: bytes, text: str) -> bool:
    """Text has no control characters. In UTF-16 it has zeros, but still starts like a program."""
    has_controls = any(byte < 9 or 13 < byte < 26 or 27 < byte < 32 for byte in start)
    if has_controls and start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return False
    return not re.match(r"#\s|\+[0-9]", text) and (has_controls or not (start.isascii() or "\n" in text))


def _named_in(lines: Sequence[str], file: str) -> str:
    first, second = (*lines[:2], "", "")[:2]
    name = objectfile.machine_named(first)
    if second.rstrip().endswith(OUTSIDE_MARK):
        message = f"this program is for the machine {excerpt(name)}, which has a description of its own"
        help = "name the description with --machine PATH.py, or with --machine NAME if it is installed"
    elif name not in NAMES:
        message, help = f"unknown machine {excerpt(name)}", f"the machines are {', '.join(NAMES)}"
    else:
        return name
    raise Refused(Diagnostic(message, file, 1, source_line=first, help=help, code="needs-description"))
