"""Finding the submissions among the paths that the instructor names.

`FileTree` sees folders and archives alike, `Students` finds the programs among one student's files,
and `_Search` decides which paths are a class's and which are one student's.
"""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from avm.files.file_kinds import has_program_suffix
from avm.grading import clutter
from avm.grading.archives import Scratch, is_archive
from avm.grading.downloads import Student, Upload, by_student, current_files
from common.diagnostics import Diagnostic, Refused
from common.text import reason

_MAKEFILES = ("Makefile", "makefile", "GNUmakefile")


_MOST_NAMED = 10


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


class Submission(NamedTuple):
    name: str  # its row in the gradebook
    path: str  # the program, a compiler's folder, or what was handed in in place of either
    missing: str | None = None  # why there is no program
    own: tuple[str, ...] = ()  # the folders and files that the program may include
    owner: str = ""  # the name of the student's folder or first file, which all of the student's rows share
    student: Student | None = None  # where a course system has named the files
    is_folder: bool = False  # whether `owner` names a folder, whose name has no suffix
    failure: str | None = None  # why this computer could not unpack, copy or list all of the student's files


class Students:
    def __init__(self, tree: FileTree) -> None:
        self.submissions: dict[str, Submission] = {}  # by full path, so that naming one twice does no harm
        self.seen: list[str] = []  # files that may be a student's work, graded or not
        self._tree = tree
        self._scratch = tree.scratch

    def add_file(self, path: str) -> None:
        """One that lies among other students' files."""
        name = self._scratch.shown(path)
        if self._tree.commands:
            self.add_work([path], [self._scratch.gathered({os.path.basename(path): path}, path)])
        else:
            self._add(Submission(name, path, self._problem(path), owner=name))

    def add_download(self, uploads: Mapping[Student, Sequence[Upload]]) -> None:
        usual_names = Counter(upload.name for own in uploads.values() for upload in own)
        for student, own in uploads.items():
            self.seen += [upload.path for upload in own]
            tops = [upload.path for upload in own if upload.name is not None and os.path.isdir(upload.path)]
            loose = [upload for upload in own if not os.path.isdir(upload.path)]
            files = current_files(loose, usual_names, self._tree.is_asked_for) if loose else {}
            entries = [*tops, *files.values()] or [own[-1].path]
            if files:  # under their own names, as they may include one another
                tops.append(self._scratch.gathered(files, entries[0]))
            self.add_work(entries, tops, student)

    def add_folder(self, folder: str, is_guess: bool = False) -> None:
        """Or an archive. With `is_guess`, it might be a class's."""
        self.add_work([folder], [folder], is_guess=is_guess)

    def add_work(
        self,
        entries: Sequence[str],
        tops: Sequence[str],
        student: Student | None = None,
        is_guess: bool = False,
    ) -> None:
        """`entries` are what stands in the class's folder and names the rows; `tops` have their content."""
        levels = list(self._tree.levels(tops))
        files = [path for level in levels for path in level.files]
        self.seen += files
        names = [self._scratch.shown(entry) for entry in entries]
        own = (*tops, *(folder for level in levels for folder in level.folders))
        row = Submission(names[0], entries[0], own=own, owner=names[0], student=student)
        row = row._replace(is_folder=os.path.isdir(entries[0]))
        if self._tree.commands:
            programs = [*filter(None, [self._tree.project(levels)])]
        else:
            programs = self._programs(levels, files, entries[0] if is_guess else None)
        if not programs and not any(map(self._tree.holds_own, tops)):
            self._add(row._replace(missing=self._why_none(entries[0], levels, files)))
        shown = [self._scratch.shown(path) for path in programs]
        holders = [next((name for name in names if _lies_in(path, name)), path) for path in shown]
        for path, whole_name, holder in zip(programs, shown, holders, strict=True):
            name = holder if holders.count(holder) == 1 else whole_name
            # A folder from `git clone` may hold a link to any file, which the messages would then quote.
            is_stray = not any(_lies_in(os.path.realpath(path), os.path.realpath(place)) for place in own)
            problem = (
                "this is a link that leads out of the student's folder" if is_stray else self._problem(path)
            )
            self._add(row._replace(name=name, path=path, missing=problem))
        if len(programs) > 1:
            holds = "this student handed in" if student else "the folder holds"
            message = f"{holds} {len(programs)} programs, so each has a row of its own"
            self._tree.warn(entries[0], message, "choose one by its name with --only")

    def add_nothing(self, folder: str) -> None:
        name = self._scratch.shown(folder)
        self._add(Submission(name, folder, self._why_none(folder, (), ()), owner=name, is_folder=True))

    def _add(self, submission: Submission) -> None:
        failures = (self._scratch.failures.get(path) for path in (submission.path, *submission.own))
        submission = submission._replace(failure=next(filter(None, failures), None))
        self.submissions.setdefault(os.path.abspath(self._scratch.shown(submission.path)), submission)

    def _programs(self, levels: Sequence[Level], files: Sequence[str], guessed: str | None) -> list[str]:
        """Those nearest the top count: deeper ones are old copies, unless there are no others."""
        libraries = clutter.libraries_among(files)
        at_each_depth = [[path for path in level.files if path not in libraries] for level in levels]
        at_each_depth += [list(level.files) for level in levels]  # files may include each other
        programs = next(filter(None, map(self._tree.programs, at_each_depth)), [])
        programs = clutter.without_assembled_copies(programs)
        others = [path for path in files if not clutter.is_document(path)]
        if not programs and len(others) == 1 and not self._tree.only and not self._broken_archive(levels):
            return others  # empty or junk, but it is what the student handed in
        stems = {*map(stem, programs), *map(stem, libraries)}
        for path in self._tree.programs(files) if guessed else ():
            if stem(path) not in stems:
                message = f"not graded: {guessed} is taken for one student's folder"
                self._tree.warn(path, message, "if it is a class, grade it alone")
        return programs

    def _problem(self, path: str) -> str | None:
        problem = self._scratch.problems.get(path)
        return problem and f"this cannot be unpacked: {problem}"

    def _broken_archive(self, levels: Sequence[Level]) -> str | None:
        """The first of them, since it is the likeliest place of the program."""
        inside = (path for level in levels for folder in level.folders for path in self._tree.listing(folder))
        return next((path for path in inside if path in self._scratch.problems), None)

    def _why_none(self, entry: str, levels: Sequence[Level], files: Sequence[str]) -> str:
        if broken := entry if entry in self._scratch.problems else self._broken_archive(levels):
            return f"{os.path.basename(broken)} cannot be unpacked: {self._scratch.problems[broken]}"
        wanted = f"file called {self._tree.only}" if self._tree.only else "program"
        names = ", ".join(map(os.path.basename, files[:_MOST_NAMED])) + ", ..." * (len(files) > _MOST_NAMED)
        where = "the folder holds no" if os.path.isdir(entry) else "the student handed in no"
        return f"{where} {wanted}" + f", only {names}" * bool(files)


