"""From one student's files to the rows that they make in the gradebook."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from avm.grading.submissions import clutter
from avm.grading.submissions.course_names import Student, Upload, current_files
from avm.grading.submissions.file_tree import FileTree, Level

_MOST_NAMED = 5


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
