"""The temporary folders into which students' files are unpacked or copied, and the names shown for them."""

import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from itertools import count
from typing import NamedTuple, Self

from avm.grading.host import cause_of, is_host_failure
from avm.grading.submissions.archives import BadArchive, Room, unpack, why_not_unpacked
from avm.grading.submissions.clutter import is_document

_MOST_ARCHIVES_DEEP = 3


class _Nest(NamedTuple):
    """What a student's archive shares with those inside it."""

    room: Room
    depth: int


class Scratch:
    """Nothing is made on disk until it is needed, and all is removed at the end of the `with`."""

    def __init__(self) -> None:
        self.problems: dict[str, str] = {}  # what is wrong with a student's archive, or with a file in it
        self.failures: dict[str, str] = {}  # what this computer could not do to a path, or to one inside it
        self._root: tempfile.TemporaryDirectory[str] | None = None
        self._folder_pattern = re.compile("(?!)")
        self._numbers = count()
        self._names: dict[str, dict[str, str]] = {}  # for each folder: what its paths are shown as
        self._unpacked: dict[str, str] = {}
        self._nests: dict[str, _Nest] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._root:
            self._root.cleanup()

    @property
    def archives(self) -> list[str]:
        """Those that were opened."""
        return [*self._unpacked]

    def fail(self, path: str, act: str, error: Exception) -> None:
        """Notes whose fault it is that `act` failed: this computer's, or else the student's."""
        if is_host_failure(error):
            self._fail_with_parents(path, f"cannot {act}: {cause_of(error)}")
        else:
            self.problems.setdefault(path, why_not_unpacked(error))

    def shown(self, text: str) -> str:
        """With the user's own paths, such as `download.zip/ann.asm`, in place of the temporary ones."""
        for folder in set(self._folder_pattern.findall(text)):
            for path, name in sorted(self._names.get(folder, {}).items(), key=lambda item: -len(item[0])):
                text = text.replace(path, name)
        return text

    def unpacked(self, archive: str) -> str:
        """The folder with an archive's content. If it cannot be unpacked, `fail` has noted why."""
        if archive not in self._unpacked:
            folder = self._unpacked[archive] = self._new_folder(archive)
            outer = self._folder_pattern.match(archive)
            room, depth = (outer and self._nests.get(outer[0])) or (Room(os.path.getsize(archive)), 0)
            self._nests[folder] = _Nest(room, depth + 1)
            act = f"unpack into the temporary folder {tempfile.gettempdir()}"
            if archive in self.failures:  # it is only a stand-in
                self._fail_with_parents(folder, self.failures[archive])
            try:
                if depth == _MOST_ARCHIVES_DEEP:
                    raise BadArchive("archives are nested too deeply")
                for path, error in unpack(archive, folder, room).items():
                    self.fail(path, act, error)
            except Exception as error:  # each of the formats and compressions fails in its own ways
                self.fail(archive, act, error)
                self.fail(folder, act, error)
                shutil.rmtree(folder, ignore_errors=True)
                os.makedirs(folder, exist_ok=True)
        return self._unpacked[archive]

    def holds_a_class(self, folder: str) -> None:
        """From now on, each archive in it has limits of its own, so that one student cannot use up all."""
        if outer := self._folder_pattern.match(folder):
            self._nests.pop(outer[0], None)

    def gathered(self, files: Mapping[str, str], shown_as: str) -> str:
        """A folder with a copy of each file, under the name that is its key."""
        folder = self._new_folder(shown_as)
        for name, original in files.items():
            copy = os.path.join(folder, name)
            self._names[folder][copy] = self.shown(original)
            try:
                if os.path.isfile(original) and not is_document(name):
                    shutil.copy(original, copy)
                else:
                    open(copy, "wb").close()
            except OSError as error:
                self.fail(copy, f"copy into the temporary folder {tempfile.gettempdir()}", error)
            if original in self.failures:
                self._fail_with_parents(copy, self.failures[original])
            if original in self.problems:
                self.problems[copy] = self.problems[original]
        return folder

    def _fail_with_parents(self, path: str, why: str) -> None:
        """A student whose folder lacks any of its files cannot be graded: the program may need it."""
        self.failures.setdefault(path, why)
        while self._folder_pattern.match(path := os.path.dirname(path)):
            self.failures.setdefault(path, why)

    def _new_folder(self, shown_as: str) -> str:
        if self._root is None:
            self._root = tempfile.TemporaryDirectory(prefix="avm-", ignore_cleanup_errors=True)
            self._folder_pattern = re.compile(re.escape(os.path.realpath(self._root.name) + os.sep) + r"\d+")
        folder = os.path.join(os.path.realpath(self._root.name), str(next(self._numbers)))
        os.mkdir(folder)
        self._names[folder] = {folder: self.shown(shown_as)}
        return folder
