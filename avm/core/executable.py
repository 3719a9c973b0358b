"""A name that machines written by hand import from here."""

from avm.core.program import Program as Executable

__all__ = ["Executable"]
