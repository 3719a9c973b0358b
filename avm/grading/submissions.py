"""Finding the submissions among the paths that the instructor names."""

import os
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from avm.grading import recognising
from common.diagnostics import Diagnostic, Refused
from common.text import reason


class Submission(NamedTuple):
    name: str  # its row in the gradebook
    path: str  # the program, or a folder that has none
    missing: str | None = None  # why there is no program


class Found(NamedTuple):
    submissions: Sequence[Submission]  # in order of name
    remarks: Sequence[Diagnostic]  # what was left out, or is in doubt
    left_out: Sequence[str]  # files that may be a student's work all the same


def find_submissions(
    paths: Sequence[str], *, only: str | None = None, own_files: Iterable[str] = (), one_student: bool = False
) -> Found:
    """A file is a submission. In a folder, each program is one, and so is each folder within.

    `only` is a pattern for the programs' names, and `own_files` are the instructor's.
    With `one_student`, a folder is itself a student's. Raises `Refused` for a path that does not exist.
    """
    if absent := [path for path in paths if not os.path.lexists(path)]:
        raise Refused(*(Diagnostic("there is no such file or folder", path) for path in absent))
    search = _Search(only, own_files)
    for path in sorted(paths):
        if os.path.isdir(path):
            (search.add_student if one_student else search.add_class)(path)
        elif not search.is_own(path) and (len(paths) == 1 or not _came_with_a_wildcard(path)):
            search.add(path, os.path.join(os.curdir, path) if path == "-" else path)
    root = _shared_folder(paths)
    named = [found._replace(name=_name_under(root, found.name)) for found in search.submissions.values()]
    return Found(sorted(named), list(dict.fromkeys(search.remarks)), search.left_out)


class _Search:
    def __init__(self, only: str | None, own_files: Iterable[str]) -> None:
        self.submissions: dict[str, Submission] = {}  # by full path, so that naming one twice does no harm
        self.remarks: list[Diagnostic] = []
        self.left_out: list[str] = []
        self._only = only
        self._own = {os.path.realpath(path) for path in own_files}

    def is_own(self, path: str) -> bool:
        return os.path.realpath(path) in self._own

    def add(self, known_as: str, path: str, missing: str | None = None) -> None:
        self.submissions.setdefault(os.path.abspath(path), Submission(known_as, path, missing))

    def add_class(self, folder: str) -> None:
        files, folders = self._entries(folder)
        programs = self._programs(files, in_class=True)
        for path in programs:
            self.add(path, path)
        for student in folders:
            self.add_student(student)
        if not programs and not folders:
            self._add_empty(folder)

    def add_student(self, folder: str) -> None:
        """The programs nearest the top count: deeper ones are old copies, unless there are no others."""
        level, programs = [folder], list[str]()
        while level and not programs:
            entries = [self._entries(inner) for inner in level]
            programs = self._programs([path for files, _ in entries for path in files], in_class=False)
            level = [inner for _, folders in entries for inner in folders if not os.path.islink(inner)]
        for path in programs:
            self.add(folder if len(programs) == 1 else path, path)
        if len(programs) > 1:
            message = f"the folder holds {len(programs)} programs, so each has a row of its own"
            self._warn(folder, message, "choose one by its name with --only")
        if not programs and not any(own.startswith(os.path.realpath(folder) + os.sep) for own in self._own):
            self._add_empty(folder)

    def _add_empty(self, folder: str) -> None:
        wanted = f"file called {self._only}" if self._only else "program"
        self.add(folder, folder, f"the folder holds no {wanted}")

    def _entries(self, folder: str) -> tuple[list[str], list[str]]:
        """The files and the folders."""
        try:
            names = sorted(os.listdir(folder))
        except OSError as error:
            self._warn(folder, f"cannot read the folder: {reason(error)}")
            return [], []
        files, folders = list[str](), list[str]()
        for name in names:
            path = os.path.join(folder, name)
            if os.path.isdir(path):
                folders += [] if recognising.is_clutter_folder(name) else [path]
            elif name.lower() == (self._only or "").lower() or not recognising.is_clutter(name):
                files += [] if self.is_own(path) else [path]
        return files, folders

    def _programs(self, files: Sequence[str], in_class: bool) -> list[str]:
        if self._only:
            pattern = self._only.lower()
            programs = [path for path in files if fnmatchcase(os.path.basename(path).lower(), pattern)]
        elif in_class:
            programs = recognising.programs_among(files)
            for path in sorted({*files} - {*programs}):
                self._warn(path, "not graded: it does not look like a program", "to grade it, name it")
        else:  # the name decides where it can, since a student's notes may quote code
            programs = [*filter(recognising.has_program_suffix, files)] or recognising.programs_among(files)
        chosen = recognising.without_assembled_copies(programs)
        self.left_out += sorted({*files} - {*chosen})
        return chosen

    def _warn(self, path: str, message: str, help: str | None = None) -> None:
        self.remarks.append(Diagnostic(message, path, severity="warning", help=help))


def _came_with_a_wildcard(path: str) -> bool:
    """`class/*` also names the README, the maps and yesterday's gradebook."""
    return recognising.is_clutter(os.path.basename(path)) and not recognising.has_program_suffix(path)


def _shared_folder(paths: Sequence[str]) -> str | None:
    folders = [os.path.abspath(path if os.path.isdir(path) else os.path.dirname(path)) for path in paths]
    try:
        return os.path.commonpath(folders)
    except ValueError:  # they are on different drives
        return None


def _name_under(root: str | None, path: str) -> str:
    name = os.path.relpath(path, root) if root else os.path.abspath(path)
    return (os.path.basename(os.path.abspath(path)) if name == os.curdir else name).replace(os.sep, "/")
