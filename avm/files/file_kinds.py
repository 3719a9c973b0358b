"""Telling whether a file holds a program."""

import os
import re

from avm.files.assembler_process import assemble_bytes
from common.detect import object_machine
from common.diagnostics import Refused
from common.machines import NAMES, instruction_set
from common.sourcemap import SUFFIX as MAP_SUFFIX
from common.text import decode, read_bytes, split_lines

OBJECT_SUFFIXES = (".avm", ".ml", ".obj")
PROGRAM_SUFFIXES = (".asm", ".s", *OBJECT_SUFFIXES, *(f".{name}" for name in NAMES))

_DECIMAL_INSTRUCTION = re.compile(r"\s*[+-][0-9]{10}\s*")
_BYTES_WEIGHED = 1 << 14
_COLUMNS_WEIGHED = 200


def is_program(path: str) -> bool:
    """Whether writing there would destroy one. `--report *.asm` names a program by mistake."""
    if not os.path.isfile(path):
        return False
    if has_program_suffix(path.removesuffix(MAP_SUFFIX)):
        return True
    if not reads_like_a_program(path):
        return False
    try:  # yesterday's trace reads like code too, but does not assemble
        data = read_bytes(path)
        is_object = object_machine(split_lines(decode(data)), path)
        return bool(is_object or assemble_bytes(data, path, None, False).text)
    except Refused:
        return False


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
        if code and 3 * sum(map(isa.has_word_in, code)) > len(code):
            return True
    return False