def stem(path: str) -> str:
    return os.path.splitext(os.path.basename(path))[0].lower()


def _lies_in(path: str, entry: str) -> bool:
    return path == entry or path.startswith(os.path.join(entry, ""))


class Found(NamedTuple):
    submissions: Sequence[Submission]  # in order of name
    remarks: Sequence[Diagnostic]  # what was left out, or is in doubt
    files: Sequence[str]  # all that may be a student's work, graded or not


def find_submissions(paths: Sequence[str], tree: FileTree) -> Found:
    """A file is a submission. In a class's folder or archive, so is each file, folder and archive.

    Raises `Refused` for a path that does not exist.
    """
    if absent := [path for path in paths if not os.path.lexists(path)]:
        raise Refused(*(Diagnostic("there is no such file or folder", path) for path in absent))
    search = _Search(tree)
    for siblings in _by_parent(_named(paths, tree)):
        search.add_named(siblings, is_alone=len(paths) == 1)
    root = _shared_folder([search.classes.get(path, path) for path in paths], search.classes.values())
    return Found(_rows(search.students, root), list(dict.fromkeys(tree.remarks)), search.students.seen)


def find_one(paths: Sequence[str], tree: FileTree) -> Found:
    """Exactly one submission, whatever a student uploaded. If it has no program, it says what to fix."""
    students, named = Students(tree), _named([*filter(os.path.lexists, paths)], tree)
    if len(named) == 1 and not (os.path.isdir(named[0]) or is_archive(named[0])):
        students.add_file(named[0])
    elif named:
        students.add_work(named, named)
    rows = _rows(students, _shared_folder(paths, ()))
    if len(rows) == 1:
        return Found(rows, tree.remarks, students.seen)
    names = ", ".join(row.name for row in rows[:_MOST_NAMED]) + ", ..." * (len(rows) > _MOST_NAMED)
    problem = f"there are {len(rows):,} programs, but only one can be graded: hand in just one of {names}"
    if not rows:
        problem = (
            "there is no program" if any(map(os.path.lexists, paths)) else "there is no such file or folder"
        )
    return Found([Submission(paths[0], paths[0], problem, owner=paths[0])], (), students.seen)


