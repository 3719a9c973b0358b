"""Unpacking the zip and tar archives that strangers made, into temporary folders and within limits."""

import os
import re
import shutil
import stat
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import count
from typing import IO, NamedTuple, Self

from avm.grading.clutter import is_document
from avm.grading.host import cause_of, is_host_failure
from common.text import can_name_a_file

_LEAST_ROOM = 128 << 20
_ROOM_FOR_EACH_BYTE = 20  # source text packs to about a fifth
_LEAST_COST = 4096  # of a file, as even an empty one takes room on a disk
_MOST_MEMBERS = 200_000
_MOST_FOLDERS_DEEP = 32
_LONGEST_NAME = 240  # bytes, of the 255 that file systems allow

# Canvas calls a later upload work.tar-1.gz. The last two cannot be opened, which their owner is told.
_ARCHIVE = re.compile(
    r".*\.(zip|tar|tgz|tbz2?|txz|tar(-\d+)?\.(gz|bz2|xz)|rar|7z)", re.IGNORECASE | re.DOTALL
)
_NOT_ON_WINDOWS = re.compile(
    r'[\x00-\x1f<>:"|?*]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE
)
_ZIP_ENCRYPTED, _ZIP_UTF8 = 0x1, 0x800

_MOST_ARCHIVES_DEEP = 3


class BadArchive(Exception):
    """The message completes "cannot be unpacked: ..."."""


class Room:
    """The bytes that an archive may still unpack to, together with the archives within it."""

    def __init__(self, packed_bytes: int) -> None:
        self.left = max(_LEAST_ROOM, _ROOM_FOR_EACH_BYTE * packed_bytes)

    def take(self, size: int) -> bool:
        """One file gets at most half of what is left, so that a huge one leaves room for the others."""
        cost = max(size, _LEAST_COST)
        fits = 2 * cost <= self.left
        self.left -= cost if fits else _LEAST_COST
        if self.left < 0:
            raise BadArchive("it is too large")
        return fits


class _Member(NamedTuple):
    name: str
    size: int
    mode: int  # as from `os.stat`
    open: Callable[[], IO[bytes] | None]


def is_archive(path: str) -> bool:
    return bool(_ARCHIVE.fullmatch(path)) and os.path.isfile(path)


def unpack(archive: str, folder: str, room: Room) -> dict[str, Exception]:
    """Gives the error for each file that could not be unpacked, by the path of an empty stand-in.

    So in a class's download, one bad file costs only its owner. An error in the whole archive is raised.
    """
    errors = {}
    for number, member in enumerate(_members(archive, room)):
        if number == _MOST_MEMBERS:
            raise BadArchive("it holds too many files")
        parts = [_safe(part) for part in re.split(r"[/\\]", member.name) if part not in ("", ".", "..")]
        if not parts:
            continue
        path = os.path.join(folder, *parts[:_MOST_FOLDERS_DEEP])
        fits = room.take(0 if is_document(path) else member.size)
        try:
            _write(member, path, len(parts), fits)
        except Exception as error:  # each of the formats and compressions fails in its own ways
            errors[path] = error.with_traceback(None)
            if is_host_failure(error):
                # This gives the room back. If not even a stand-in can be made, a student would go missing.
                open(path, "wb").close()
    return errors


def _write(member: _Member, path: str, depth: int, fits: bool) -> None:
    if stat.S_ISDIR(member.mode):
        os.makedirs(path, exist_ok=True)
        return
    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, "wb") as file:
        if depth > _MOST_FOLDERS_DEEP:
            raise BadArchive("its folders are nested too deeply")
        if not stat.S_ISREG(member.mode):
            raise BadArchive("it is a link or a device, not a file")
        if not fits:
            raise BadArchive("it is too large")
        if not is_document(path) and (packed := member.open()):  # only the name of a report matters
            with packed:
                file.write(packed.read(member.size + 1))
    if member.mode & stat.S_IXUSR:  # a compiler's script must stay runnable
        os.chmod(path, 0o755)


def _members(archive: str, room: Room) -> Iterator[_Member]:
    """The content tells the format, as people rename files."""
    # A tar file is asked first: one that ends with a zip file inside it also passes for that zip file.
    if tarfile.is_tarfile(archive) and os.path.getsize(archive):
        with tarfile.open(archive, encoding="utf-8") as tar:
            readable = 8 * room.left  # a file that is passed over must still be decompressed
            for entry in tar:
                kind = stat.S_IFDIR if entry.isdir() else stat.S_IFREG if entry.isreg() else stat.S_IFLNK
                name = _decoded(entry.name.encode("utf-8", "surrogateescape"))
                yield _Member(name, entry.size, kind | entry.mode & 0o777, partial(tar.extractfile, entry))
                if entry.size < 0 or entry.offset_data + entry.size > readable:
                    raise BadArchive("it is too large")
    elif archive.lower().endswith((".rar", ".7z")) and not zipfile.is_zipfile(archive):
        raise BadArchive("only zip and tar archives can be opened")
    else:
        with zipfile.ZipFile(archive) as zipped:

            def opened(info: zipfile.ZipInfo) -> IO[bytes]:
                if info.flag_bits & _ZIP_ENCRYPTED:
                    raise BadArchive("it is encrypted with a password")
                return zipped.open(info)

            for info in zipped.infolist():
                name, mode = info.orig_filename, info.external_attr >> 16
                name = name if info.flag_bits & _ZIP_UTF8 else _decoded(name.encode("cp437"))
                kind = stat.S_IFDIR if name.endswith(("/", "\\")) else stat.S_IFMT(mode)
                kind = kind if kind in (stat.S_IFDIR, stat.S_IFLNK) else stat.S_IFREG
                yield _Member(name, info.file_size, kind | mode & 0o777, partial(opened, info))


def _decoded(name: bytes) -> str:
    """UTF-8, or else the Windows code page in which the name reads most like one."""
    with suppress(UnicodeDecodeError):
        return name.decode("utf-8")
    readings = [name.decode(page, "replace") for page in ("cp850", "cp1252")]
    return max(readings, key=lambda text: sum(c.isalpha() + c.islower() for c in text))


def _safe(name: str) -> str:
    """A name that this system allows, and that cannot lead out of its folder."""
    if sys.platform == "win32":
        name = _NOT_ON_WINDOWS.sub("_", name)
    if not can_name_a_file(name):
        name = "".join(character if can_name_a_file(character) else "_" for character in name)
    name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 20] + name[-20:]
    while len(os.fsencode(name)) > _LONGEST_NAME:
        name = name[:-21] + name[-20:]  # the start names the student, and the end the kind of file
    return name


def why_not_unpacked(error: Exception) -> str:
    if isinstance(error, BadArchive):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    if isinstance(error, NotImplementedError):
        return "its method of compression is not supported"
    return "it is damaged"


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
