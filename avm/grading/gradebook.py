"""A course system's own export of its gradebook, with one column filled in on that column's scale."""

import re
from collections import defaultdict
from collections.abc import Sequence

from avm.grading.marks import Grade, total
from avm.grading.roster import POINTS_POSSIBLE, Names, Roster
from avm.grading.sheet import Sheet, SheetCell, cell_at, folded
from avm.grading.submissions import Submission
from common.diagnostics import Diagnostic, Refused, Severity, closest, excerpt

_MOST_LISTED = 12
_CANVAS_COLUMN = re.compile(r"\s\([0-9]+\)$")  # Task (1234)
_MOODLE_COLUMN = re.compile(r"\((real|percentage|letter)\)$")  # Assignment: Task (Real), in a course's export
_BLACKBOARD_COLUMN = re.compile(  # Task [Total Pts: 100 Score] |1234
    r"(\s\[(?P<label>[^\[\]0-9]*)(?P<maximum>[0-9][0-9.,\s]{0,20})?(?P<display>[^\[\]]{0,40})\])?\s?\|[0-9]+$"
)
_PERCENTAGE = re.compile(r"(per|por|pour|pro)[cz]ent.*|%")  # in the languages that share the word
_EXCUSED = ("ex", "exempt")  # a mark in its place would count against the student


