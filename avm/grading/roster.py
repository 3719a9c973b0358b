"""Which rows of a gradebook a submission belongs to.

There is one rule, in `Roster.match`: a mark is written only where exactly one student or Moodle group fits
a whole name, id or email address. The course systems differ only in which part of a file's name that is.
The instructor's file of names replaces that part, and the same rule then applies.
"""

import html
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from avm.files.file_kinds import PROGRAM_SUFFIXES
from avm.grading.downloads import Student, System, blackboard_stem, canvas_readings
from avm.grading.sheet import Sheet, SheetCell, cell_at, folded
from avm.grading.submissions import Submission
from common.diagnostics import Diagnostic, Refused, Severity, excerpt

Rows = frozenset[int]  # one student's row, or the rows of a group's members
_Key = Literal["id", "group", "any name", "word"]

POINTS_POSSIBLE = "points possible"  # the label of Canvas's row of maximums

_MOST_CANDIDATES = 5
_ID_COLUMNS = ("sis user id", "sis login id", "username", "student id", "id number", "email address", "email")
_NAME_COLUMNS = ("student", "full name", "first name", "firstname", "last name", "lastname", "surname")
_PARTICIPANT = re.compile(r"([^0-9]+)([0-9]+)")  # Moodle's `Participant 501`, in the site's language
_EMAIL = re.compile(r"[^@\s]+@[^@\s]+")
_WORD = re.compile(r"[^\W_]+")

# Only these are suffixes: the `smith` of `john.smith` is part of a name.
_OTHER_SUFFIXES = (
    "txt zip tar tgz tbz tbz2 txz tar.gz tar.bz2 tar.xz rar 7z py js sh rb pl lua rkt jar java c cpp"
)
_SUFFIXES = [*PROGRAM_SUFFIXES, *(f".{suffix}" for suffix in _OTHER_SUFFIXES.split())]
_SUFFIX = re.compile(rf"(\.asm)?({'|'.join(map(re.escape, _SUFFIXES))})$")


class NameLine(NamedTuple):
    """One line of the instructor's file of names."""

    submission: str
    student: str  # empty if the submission is to be left out
    cell: SheetCell


class Names:
    """The instructor's file of names: on each line a submission, and the student whose it is.

    GitHub Classroom's roster and its file of grades are read too. Their headings tell them apart.
    """

    def __init__(self, data: bytes, path: str) -> None:
        """Raises `Refused`."""
        self._sheet = Sheet(data, path)
        self.path, rows = path, self._sheet.rows
        headings = [folded(cell.text) for cell in rows[0]] if rows else []
        layouts = (
            ("submission", "student"),
            ("student_repository_name", "roster_identifier"),
            ("github_username", "identifier"),
        )
        layout = next((pair for pair in layouts if {*pair} <= {*headings}), None)
        self.is_from_classroom = layout in layouts[1:]
        self._has_usernames = layout == layouts[2]
        left, right = map(headings.index, layout) if layout else (0, 1)
        self.may_be_heading = None if layout or not rows else rows[0][0]
        self.lines: defaultdict[str, list[NameLine]] = defaultdict(list)
        for row in rows[bool(layout) :]:
            line = NameLine(cell_at(row, left).text, cell_at(row, right).text, row[0])
            if self.is_from_classroom and not (line.submission and line.student):
                continue  # this student has not linked an account yet
            # A name with a comma in it needs quotes. Without them, its first word would pass for a student.
            if not layout and (len(row) < 2 or any(cell.text for cell in row[2:])):
                help = 'write lines like hw1-ann,ann@example.edu, and quote a name with a comma: "Lee, Ann"'
                message = "each line needs two cells: a submission, and the student whose it is"
                raise Refused(self.message(line, message, help, "error"))
            for name in {folded(line.submission), _as_id(line.submission)}:
                self.lines[name.replace("\\", "/").rstrip("/")].append(line)
        if not self.lines:
            raise Refused(Diagnostic("there are no names here", path, help="write lines like hw1-ann,ann"))

    def lines_for(self, submissions: Sequence[Submission]) -> dict[str, list[NameLine]]:
        """By the submissions' `owner`. The fullest spelling of its name that the file has counts."""
        stems = {each.owner: _whole_names(each)[-1] for each in submissions}
        usernames = _without_assignment({*stems.values()}, "-", self.lines) if self._has_usernames else {}
        found: dict[str, list[NameLine]] = {}
        for each in submissions:
            names = [folded(each.name), folded(each.owner), *_whole_names(each)]
            names += [folded(each.student.name)] if each.student else []
            fitting = [name for name in usernames.get(stems[each.owner], ()) if name in self.lines]
            names += fitting if len(fitting) == 1 else []
            if name := next((name for name in names if name in self.lines and name), None):
                found.setdefault(each.owner, self.lines[name])
        return found

    def message(
        self, line: NameLine, message: str, help: str | None = None, severity: Severity = "warning"
    ) -> Diagnostic:
        return Diagnostic(message, self.path, self._sheet.line_of(line.cell), severity=severity, help=help)