class _Search:
    def __init__(self, tree: FileTree) -> None:
        self.students = Students(tree)
        self.classes: dict[str, str] = {}  # for each archive that holds a class, the name of its folder
        self._tree = tree

    def add_named(self, paths: Sequence[str], is_alone: bool) -> None:
        """Paths from the command line that lie side by side."""
        if not is_alone:  # `class/*` also names the README, the maps and yesterday's gradebook
            paths = [
                path for path in paths if has_program_suffix(path) or not clutter.is_clutter_folder(path)
            ]
        paths = self._without_downloaded(paths)
        files, branches = self._tree.split(paths)
        if is_alone and not branches:
            for path in paths:
                self.students.add_file(path)
            return
        self._add_files(files, files, branches)
        doubtful = [branch for branch in branches if not self._is_download(branch)]
        are_students = not is_alone and self._are_students(doubtful)
        for branch in branches:
            if branch in doubtful and (are_students or self._is_one_students(branch)):
                self.students.add_folder(branch, is_guess=are_students)
            else:
                self._add_class(branch)

    def _add_class(self, branch: str) -> None:
        """Every file may be a student's: to lose one is worse than to have a spare row."""
        folder = self._content(branch)
        if is_archive(branch):
            self.classes[branch] = self._tree.scratch.shown(folder)
            self._tree.scratch.holds_a_class(folder)
        before = len(self.students.submissions)
        files, branches = self._tree.split(self._without_downloaded(self._tree.listing(folder)))
        self._add_files(files, self._tree.programs(files) if self._tree.only else files, branches)
        for inner in branches:
            if self._is_download(inner) and not os.path.islink(inner):
                self._add_class(inner)
            else:
                self.students.add_folder(inner)
        if len(self.students.submissions) == before and not branches:
            self.students.add_nothing(branch)

    def _without_downloaded(self, paths: Sequence[str]) -> list[str]:
        """Adds the students whose files a course system has named, and gives the other paths."""
        uploads = by_student(paths)
        self.students.add_download(uploads)
        taken = {upload.path for own in uploads.values() for upload in own}
        return [path for path in paths if path not in taken]

    def _add_files(self, files: Sequence[str], wanted: Sequence[str], branches: Sequence[str]) -> None:
        self.students.seen += files
        programs = clutter.without_assembled_copies(
            [path for path in wanted if not clutter.is_document(path)]
        )
        for path in programs:
            self.students.add_file(path)
        stems = {*map(stem, programs), *map(stem, branches)}
        for path in filter(clutter.is_document, wanted):
            if stem(path) not in stems:  # it may be all that a student handed in
                self._tree.warn(path, "not graded: this is no program")

    def _content(self, branch: str) -> str:
        """People who pack a folder put the folder itself into the archive."""
        folder = self._tree.opened(branch)
        if not is_archive(branch):
            return folder
        inside = self._tree.listing(folder)
        is_wrapped = len(inside) == 1 and os.path.isdir(inside[0]) and not by_student(inside)
        return inside[0] if is_wrapped else folder

    def _is_download(self, branch: str) -> bool:
        return len(by_student(self._tree.listing(self._content(branch)))) > 1

    def _is_one_students(self, branch: str) -> bool:
        """For what would otherwise be taken for a class: a compiler, or an archive of one program."""
        folder = self._content(branch)
        if self._tree.commands:
            return self._tree.is_project(folder)
        if not is_archive(branch) or by_student(self._tree.listing(folder)):
            return False
        programs, inner = self._work_in(branch)
        return len(programs) + len(inner) < 2

    def _are_students(self, branches: Sequence[str]) -> bool:
        """Whether `class/*` has named them, rather than `monday tuesday`. Each folder has a vote.

        Students give their files the same names, or hand in just one. A class holds many of different names.
        """
        contents = [] if self._tree.commands else [self._work_in(branch) for branch in branches]
        uses = Counter(name for programs, inner in contents for name in {*programs, *inner})
        votes = 0
        for programs, inner in contents:
            names = [*programs, *inner]
            if (len(programs) == 1 and len(inner) < 2) or 2 * sum(uses[n] > 1 for n in names) > len(names):
                votes += 1
            elif len(names) > 1:
                votes -= 1
        return votes >= 0

    def _work_in(self, branch: str) -> tuple[list[str], list[str]]:
        """The names of its programs, and of its archives and its folders that may hold some."""
        tree = self._tree
        files, branches = tree.split(tree.listing(self._content(branch)))
        below = {inner: [*tree.levels([inner], with_archives=False)] for inner in branches}
        deeper = [path for levels in below.values() for level in levels for path in level.files]
        libraries = clutter.libraries_among([*files, *deeper])

        def programs(files: Sequence[str]) -> list[str]:
            return tree.programs([path for path in files if path not in libraries])

        filled = [
            inner
            for inner, levels in below.items()
            if any(programs(level.files) for level in levels) or any(map(is_archive, _within(tree, inner)))
        ]
        return [*map(stem, clutter.without_assembled_copies(programs(files)))], [*map(stem, filled)]


