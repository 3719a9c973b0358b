"""The assembler: source text to object files, for every machine. `assembler.py` shows the stages."""

from asm.assembler import assemble
from asm.disassembler import disassemble
from asm.formatter import format_source
from asm.output import Assembly, listing
from common.diagnostics import Diagnostic, Refused

__all__ = ["Assembly", "Diagnostic", "Refused", "assemble", "disassemble", "format_source", "listing"]
