"""Telling what may be a submission from whatever else lies in a folder."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress

from avm.files.file_kinds import OBJECT_SUFFIXES, has_program_suffix, reads_like_a_program
from common.diagnostics import Refused
from common.text import read_text

# What editors, systems, instructors and our own tools leave behind.
_CLUTTER = re.compile(
    r"\..*|#.*#|.*~|thumbs\.db|desktop\.ini|makefile"
    r"|.*\.(map|lst|sym|svg|ctl|sta|bak|orig|swp|tmp|md|toml|csv|json|xml)",
    re.IGNORECASE | re.DOTALL,
)
_NOTES = re.compile(r"(readme|notes?|licen[cs]e)(\.\w+)?", re.IGNORECASE)
_DOCUMENT = re.compile(
    r".*\.(pdf|docx?|od[tsp]|rtf|pages|pptx?|xlsx?|html?|png|jpe?g|gif|heic|bmp|webp|tiff?|mp[34]|mov)",
    re.IGNORECASE | re.DOTALL,
)
_INCLUDE = re.compile(r'^[^\n;#"]*?\.include[ \t]*"([^"\n]+)"', re.IGNORECASE | re.MULTILINE)
_DATA_SUFFIXES = (".in", ".out")


def is_clutter(path: str) -> bool:
    """Whether it is evidently no submission. Nobody needs to hear that these were not graded."""
    name = os.path.basename(path)
    if name.lower().endswith(_DATA_SUFFIXES) and not name.startswith("."):
        return not reads_like_a_program(path)
    return bool(_CLUTTER.fullmatch(name)) or is_note(name)


def is_note(name: str) -> bool:
    return bool(_NOTES.fullmatch(name)) and not has_program_suffix(name)


def is_document(path: str) -> bool:
    """A report or a picture: a student's work, but no program."""
    return bool(_DOCUMENT.fullmatch(path))


def is_clutter_folder(path: str) -> bool:
    name = os.path.basename(os.path.abspath(path))
    return name.startswith(".") or name in ("__MACOSX", "__pycache__")


def programs_among(files: Sequence[str]) -> list[str]:
    """The name decides where it can, since a student's notes may quote code."""
    others = (path for path in files if not is_document(path))
    return [*filter(has_program_suffix, files)] or [*filter(reads_like_a_program, others)]


def libraries_among(files: Sequence[str]) -> set[str]:
    """Those of one student's files that another of them includes."""
    included: set[str] = set()
    for path in programs_among(files) if len(files) > 1 else ():
        with suppress(Refused):
            names = _INCLUDE.findall(read_text(path)) if os.path.isfile(path) else ()
            included |= {name.replace("\\", "/").rpartition("/")[2] for name in names} - {
                os.path.basename(path)
            }
    return {path for path in files if os.path.basename(path) in included}


def without_assembled_copies(programs: Sequence[str]) -> list[str]:
    """An object file beside its source is only the assembler's output, and may be out of date."""
    objects = {path for path in programs if path.lower().endswith(OBJECT_SUFFIXES)}
    stems = {os.path.splitext(path)[0] for path in objects}
    others = (path for path in programs if path not in objects and os.path.splitext(path)[0] in stems)
    sources = {
        os.path.splitext(path)[0] for path in others if has_program_suffix(path) or reads_like_a_program(path)
    }
    return [path for path in programs if path not in objects or os.path.splitext(path)[0] not in sources]
