"""Folders and archives alike as trees of files, and the programs in them."""

import os
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from avm.grading.submissions import clutter
from avm.grading.submissions.archives import is_archive
from avm.grading.submissions.scratch import Scratch
from common.diagnostics import Diagnostic
from common.text import reason

_MAKEFILES = ("Makefile", "makefile", "GNUmakefile")


class Level(NamedTuple):
    """What lies at one depth of a student's work."""

    folders: Sequence[str]  # with those that archives were unpacked into
    files: Sequence[str]  # in those folders, without the clutter


class FileTree:
    """`only` is a pattern for the programs' names, and the instructor's `own_files` are never seen.

    With `commands`, the submissions are compilers, which those words build and run.
    """

    def __init__(
        self,
        scratch: Scratch,
        only: str | None = None,
        own_files: Iterable[str] = (),
        commands: Sequence[str] = (),
    ) -> None:
        self.scratch = scratch
        self.only = only
        self.commands = commands
        self.remarks: list[Diagnostic] = []
        self._own = {os.path.realpath(path) for path in own_files}

    def warn(self, path: str, message: str, help: str | None = None) -> None:
        self.remarks.append(Diagnostic(message, self.scratch.shown(path), severity="warning", help=help))

    def is_own(self, path: str) -> bool:
        return os.path.realpath(path) in self._own

    def holds_own(self, folder: str) -> bool:
        start = os.path.realpath(folder) + os.sep
        return any(own.startswith(start) for own in self._own)

    def opened(self, path: str) -> str:
        return self.scratch.unpacked(path) if is_archive(path) else path

    def listing(self, folder: str) -> list[str]:
        """All but what is hidden, unless it is asked for by name."""
        try:
            names = sorted(os.listdir(folder))
        except OSError as error:
            self.warn(folder, f"cannot read the folder: {reason(error)}")
            self.scratch.fail(folder, "read a folder", error)
            return []
        seen = (name for name in names if name == self.only or not clutter.is_clutter_folder(name))
        return [path for name in seen if not self.is_own(path := os.path.join(folder, name))]

    def split(self, paths: Iterable[str]) -> tuple[list[str], list[str]]:
        """The files without the clutter, and the folders with the archives."""
        files, branches = list[str](), list[str]()
        for path in paths:
            if os.path.isdir(path) or is_archive(path):
                branches.append(path)
            elif os.path.basename(path).lower() == (self.only or "").lower() or not clutter.is_clutter(path):
                files.append(path)
        return files, branches

    def levels(self, tops: Sequence[str], with_archives: bool = True) -> Iterator[Level]:
        """From the top down. Links to folders are not followed below it."""
        files, branches = self.split(tops)
        while files or branches:
            folders = [self.opened(path) for path in branches if with_archives or os.path.isdir(path)]
            inner_files, branches = self.split(path for folder in folders for path in self.listing(folder))
            yield Level(folders, [*files, *inner_files])
            files, branches = [], [path for path in branches if not os.path.islink(path)]

    def is_asked_for(self, name: str) -> bool:
        """macOS spells an accented letter as two characters."""
        name, pattern = (unicodedata.normalize("NFC", text).lower() for text in (name, self.only or "*"))
        return name == pattern or fnmatchcase(name, pattern)

    def programs(self, files: Sequence[str]) -> list[str]:
        if not self.only:
            return clutter.programs_among(files)
        # The pattern may fit the name that the student gave, or the one that a course system made of it.
        return [
            path
            for path in files
            if any(self.is_asked_for(os.path.basename(name)) for name in (path, self.scratch.shown(path)))
            and not clutter.is_document(path)
        ]

    def is_project(self, folder: str) -> bool:
        """Whether a compiler's commands are to run here: it holds a file that they, or `only`, name."""
        if self.only:
            return any(self.is_asked_for(os.path.basename(path)) for path in self.listing(folder))
        names = [*self.commands, *(_MAKEFILES if "make" in self.commands else ())]
        inside = (name for name in names if not os.path.isabs(name) and name.strip("./\\"))
        return any(os.path.exists(os.path.join(folder, name)) for name in inside)

    def project(self, levels: Sequence[Level]) -> str | None:
        """The folder of a student's compiler, which is often wrapped in another or in an archive."""
        folders = [folder for level in levels for folder in level.folders]
        likely = [folder for folder in folders if self.is_project(folder)]
        return next(iter(likely or (() if self.only else filter(self._holds_work, folders))), None)

    def _holds_work(self, folder: str) -> bool:
        return any(
            os.path.isfile(path)
            and not (is_archive(path) or clutter.is_document(path) or clutter.is_note(os.path.basename(path)))
            for path in self.listing(folder)
        )
