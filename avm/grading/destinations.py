"""Where the reports go: checked before the work, and with a second place if writing fails after it."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, takewhile

from attrs import evolve

from avm.files.file_kinds import is_program
from common.diagnostics import Diagnostic, Refused, printable
from common.files import is_ordinary, same_file, write_files
from common.text import can_name_a_file, decode, reason, split_lines

_MOST_TRIES = 100


def check_destinations(paths: Mapping[str, str], inputs: Sequence[str]) -> None:
    """`paths` are by option, and `-` is standard output. Raises `Refused` with every problem."""
    problems = []
    for index, (option, path) in enumerate(paths.items()):
        if any(same_file(path, other) for other in list(paths.values())[:index]):
            problem: str | None = "another report goes there"
        else:
            problem = None if path == "-" else _what_it_would_replace(path, inputs) or _why_unwritable(path)
        if problem:
            problems.append(Diagnostic(f"cannot write the {option} report: {problem}", path))
    if problems:
        raise Refused(*problems)


def rescue(files: Mapping[str, str | bytes], refusal: Refused) -> list[Diagnostic]:
    """Saves files that could not be written under other names. Gives the messages, which say where."""
    first, *rest = refusal.diagnostics
    for place in (_beside, _in_temporary_folder):
        with suppress(OSError, Refused):
            rescued = place(files)
            write_files(rescued)
            where = next(iter(rescued)) if len(rescued) == 1 else os.path.commonpath([*rescued])
            return [evolve(first, notes=(*first.notes, f"nothing is lost: it is saved in {where}")), *rest]
    # The disk is full, so the message itself is the last place for what is text.
    texts = (content if isinstance(content, str) else decode(content) for content in files.values())
    lines = [printable(line) for text in texts if "\0" not in text for line in split_lines(text)]
    notes = ["no other file can be written either, so this is what it would hold:", *lines] if lines else []
    return [evolve(first, notes=(*first.notes, *notes)), *rest]


def free_name_beside(path: str, word: str) -> str:
    """marks.csv becomes marks-WORD.csv, or marks-WORD-2.csv if that is taken."""
    return next(name for name in _names_beside(path, word) if not os.path.lexists(name))


def copies_beside(path: str, word: str) -> list[str]:
    """The names that `free_name_beside` has given so far."""
    return [*takewhile(os.path.lexists, _names_beside(path, word))]


def _names_beside(path: str, word: str) -> Iterator[str]:
    stem, suffix = os.path.splitext(path)
    if os.path.isdir(path):
        stem, suffix = os.path.normpath(path), ""
        stem = os.path.abspath(stem) if os.path.basename(stem) in (os.curdir, os.pardir) else stem
    yield f"{stem}-{word}{suffix}"
    yield from (f"{stem}-{word}-{number}{suffix}" for number in count(2))


def _beside(files: Mapping[str, str | bytes]) -> dict[str, str | bytes]:
    """marks.csv becomes marks-2.csv."""
    (path, content), *others = files.items()
    stem, suffix = os.path.splitext(path)
    for number in range(2, _MOST_TRIES) if not others and path != "-" and is_ordinary(path) else ():
        if not os.path.lexists(spare := f"{stem}-{number}{suffix}"):
            return {spare: content}
    raise FileExistsError


def _in_temporary_folder(files: Mapping[str, str | bytes]) -> dict[str, str | bytes]:
    folder, rescued = tempfile.mkdtemp(prefix="avm-grades-"), dict[str, str | bytes]()
    for number, (path, content) in enumerate(files.items()):
        spare = os.path.join(folder, "report" if path == "-" else os.path.basename(path))
        rescued[f"{spare}.{number}" if spare in rescued else spare] = content
    return rescued


def _what_it_would_replace(path: str, inputs: Sequence[str]) -> str | None:
    if is_program(path):
        return "it would replace a program"
    if any(same_file(path, needed) for needed in inputs):
        return "it would replace a submission, the spec or another file that the grading reads"
    return None


def _why_unwritable(path: str) -> str | None:
    if os.path.isdir(path) or path.endswith(("/", os.sep)) or not path:
        return "it needs a file's name, not a folder's"
    if not can_name_a_file(path):
        return "this system allows no such name"
    try:
        if os.path.exists(path) and not os.access(path, os.W_OK):
            return "the file is read-only"
        if os.path.isfile(path) and _is_locked(path):
            return "another program, such as Excel, has it open"
        if is_ordinary(path):
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
    except FileNotFoundError:
        return "its folder does not exist"
    except OSError as error:
        return reason(error)
    return None


def _is_locked(path: str) -> bool:
    """On Windows, only opening a file shows it."""
    try:
        open(path, "ab").close()
    except PermissionError:
        return True
    return False
