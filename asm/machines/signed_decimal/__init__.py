"""The signed-decimal assembly language.

`parser` walks the lines and their three parts, and `operands` reads the words of a statement.
"""

from asm.machines.signed_decimal.disassembler import disassemble
from asm.machines.signed_decimal.formatter import format_lines
from asm.machines.signed_decimal.parser import translate
from asm.syntax import Syntax
from common.machines.signed_decimal import ISA

SYNTAX = Syntax(ISA, translate, disassemble, format_lines)
