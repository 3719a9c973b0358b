"""The names that Canvas, Moodle and Blackboard give to the files of a download."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import takewhile
from typing import Literal, NamedTuple

System = Literal["Canvas", "Moodle", "Blackboard"]

_PATTERNS: dict[System, re.Pattern[str]] = {
    "Moodle": re.compile(
        r"(?P<name>.+?)(_(?P<id>[0-9]+))?_assignsubmission_(?P<kind>[a-z0-9]+)(_(?P<file>.*))?"
    ),
    "Blackboard": re.compile(
        r"(?P<id>.+?_.+?)_attempt_(?P<attempt>[0-9]{4}(-[0-9]{2}){5})(\.txt|_(?P<file>.+))"
    ),
    "Canvas": re.compile(
        r"((?P<name>.+?)_)??(?P<late>LATE_)?(?P<id>anon_[^_]+|[0-9]+)_"
        r"((?P<upload>[0-9]{1,30})_(?P<file>.+)|(text|link)\.html)"
    ),
}
_CANVAS_GROUP = re.compile(  # the other way to read a name that has three numbers in a row
    r"(?P<name>.+?_(?P<group>[0-9]{1,30}))_(?P<id>[0-9]{1,30})_"
    r"((?P<upload>[0-9]{1,30})_(?P<file>.+)|(text|link)\.html)"
)
_LATER_UPLOAD = re.compile(r"-([0-9]{1,2}|[0-9a-f]{8}-[0-9a-f-]{27})(?=(\.\w+)*$)")
_MOST_BYTES_SEARCHED = 1 << 20


class Student(NamedTuple):
    system: System
    name: str
    id: str  # what the system's gradebook knows the student by; empty for Moodle's default group
    late: bool = False


class Reading(NamedTuple):
    """One way to find a name and a user's id in the name of a file from Canvas."""

    name: str
    id: str
    is_likely: bool


class Upload(NamedTuple):
    path: str  # a file, or one of Moodle's folders
    name: str | None  # as the student gave it; None for a receipt or online text
    attempt: str
    number: int  # later uploads have higher ones


def by_student(paths: Iterable[str]) -> dict[Student, list[Upload]]:
    """The paths that a course system has named."""
    found = [(path, *named) for path in paths if (named := _match(path))]
    task = _task([match["id"] for _, system, match in found if system == "Blackboard"])
    uploads: defaultdict[Student, list[Upload]] = defaultdict(list)
    late = set()
    for path, system, match in found:
        parts = match.groupdict()
        id = parts["id"] or ""
        if system == "Blackboard":
            id = id.removeprefix(task) if task else id.rpartition("_")[2]
        student = Student(system, parts.get("name") or id, id.removeprefix("anon_" * (system == "Canvas")))
        name = parts["file"]
        if system == "Moodle":
            name = (name or "") if parts["kind"] == "file" else None
        uploads[student].append(Upload(path, name, parts.get("attempt", ""), int(parts.get("upload") or 0)))
        late |= {student} if parts.get("late") else set()
    if len(uploads) == 1 and _repeats_a_name(*uploads.values()):
        return {}  # such as hw_1_1001_sum.asm and hw_1_1002_sum.asm, which are two students'
    return {student._replace(late=student in late): own for student, own in uploads.items()}


def current_files(
    uploads: Sequence[Upload], usual_names: Counter[str | None], is_asked_for: Callable[[str], bool]
) -> dict[str, str]:
    """A student's files by the names that the student gave them, without earlier attempts and uploads.

    Canvas calls a second sum.asm sum-1.asm, but ex-1.asm and ex-2.asm may well be two exercises. So the
    student's other files, the names in the whole class and the name that is asked for tell which it is.
    """
    last_attempt = max(upload.attempt for upload in uploads)
    current = sorted((u.number, u.name, u.path) for u in uploads if u.name and u.attempt == last_attempt)
    names = [name for _, name, _ in current]
    files = {}
    for number, name, path in current:
        first = _LATER_UPLOAD.sub("", name, 1) if number else name
        is_alone = sum(_LATER_UPLOAD.sub("", other, 1) in (first, name) for other in names) == 1
        if first == name or is_asked_for(name) != is_asked_for(first):
            is_renamed = is_asked_for(first)
        else:
            is_likely = is_alone or first in names or usual_names[first] >= usual_names[name]
            is_renamed = is_likely and not any(
                _mentions(other, name) for *_, other in current if other != path
            )
        files[(first if is_renamed else name) if name.strip(".") else "_"] = path
    return files