class Matches(NamedTuple):
    rows: Mapping[str, Rows]  # by the submissions' `owner`
    warnings: Sequence[Diagnostic]


class Roster:
    """The students and groups of a gradebook, whose marks go in `column`. That column is called `title`."""

    def __init__(self, sheet: Sheet, column: int, title: str) -> None:
        """Raises `Refused` if no other column tells the students apart."""
        self._sheet = sheet
        self._title = title
        self._headings = [folded(cell.text) for cell in sheet.rows[0]]
        self.rows = [row for row in sheet.rows[1:] if not any(folded(c.text) == POINTS_POSSIBLE for c in row)]
        self.system, self._id_column = self._system_and_id_column()
        if column == self._id_column or self._headings[column] in (*_ID_COLUMNS, *_NAME_COLUMNS):
            raise self._refusal("that column names the students", "choose the one for the marks")
        self._full_names = [self._full_name(row) for row in self.rows]
        self._index: defaultdict[tuple[_Key, str], set[Rows]] = defaultdict(set)
        self._labels: dict[Rows, str] = {}
        for number in range(len(self.rows)):
            self._index_student(number)
        self._group_columns = self._columns_of_groups(column)
        self._index_groups()

    def match(self, submissions: Sequence[Submission], names: Names | None = None) -> Matches:
        lines = names.lines_for(submissions) if names else {}
        owners = {each.owner: each for each in submissions}
        stems = {blackboard_stem(owner).casefold() for owner in owners} - {""}
        ids = {text for key, text in self._index if key == "id"}
        usernames = _without_assignment(stems, "_", ids, self._title)
        rows: defaultdict[str, Rows] = defaultdict(frozenset)
        warnings = []
        for owner, submission in owners.items():
            own_lines: Sequence[NameLine | None] = lines.get(owner, ())
            for line in own_lines or [None]:
                if line:
                    fitting = self._find("any name", [folded(line.student), _as_id(line.student)])
                else:
                    fitting = self._fitting(submission, usernames)
                if len(fitting) == 1:
                    rows[owner] |= fitting.pop()
                elif names and line:
                    warnings.append(self._about_line(names, line, owner, fitting))
                else:
                    warnings.append(self._about_submission(submission, fitting))
        warnings += self._unused(names, lines.values()) if names else ()
        return Matches(dict(rows), warnings)

    def label(self, row: int) -> str:
        return self._labels[frozenset([row])]

    # What a submission's name says.

    def _fitting(self, submission: Submission, usernames: Mapping[str, Sequence[str]]) -> set[Rows]:
        student = submission.student
        if student is None:
            return self._find("any name", _whole_names(submission))
        if student.system != self.system:  # one system's numbers mean other students in another
            return set()
        if student.system == "Blackboard":
            return self._find("id", usernames.get(blackboard_stem(submission.owner).casefold(), ()))
        if student.system == "Canvas":
            return self._fitting_canvas(submission.owner)
        return self._fitting_moodle(student)

    def _fitting_canvas(self, file: str) -> set[Rows]:
        """Where the file's name can be read in two ways, the student's own name in it settles the matter."""
        readings = canvas_readings(file)
        confirmed = {
            rows
            for reading in readings
            for rows in self._find("id", [reading.id])
            if _letters(self._full_names[min(rows)]) == _letters(reading.name)
        }
        return confirmed or self._find("id", [reading.id for reading in readings if reading.is_likely])

    def _fitting_moodle(self, student: Student) -> set[Rows]:
        """A group's files have the group's number, which may also be some participant's."""
        name = _as_moodle_spells(student.name)

        def has_that_name(row: int) -> bool:
            # Older versions put the group before the member's name, and anonymous marking has no names.
            anonymous = _PARTICIPANT.fullmatch(self.rows[row][0].text)
            own = [self._full_names[row], anonymous[1] if anonymous else ""]
            return any(name == each or name.endswith(f"-{each}") for each in map(_as_moodle_spells, own))

        numbered = self._find("id", [student.id])
        participants = {rows for rows in numbered if not self._group_columns or has_that_name(min(rows))}
        return participants | self._find("group", [name])

    def _find(self, key: _Key, texts: Iterable[str]) -> set[Rows]:
        return {rows for text in texts if text for rows in self._index.get((key, text), ())}

    # The warnings.

    def _about_submission(self, submission: Submission, fitting: Collection[Rows]) -> Diagnostic:
        student, name = submission.student, submission.owner
        problem = "several rows fit" if fitting else "there is no row for"
        said = _whole_names(submission)[-1]
        if student:
            said = blackboard_stem(name) or f"{student.name} {student.id}"
        notes = self._candidates(fitting, said)
        if student and student.system != self.system:
            notes += (f"{student.system} named this file, but the gradebook is not {student.system}'s",)
        message = f"{problem} {name}, so its mark is left out"
        cell = f'"{name}"' if "," in name else name
        help = f"say whose it is in a file for --names, with a line like {cell},STUDENT"
        return Diagnostic(message, self._sheet.path, severity="warning", notes=notes, help=help)

    def _about_line(self, names: Names, line: NameLine, owner: str, fitting: Collection[Rows]) -> Diagnostic:
        if not line.student:
            return names.message(line, f"this line names no student, so {owner} is left out", severity="note")
        problem = "several rows fit" if fitting else "there is no row for"
        message = f"{problem} {excerpt(line.student)}, so the mark of {owner} is not written there"
        help = "; ".join([*self._candidates(fitting, line.student), "give an id that only one student has"])
        return names.message(line, message, help)

    def _unused(self, names: Names, used: Iterable[Sequence[NameLine]]) -> Iterator[Diagnostic]:
        """A misspelt line would settle nothing. Classroom's files also list those who handed nothing in."""
        unused = {line for lines in names.lines.values() for line in lines}.difference(*used)
        for line in () if names.is_from_classroom else sorted(unused, key=lambda line: line.cell.start):
            if line.cell != names.may_be_heading or self._find("any name", [folded(line.student)]):
                help = "write the submission first, as the table of marks spells it"
                yield names.message(line, f"no submission is called {excerpt(line.submission, 100)}", help)

    def _candidates(self, fitting: Collection[Rows], name: str) -> tuple[str, ...]:
        """Those that fit, or else those that have the most words in common with the name."""
        if not fitting:
            words = {*_words(name)}
            shared = Counter(rows for word in words for rows in self._find("word", [word]))
            most = max(shared.values(), default=0)
            best = {rows for rows, count in shared.items() if count == most}
            fitting = best | self._find("any name", words)
        labels = [self._labels[rows] for rows in sorted(fitting, key=sorted)]
        others = len(labels) - _MOST_CANDIDATES
        listed = " or ".join(labels[:_MOST_CANDIDATES]) + f", or {others:,} more" * (others > 0)
        return (f"it may be {listed}",) if labels else ()

    def _refusal(self, message: str, help: str) -> Refused:
        return Refused(Diagnostic(message, self._sheet.path, 1, help=help))

    # Reading the gradebook.

    def _system_and_id_column(self) -> tuple[System | None, int | None]:
        headings = self._headings
        if "identifier" in headings:
            return "Moodle", headings.index("identifier")
        has_participants = self.rows and all(_PARTICIPANT.fullmatch(row[0].text) for row in self.rows)
        if has_participants and not {*headings[1:]} & {"id", "username"} and headings[0] not in _ID_COLUMNS:
            return "Moodle", 0  # in another language
        if "id" in headings:
            return "Canvas", headings.index("id")
        if "username" in headings:
            return "Blackboard", headings.index("username")
        if len(headings) > 3 and any(re.search(r"\|[0-9]+$", heading) for heading in headings):
            return "Blackboard", 2  # in another language
        if not {*headings} & {*_ID_COLUMNS}:
            help = "its first row needs Canvas's ID, Moodle's Identifier or Blackboard's Username"
            raise self._refusal("no column tells which student a row is for", help)
        return None, None

    def _texts(self, row: list[SheetCell], headings: Sequence[str]) -> list[str]:
        return [cell_at(row, self._headings.index(each)).text for each in headings if each in self._headings]

    def _full_name(self, row: list[SheetCell]) -> str:
        if self.system == "Canvas" and "lastname" in self._headings:  # in the order that its files have
            return ", ".join(self._texts(row, ["lastname", "firstname"]))
        if self.system == "Moodle" and "identifier" not in self._headings:
            return cell_at(row, 1).text
        return " ".join(self._texts(row, _NAME_COLUMNS)).strip()

    def _index_student(self, number: int) -> None:
        row, rows, full_name = self.rows[number], frozenset([number]), self._full_names[number]
        ids = [*map(_as_id, self._texts(row, _ID_COLUMNS))]
        if self.system == "Moodle":  # in any language, the email address follows the name
            ids += [folded(cell.text) for cell in row[2:4] if _EMAIL.fullmatch(cell.text)]
        if self._id_column is not None:
            id = _as_id(cell_at(row, self._id_column).text)
            participant = self.system == "Moodle" and _PARTICIPANT.fullmatch(id)
            ids.insert(0, participant[2] if participant else id)
            self._index["id", ids[0]].add(rows)
            self._index["any name", id].add(rows)
        ids = [*dict.fromkeys(filter(None, ids))]
        last, _, first = full_name.partition(",")
        self._add_names(rows, [*ids, *(id.partition("@")[0] for id in ids), full_name, f"{first} {last}"])
        self._labels[rows] = f"{full_name} ({', '.join(ids)})" if full_name else ", ".join(ids)

    def _columns_of_groups(self, column: int) -> Sequence[int]:
        if self.system != "Moodle":
            return ()
        if "identifier" in self._headings:
            return [number for number, heading in enumerate(self._headings) if heading == "group"]
        return range(2, column)  # in any language, Moodle puts the group between the name and the grade

    def _index_groups(self) -> None:
        # In another language, the column of markers cannot be told from that of groups, except by its names.
        people = {*self._full_names} if len(self._group_columns) > 1 else set()
        members: defaultdict[str, set[int]] = defaultdict(set)
        for number, row in enumerate(self.rows):
            for group in {cell_at(row, column).text for column in self._group_columns} - people - {""}:
                members[group].add(number)
        for group, numbers in members.items():
            rows = frozenset(numbers)
            self._labels.setdefault(rows, f"the group {group}")
            self._add_names(rows, [group])
            for spelling in (group, html.escape(group, quote=False)):  # Moodle turns R&D into Ramp;D
                self._index["group", _as_moodle_spells(spelling)].add(rows)

    def _add_names(self, rows: Rows, names: Iterable[str]) -> None:
        for name in map(folded, names):
            self._index["any name", name].add(rows)
            for word in _words(name.partition("@")[0]):
                self._index["word", word].add(rows)


