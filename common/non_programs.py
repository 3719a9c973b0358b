"""Files that hold no program, or hold one inside something else. Each gets one message, with the cause."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice, pairwise

from common.diagnostics import Diagnostic, Refused

_COPY_IT = "copy the program into a text editor, and save it as plain text"

# How a file starts, what it then is, and the fix.
_FORMATS = (
    (r"\{\\rtf", "rich text (RTF)", "save it as plain text; in TextEdit, choose Format > Make Plain Text"),
    (r"%PDF-", "a PDF document", _COPY_IT),
    (r"PK\x03\x04.*(?:Content_Types|mimetype|word/)|ÐÏ\x11à", "a word processor's document", _COPY_IT),
    (r"PK\x03\x04", "a zip archive", "unpack it, and name the program that is inside"),
    (
        r"(?i)(?:<\?xml.*?>\s*|<!--.*?-->\s*)*+<(?:!doctype\s+html|html|head|body|pre|meta)\b",
        "a saved web page",
        f"download the raw file instead, or {_COPY_IT}",
    ),
)
# A line that was left behind in a program, the message, and the fix.
_LEFTOVERS = (
    (
        r"(?:<{7}|>{7})(?: |$)",
        "the file has an unresolved merge conflict",
        "keep one of the two versions, and delete the lines with <<<<<<<, ======= and >>>>>>>",
    ),
    (
        r"\s*(?:```|~~~+\w*\s*$)",
        "this is a Markdown fence, which is no part of a program",
        "keep only the lines between the opening fence and the closing one",
    ),
    (
        r"\s*\x1b\[[0-9;]*m",
        "the file has a terminal's colour codes, which are no part of a program",
        "save the program again, with colour switched off",
    ),
)
_LINE_NUMBER = r"\s*([0-9]{1,7})(?:\s*[.:)|]|(?=\s|$))"
_LINES_WEIGHED, _MANY_LINES = 1_000, 20_000

Judge = Callable[[Sequence[str]], bool]  # whether these lines make more sense than those of the file


def cause_of(
    refusal: Refused, lines: Sequence[str], file: str, is_better: Judge = lambda lines: False
) -> Refused:
    """One message in the place of the many that miss the cause, if there is such a cause."""
    quoted = ((each.file, each.line, each.source_line or "") for each in refusal.diagnostics)
    cause = other_format(lines, file) or _pasted(lines, file, is_better) or _leftover(quoted)  # in an include
    return Refused(cause) if cause else refusal


def other_format(lines: Sequence[str], file: str) -> Diagnostic | None:
    start = " ".join(line[:500] for line in lines[:20]).lstrip()
    if start.startswith(("{", "%", "PK", "Ð", "<")):  # so that a program need not wait for the patterns
        for pattern, format, help in _FORMATS:
            if re.match(pattern, start):
                return Diagnostic(
                    f"this file is {format}, not plain text", file, 1, help=help, code="wrong-file"
                )
    return None


def _pasted(lines: Sequence[str], file: str, is_better: Judge) -> Diagnostic | None:
    places = ((file, number, line) for number, line in enumerate(islice(lines, _MANY_LINES), 1))
    return _leftover(places) or _line_numbers(lines[:_LINES_WEIGHED], file, is_better)


def _leftover(places: Iterable[tuple[str, int | None, str]]) -> Diagnostic | None:
    kinds = [(re.compile(pattern), message, help) for pattern, message, help in _LEFTOVERS]
    for file, number, line in places:
        for pattern, message, help in kinds:
            if found := pattern.match(line):
                return _marking(found, message, file, number, help)
    return None


def _line_numbers(lines: Sequence[str], file: str, is_better: Judge) -> Diagnostic | None:
    """Some languages allow numbered lines, so the test is whether the lines make more sense without them."""
    matches = list(map(re.compile(_LINE_NUMBER).match, lines))
    numbered = [(number, match) for number, match in enumerate(matches, 1) if match]
    counting_up = sum(int(second[1]) == int(first[1]) + 1 for (_, first), (_, second) in pairwise(numbered))
    if not counting_up or 3 * counting_up < sum(1 for line in lines if line.strip()):
        return None
    bare = [line[match.end() :] if match else line for line, match in zip(lines, matches, strict=True)]
    is_object_file = bare[0].lstrip().startswith("# avm ")
    # From some web pages, each number arrives on a line of its own.
    stand_alone = lines[0].strip() == "1" and not any(bare[number - 1].strip() for number, _ in numbered)
    if not (is_object_file or (stand_alone and any(bare)) or is_better(bare)):
        return None
    number, first = numbered[0]
    message = "the lines start with line numbers, which are no part of the program"
    return _marking(first, message, file, number, "delete the numbers, or copy the program without them")


def _marking(found: re.Match[str], message: str, file: str, line: int | None, help: str) -> Diagnostic:
    text = found[0].strip()
    return Diagnostic(
        message,
        file,
        line,
        found[0].index(text) + 1,
        len(text),
        "error",
        found.string,
        help,
        code="wrong-file",
    )
