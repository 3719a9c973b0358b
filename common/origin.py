"""Where a line of the expanded program was written, and the way that leads there."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from common.diagnostics import Related

DEEPEST_NESTING = 64  # of macro calls and includes together


class Origin(NamedTuple):
    """A line of a file. A line of a macro's body has another origin at each call, as its parent differs."""

    file: str
    line: int
    parent: "Origin | None" = None  # the call or the `.include` that brought the line into the program
    macro: str | None = None  # the macro whose body holds the line

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    def chain(self) -> Iterator["Origin"]:
        """This line, then each call and include on the way to it. The last is in the main file."""
        origin: Origin | None = self
        while origin:
            yield origin
            origin = origin.parent

    @property
    def outermost(self) -> "Origin":
        return self.parent.outermost if self.parent else self

    def related(self) -> tuple[Related, ...]:
        """The way to this line, for a message."""
        return tuple(
            Related("call", f"the macro {step.macro} is called here", *step.parent[:2])
            if step.macro
            else Related("include", f"{step.file} is included here", *step.parent[:2])
            for step in self.chain()
            if step.parent
        )

    def notes(self) -> tuple[str, ...]:
        """The same as text. A macro that calls itself gives one note with a count."""
        steps = (f"{place.file}:{place.line}: {place.message}" for place in self.related())
        counted = [(step, len(list(repeats))) for step, repeats in groupby(steps)]
        return tuple(f"{step}, {count} times" if count > 1 else step for step, count in counted)