class Gradebook:
    def __init__(self, data: bytes, path: str, column: str, names: Names | None = None) -> None:
        """Raises `Refused` if there is no such column, or it is not known what a mark in it should be."""
        self._path = path
        self._names = names
        self._sheet = Sheet(data, path)
        self._headings = [cell.text for cell in self._sheet.rows[0]] if self._sheet.rows else []
        self._column = self._column_named(column)
        self._roster = Roster(self._sheet, self._column, _title(self._headings[self._column]))
        self._cells = [cell_at(row, self._column) for row in self._roster.rows]
        self._doubts: list[Diagnostic] = []
        maximums = self._maximum_cells()
        examples = [cell.text for cell in (*self._cells, *filter(None, maximums))]
        self._writes_commas = any(map(self._has_decimal_comma, examples))
        self._maximums = [cell and self._maximum_in(cell) for cell in maximums]

    def filled(
        self, grades: Sequence[Grade], unfinished: Sequence[Submission] = ()
    ) -> tuple[bytes, list[Diagnostic]]:
        """The whole file, and warnings about the marks that are not in it or are in doubt."""
        matches = self._roster.match([*(grade.submission for grade in grades), *unfinished], self._names)
        claims: defaultdict[int, list[Grade]] = defaultdict(list)
        for grade in grades:
            for row in sorted(matches.rows.get(grade.submission.owner, ())):
                claims[row].append(grade)
        waiting = {row for each in unfinished for row in matches.rows.get(each.owner, ())}
        marks, warnings = {}, [*self._doubts, *matches.warnings]
        for row, own in claims.items():
            best, student = max(own, key=lambda grade: grade.score), self._roster.label(row)
            if reason := self._reason_to_leave(row, own):
                warnings.append(self._message(f"the cell of {student} stays as it was: {reason}"))
            elif row not in waiting:
                marks[self._cells[row]] = self._mark_text(best, self._maximums[row])
                if len(own) > 1:
                    message = f"{student} has {len(own)} programs, so the best counts: {best.submission.name}"
                    warnings.append(self._message(message, "choose one with --only, or with --names"))
        return self._sheet.changed(marks), warnings

    def _reason_to_leave(self, row: int, grades: Sequence[Grade]) -> str | None:
        submissions = [grade.submission for grade in grades]
        if folded(self._cells[row].text) in _EXCUSED:
            return "the student is excused"
        if len({each.student.id for each in submissions if each.student}) > 1:
            names = " and ".join(dict.fromkeys(each.owner for each in submissions[:_MOST_LISTED]))
            return f"{names} all fit it, so say which is whose with --names"
        for grade in grades:
            if not grade.is_complete:
                return f"{grade.submission.name} could not be graded"
            if not grade.max_score and self._maximums[row]:
                return "the cases have no points to scale"
        return None

    def _mark_text(self, grade: Grade, maximum: float | None) -> str:
        score = total([round(grade.score * maximum / grade.max_score, 2)]) if maximum else grade.score
        return str(score).replace(".", ",") if self._writes_commas else str(score)

    def _column_named(self, name: str) -> int:
        titles = [*map(_title, self._headings)]
        for names in (self._headings, titles):
            for fold in (str.strip, folded):
                found = [n for n, text in enumerate(names) if fold(text) == fold(name)]
                if len(found) == 1:
                    return found[0]
                if found:
                    choices = " or ".join(excerpt(self._headings[n], 100) for n in found[:_MOST_LISTED])
                    raise self._refusal(f"{len(found)} columns are called {excerpt(name)}", f"name {choices}")
        listed = ", ".join(map(excerpt, titles[:_MOST_LISTED])) + ", ..." * (len(titles) > _MOST_LISTED)
        likely = closest(name, titles)
        help = f"did you mean {excerpt(likely, 100)}?" if likely else listed and f"its first row has {listed}"
        raise self._refusal(f"there is no column {excerpt(name)}", help)

    # The scale.

    def _maximum_cells(self) -> Sequence[SheetCell | None]:
        """For each student, what the file says that full marks are. None if it has no place for that."""
        rows, headings = self._roster.rows, [*map(folded, self._headings)]
        if self._roster.system == "Moodle":
            if headings[self._column] == "maximum grade":
                raise self._refusal("that column holds the maximum", "choose the column Grade")
            if "scale" in headings:
                help = "in the assignment's settings, set the grade's type to Point, and download it again"
                raise self._refusal(
                    "the assignment is graded on a scale, so it takes words, not points", help
                )
            if "maximum grade" in headings:
                return [cell_at(row, headings.index("maximum grade")) for row in rows]
            if "identifier" not in headings and self._column + 1 < len(headings):
                return [cell_at(row, self._column + 1) for row in rows]  # in any language, it comes next
        shared = self._maximum_in_heading()
        for row in self._sheet.rows[1:]:
            if any(folded(cell.text) == POINTS_POSSIBLE for cell in row):
                shared = cell_at(row, self._column)
        if shared is None:
            heading = headings[self._column]
            patterns = (_CANVAS_COLUMN, _MOODLE_COLUMN, _BLACKBOARD_COLUMN)
            is_export = self._roster.system == "Moodle" or any(each.search(heading) for each in patterns)
            message = "the file gives no maximum for that column, so the marks are the spec's own points"
            self._doubts.append(self._message(message, severity="warning" if is_export else "note"))
        return [shared] * len(rows)

    def _maximum_in_heading(self) -> SheetCell | None:
        cell = self._sheet.rows[0][self._column]
        heading = folded(cell.text)
        if moodle := _MOODLE_COLUMN.search(heading):
            label, maximum, display = "", None, moodle[1]
        elif (blackboard := _BLACKBOARD_COLUMN.search(heading)) and blackboard[1]:
            label, maximum, display = blackboard.group("label", "maximum", "display")
        else:
            return None
        if "up to" in label:
            raise self._refusal("that column is calculated from others", "choose an assignment's column")
        if _PERCENTAGE.fullmatch(display):
            return cell._replace(text="100")
        if display not in ("", "score", "real"):
            problem = f"that column shows {excerpt(display)}"
            help = "make it show the score or a percentage, and download it again"
            if moodle or label.startswith("total pts"):
                raise self._refusal(f"{problem}, which is not a number of points", help)
            self._doubts.append(self._message(f"{problem}, which is taken to mean points"))
        return cell._replace(text=maximum.strip()) if maximum else None

    def _maximum_in(self, cell: SheetCell) -> float:
        """Reads 1,000.50 and 1.000,50."""
        text, help = "".join(cell.text.split()), "type the points for full marks there, such as 10"
        if "readonly" in text.casefold():
            raise self._refusal("that column is read-only", "choose an assignment's column")
        is_decimal = self._has_decimal_comma(text)
        digits = text.replace(".", "").replace(",", ".") if is_decimal else text.replace(",", "")
        is_ambiguous = self._sheet.separator == ";" and re.fullmatch(r"[0-9]{1,3}[.,][0-9]{3}", text)
        if "\n" in cell.text:  # Moodle lists the words of a scale so
            problem, help = (
                "is a list of words, not a number",
                "grade the assignment in points, not on a scale",
            )
        elif is_ambiguous and self._roster.system != "Moodle":
            problem = f"is {excerpt(cell.text)}, which may or may not be in thousands"
        elif not re.fullmatch(r"[0-9]{1,12}(\.[0-9]*)?", digits):
            problem = f"is {excerpt(cell.text)}, which is not a number" if text else "is empty"
        elif float(digits) == 0:
            problem = "is 0"
        else:
            return float(digits)
        message = f"the marks cannot be scaled: the column's maximum {problem}"
        raise self._refusal(message, help, self._sheet.line_of(cell))

    def _has_decimal_comma(self, text: str) -> bool:
        """1,000 is a thousand, except to Moodle, which writes no separator of thousands."""
        places = "[0-9]+" if self._roster.system == "Moodle" else "([0-9]{1,2}|[0-9]{4,})"
        return bool(re.search(rf"[0-9],{places}[\s%]*$", text))

    def _message(self, message: str, help: str | None = None, severity: Severity = "warning") -> Diagnostic:
        return Diagnostic(message, self._path, severity=severity, help=help)

    def _refusal(self, message: str, help: str | None, line: int = 1) -> Refused:
        return Refused(Diagnostic(message, self._path, line, help=help or None))


def _title(heading: str) -> str:
    """Without the number and the maximum that the system adds."""
    return _BLACKBOARD_COLUMN.sub("", _CANVAS_COLUMN.sub("", heading))
