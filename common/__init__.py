"""What the assembler and the virtual machine agree on. Scripts import from `asm` and `avm` instead."""

__all__: list[str] = []
__version__ = "1.0.0"
