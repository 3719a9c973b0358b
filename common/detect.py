"""Telling from its content whether a file is an object file, and which machine it is for."""

import re
from collections.abc import Sequence
from itertools import islice

from common import objectfile
from common.diagnostics import Diagnostic, Refused, excerpt
from common.machines import NAMES, instruction_set

_SIGNED_DIGITS = re.compile(r"\s*(?:[+-]\s*[0-9][0-9\s]*|[0-9]+\s*)")  # after a sign, digits may be grouped
_DIGITS_MACHINE = "decimal"
_LINES_WEIGHED = 2000
_COLUMNS_WEIGHED = 200


def object_machine(lines: Sequence[str], file: str) -> str | None:
    """The machine of an object file, or None for source."""
    if len(lines) > 1 and lines[0].startswith("#") and objectfile.COUNTS.fullmatch(lines[1]):
        return _named_in(lines[0], file)
    filled = (line for line in lines if line.strip())
    if any(line.strip() for line in lines) and all(map(_SIGNED_DIGITS.fullmatch, filled)):
        return _DIGITS_MACHINE
    # Neither, so its name decides whose loader explains what is wrong.
    if file.lower().endswith(".avm"):
        return _named_in(lines[0] if lines else "", file)
    return _DIGITS_MACHINE if file.lower().endswith(".ml") else None


def source_machine(lines: Sequence[str], file: str) -> str:
    """The machine whose language most lines speak for, so that a typo does not change the answer."""
    filled = (line[:_COLUMNS_WEIGHED] for line in lines if line.strip())
    sample = list(islice(filled, _LINES_WEIGHED))
    if not sample:
        raise Refused(Diagnostic("the file is empty: it has no code", file, 1))
    scores = {name: sum(map(instruction_set(name).evidence, sample)) for name in NAMES}
    best = max(scores.values())
    likely = [name for name in NAMES if scores[name] == best]
    if len(likely) == 1:
        return likely[0]
    message = "cannot tell which machine this is for: "
    message += f"it could be {' or '.join(likely)}" if best else "no line looks like code for any of them"
    raise Refused(Diagnostic(message, file, 1, help=f"say which with --machine {'|'.join(likely)}"))


def _named_in(first_line: str, file: str) -> str:
    name = objectfile.machine_named(first_line)
    if name not in NAMES:
        help = f"the machines are {', '.join(NAMES)}"
        raise Refused(
            Diagnostic(f"unknown machine {excerpt(name)}", file, 1, source_line=first_line, help=help)
        )
    return name