def canvas_readings(path: str) -> list[Reading]:
    """`team_2_102_9002_mean.asm` is from user 102 of "Team 2", but `ann_101_9001_2_mean.asm` from 101."""
    first = _PATTERNS["Canvas"].fullmatch(os.path.basename(path))
    if first is None:
        return []
    second = _as_a_groups(first)
    readings = [Reading(first["name"] or "", first["id"], not (second and _is_likely_a_groups(second)))]
    return readings + ([Reading(second["name"], second["id"], True)] if second else [])


def blackboard_stem(path: str) -> str:
    """The `Task_username` that a file from Blackboard starts with. It is empty for any other file."""
    match = _PATTERNS["Blackboard"].fullmatch(os.path.basename(path))
    return match["id"] if match else ""


def feedback_name(path: str, system: System) -> str | None:
    """The name under which the system takes feedback on this file or folder of its download, if it does.

    Canvas looks for a user's id and the id of one of that user's files. Moodle looks for the id of a
    participant or a group, and for the kind of submission.
    """
    match = _PATTERNS[system].fullmatch(os.path.basename(path))
    if match and system == "Canvas":
        match = _as_a_groups(match) or match  # the longer start holds both readings
        return match["upload"] and f"{match.string[: match.end('upload')]}_feedback.txt"
    if match and system == "Moodle" and match["id"]:
        # Each version reads its own form: a folder, a folder that ends in `_`, or the start of a file's name.
        joint = "/" if match["file"] is None else "_" if match["file"] else "_/"
        return f"{match['name']}_{match['id']}_assignsubmission_file{joint}feedback.txt"
    return None


def _as_a_groups(canvas: re.Match[str]) -> re.Match[str] | None:
    group = _CANVAS_GROUP.fullmatch(canvas.string)
    return group if group and not canvas["late"] and group.span("group") == canvas.span("id") else None


def _is_likely_a_groups(match: re.Match[str]) -> bool:
    """A course has few groups, a site has more users, and those have still more files."""
    group, user = int(match["group"]), int(match["id"])
    return not match["upload"] or (group < min(user, 100) and user < int(match["upload"]))


def _match(path: str) -> tuple[System, re.Match[str]] | None:
    name = os.path.basename(os.path.normpath(path))
    for system, pattern in _PATTERNS.items():
        match = pattern.fullmatch(name)
        if match and (system == "Moodle" or not os.path.isdir(path)):
            is_nameless = system == "Canvas" and not match["name"] and match["id"].isdigit()
            group = _as_a_groups(match) if system == "Canvas" else None
            return None if is_nameless else (system, group if group and _is_likely_a_groups(group) else match)
    return None


def _task(stems: Sequence[str]) -> str:
    """Of Blackboard's `Task_username`. Both may hold underscores, but the task is the same for all."""
    words = zip(*(stem.split("_")[:-1] for stem in stems), strict=False) if len(set(stems)) > 1 else ()
    return "".join(f"{same[0]}_" for same in takewhile(lambda same: len(set(same)) == 1, words))


def _repeats_a_name(uploads: Sequence[Upload]) -> bool:
    """Canvas never does."""
    names = [upload.name for upload in uploads if upload.number]
    return len(set(names)) < len(names)


def _mentions(path: str, name: str) -> bool:
    """As in `.include "part-1.asm"`."""
    try:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            return f'"{name}"'.encode(errors="replace") in file.read(_MOST_BYTES_SEARCHED)
    except OSError:
        return False
