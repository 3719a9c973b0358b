"""Names that machines written by hand, and users of the debugger, import from here."""

from avm.core.state import DEFAULT_MAX_MEMORY, Limits, Snapshot
from avm.core.state import State as Storage

__all__ = ["DEFAULT_MAX_MEMORY", "Limits", "Snapshot", "Storage"]
