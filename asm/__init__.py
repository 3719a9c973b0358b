"""The assembler: source text to object files, for all five machines."""

from asm.assembler import Assembly, assemble
from common.diagnostics import Diagnostic, Refused

__all__ = ["Assembly", "Diagnostic", "Refused", "assemble"]
