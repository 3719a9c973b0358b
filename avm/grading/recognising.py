"""Telling the programs in a folder from whatever else students hand in."""

import os
import re
from collections import Counter
from collections.abc import Sequence

from common.detect import object_machine
from common.diagnostics import Refused
from common.machines import NAMES, instruction_set
from common.text import decode, split_lines

OBJECT_SUFFIXES = (".avm", ".ml")
PROGRAM_SUFFIXES = (".asm", ".s", *OBJECT_SUFFIXES, *(f".{name}" for name in NAMES))

# What editors, systems and our own tools leave behind. Nobody needs to hear that these were not graded.
_CLUTTER = re.compile(
    r"\..*|#.*#|.*~|thumbs\.db|desktop\.ini|makefile|readme(\.txt)?"
    r"|.*\.(map|lst|svg|ctl|bak|orig|swp|tmp|in|out|md|toml|csv|json|xml)",
    re.IGNORECASE | re.DOTALL,
)
_DECIMAL_INSTRUCTION = re.compile(r"\s*[+-][0-9]{10}\s*")
_BYTES_WEIGHED = 1 << 14
_COLUMNS_WEIGHED = 200


def is_clutter(name: str) -> bool:
    return _CLUTTER.fullmatch(name) is not None


def is_clutter_folder(name: str) -> bool:
    return name.startswith(".") or name in ("__MACOSX", "__pycache__")


def programs_among(files: Sequence[str]) -> list[str]:
    """Where most files of a suffix are programs, so are the rest: an empty bob.txt must get its row too."""
    sure = {path for path in files if has_program_suffix(path) or reads_like_a_program(path)}
    votes: Counter[str] = Counter()
    for path in files:
        votes[os.path.splitext(path)[1]] += 1 if path in sure else -1
    return [path for path in files if path in sure or votes[os.path.splitext(path)[1]] > 0]


def has_program_suffix(path: str) -> bool:
    return path.lower().endswith(PROGRAM_SUFFIXES)


def reads_like_a_program(path: str) -> bool:
    """For a file whose name says nothing, such as prog.txt: whether a third of its lines are code."""
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            lines = split_lines(decode(file.read(_BYTES_WEIGHED)))
        machine = object_machine(lines, path)
    except (OSError, Refused):
        return True  # grading it says what is wrong
    if machine:
        # A list of numbers, such as a test's input, also has the form of decimal machine language.
        return lines[0].startswith("#") or any(map(_DECIMAL_INSTRUCTION.fullmatch, lines))
    filled = [line[:_COLUMNS_WEIGHED] for line in lines if line.strip()]
    for isa in map(instruction_set, NAMES):
        code = [line for line in filled if not line.lstrip().startswith(tuple(isa.comment_marks))]
        if code and 3 * sum(isa.evidence(line) > 0 for line in code) > len(code):
            return True
    return False


def without_assembled_copies(programs: Sequence[str]) -> list[str]:
    """An object file beside its source is only the assembler's output, and may be out of date."""
    objects = {path for path in programs if path.lower().endswith(OBJECT_SUFFIXES)}
    sources = {os.path.splitext(path)[0] for path in programs if path not in objects}
    return [path for path in programs if path not in objects or os.path.splitext(path)[0] not in sources]
