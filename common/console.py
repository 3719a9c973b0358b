"""Standard output and standard error, as both commands use them."""

import os
import sys
from contextlib import suppress
from typing import TextIO

from common.diagnostics import Diagnostic, Refused


def wants_colour(stream: TextIO | None) -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    return stream is not None and stream.isatty()


def tell(*diagnostics: Diagnostic, json: bool = False) -> None:
    """Print messages on standard error."""
    for diagnostic in diagnostics:
        from common.rendering import as_json, render

        write_error((as_json(diagnostic) if json else render(diagnostic, wants_colour(sys.stderr))) + "\n")


def write_error(text: str) -> None:
    # With standard error closed or full there is nobody left to tell.
    with suppress(OSError):
        _write_all(2, text)


def write_output(text: str) -> None:
    """Write UTF-8 with `\\n` line ends whatever the locale. A closed pipe raises `BrokenPipeError`."""
    try:
        _write_all(1, text)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Refused(Diagnostic(f"cannot write the output: {error.strerror}", "<stdout>")) from None


def _write_all(descriptor: int, text: str) -> None:
    stream = sys.stdout if descriptor == 1 else sys.stderr
    if stream is None:
        raise BrokenPipeError
    try:
        stream.buffer.write(text.encode("utf-8", "backslashreplace"))
        stream.buffer.flush()
    except OSError:
        # Python flushes again as it exits, and would report the same failure with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        raise