def _named(paths: Sequence[str], tree: FileTree) -> list[str]:
    """`-` is a file's name here, and not standard input."""
    return [
        os.path.join(os.curdir, path) if path == "-" else path
        for path in sorted(paths)
        if not tree.is_own(path)
    ]


def _rows(students: Students, root: str | None) -> list[Submission]:
    rows = [
        found._replace(name=_name_under(root, found.name), owner=_name_under(root, found.owner))
        for found in students.submissions.values()
    ]
    return sorted(rows, key=lambda row: (row.name, row.path))


def _within(tree: FileTree, branch: str) -> list[str]:
    return tree.listing(branch) if os.path.isdir(branch) else [branch]


def _by_parent(paths: Sequence[str]) -> Iterable[list[str]]:
    groups: dict[str, list[str]] = {}
    for full, path in {os.path.abspath(path): path for path in paths}.items():
        groups.setdefault(os.path.dirname(full), []).append(path)
    return groups.values()


def _shared_folder(paths: Sequence[str], classes: Iterable[str]) -> str | None:
    """An archive that holds a class counts as a folder."""
    archives = set(classes)
    folders = [path if os.path.isdir(path) or path in archives else os.path.dirname(path) for path in paths]
    try:
        return os.path.commonpath([*map(os.path.abspath, folders)])
    except ValueError:  # they are on different drives
        return None


def _name_under(root: str | None, path: str) -> str:
    name = os.path.relpath(path, root) if root else os.path.abspath(path)
    return (os.path.basename(os.path.abspath(path)) if name == os.curdir else name).replace(os.sep, "/")
