"""Which files `.include` and `.loc` may read, and where they are looked for."""

import os
import posixpath
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from common.files import identity, same_file
from common.text import can_name_a_file, read_text


class Found(NamedTuple):
    name: str  # as messages show it
    path: str
    identity: object  # the same for every name of one file


class Includes(NamedTuple):
    """By default nothing can be read."""

    folders: Sequence[str] = ()  # searched after the folder of the including file
    within: Sequence[str] | None = ()  # files and folders that may be read besides those; None for all
    never: Sequence[str] = ()  # files and folders that may not be read, wherever they lie
    stored: Mapping[str, str] = {}  # texts by name, which need no file system

    @staticmethod
    def given(folders: Iterable[str | os.PathLike[str]], files: Mapping[str, str] | None) -> "Includes":
        """From the library's arguments. One path alone must not count as its letters, of which / is one."""
        listed = [folders] if isinstance(folders, str | os.PathLike) else folders
        return Includes([os.fspath(folder) for folder in listed], stored=files or {})

    def find(self, name: str, beside: str) -> Found | None:
        """A forbidden file counts as missing, so that a stranger cannot even learn that it exists."""
        for path in (posixpath.join(posixpath.dirname(beside), name), name):
            if (path := posixpath.normpath(path)) in self.stored:
                return Found(path, path, path)
        if not can_name_a_file(name) or not self._reads_disk:
            return None
        for folder in (os.path.dirname(beside), *self.folders):
            path = os.path.join(folder, name)
            # Only an ordinary file will do: reading a pipe or a device might never end.
            if os.path.isfile(path) and self._allows(real := os.path.realpath(path)):
                short = os.path.normpath(path)
                return Found(short if os.path.realpath(short) == real else path, real, identity(real))
        return None

    def read(self, found: Found) -> str:
        """Raises `Refused`."""
        return self.stored[found.name] if found.name in self.stored else read_text(found.path)

    def identity_of(self, main_file: str) -> object:
        stored_name = posixpath.normpath(main_file)
        return stored_name if stored_name in self.stored or not self._reads_disk else identity(main_file)

    @property
    def advice(self) -> str:
        """For a file that is not found."""
        if self.within is None:
            return "it is looked for beside this file, and then in each folder that -I names"
        if self._reads_disk:
            return "only the program's own files and those of the include folders can be included here"
        if self.stored:
            return "give the name of one of the files that were passed with the program"
        return "no other file can be read here: asm.assemble needs include=[folder] or files={name: text}"

    @property
    def _reads_disk(self) -> bool:
        return bool(self.within is None or self.within or self.folders or self.never)

    def _allows(self, real: str) -> bool:
        if self.within is not None and not _lies_in(real, (*self.within, *self.folders)):
            return False
        if _lies_in(real, self.never):
            return False
        has_hard_links = os.stat(real).st_nlink > 1
        return not (has_hard_links and any(same_file(real, path) for path in _files_in(self.never)))


NO_FILES = Includes()


def _lies_in(real: str, places: Sequence[str]) -> bool:
    """Files are compared, not names, as a name may be spelt in another letter case."""
    ancestors = [real]
    while (parent := os.path.dirname(ancestors[-1])) != ancestors[-1]:
        ancestors.append(parent)
    return not set(map(identity, ancestors)).isdisjoint(identity(place or ".") for place in places)


def _files_in(places: Sequence[str]) -> Iterator[str]:
    for place in places:
        for folder, _, names in os.walk(place):
            yield from (os.path.join(folder, name) for name in names)
