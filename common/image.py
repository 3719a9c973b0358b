"""A program between the two stages: what `asm` writes and `avm` loads."""

from collections.abc import Sequence

from attrs import frozen


@frozen
class Image:
    """The four sections of an object file. Each machine's instruction set says what it keeps in them."""

    machine: str
    code: Sequence[int]
    ints: Sequence[int] = ()
    doubles: Sequence[float] = ()
    strings: Sequence[str] = ()