def _whole_names(submission: Submission) -> list[str]:
    """The name of its file or folder, and then a file's name without the suffix."""
    name = folded(submission.owner.rpartition("/")[2])
    return [name] if submission.is_folder else [name, _SUFFIX.sub("", name)]


def _without_assignment(
    names: Collection[str], separator: str, usernames: Container[str], title: str = ""
) -> dict[str, list[str]]:
    """For each name like `lab_1_j_smith`, what may be left once the assignment's name is taken off.

    Both parts may hold the separator, so a cut needs a reason. The best is that the column has that title.
    Otherwise the class must share the start, which must be one word, end in a number, or leave several
    usernames. So `lab_1_j_smith` is never cut down to `smith` just because there is such a student.
    """
    cuts = {
        name: {name[:at]: name[at + 1 :] for at, letter in enumerate(name) if letter == separator}
        for name in names
    }
    sharing = Counter(start for own in cuts.values() for start in own)
    fitting = Counter(start for own in cuts.values() for start, rest in own.items() if rest in usernames)
    titled = re.compile(re.escape(" ".join(_WORD.findall(folded(title)))) + "( [0-9]+)*")

    def is_likely(start: str) -> bool:
        words = start.split(separator)
        is_shared = sharing[start] == sharing[words[0]]
        return is_shared and (len(words) == 1 or words[-1].isdigit() or fitting[start] > 1)

    return {
        name: [rest for start, rest in own.items() if titled.fullmatch(" ".join(_WORD.findall(start)))]
        or [rest for start, rest in own.items() if is_likely(start)]
        for name, own in cuts.items()
    }


def _as_id(text: str) -> str:
    """A spreadsheet may have saved the id 1001 as 1001.0, as 1,001, or as the formula ="1001"."""
    number = re.fullmatch(r"""(?:'|=")?([0-9]{1,3}(?:[,.'\s][0-9]{3})+|[0-9]+)(?:[.,]0+)?"?""", text)
    return re.sub("[^0-9]", "", number[1]) if number else folded(text)


def _as_moodle_spells(name: str) -> str:
    """In a file's name, Moodle drops some punctuation and has a space for `_`. Windows lacks `?` and `*`."""
    kept = re.sub(r"""[&<>"`|':\\/]""", "", unicodedata.normalize("NFC", name))
    return " ".join(re.sub("[_?*]", " ", kept).split())


def _letters(name: str) -> str:
    return "".join(_WORD.findall(folded(name)))


def _words(name: str) -> list[str]:
    """For finding candidates, so accents and leading zeros do not count."""
    plain = "".join(c for c in unicodedata.normalize("NFD", folded(name)) if not unicodedata.combining(c))
    return [word.lstrip("0") for word in _WORD.findall(plain)]
