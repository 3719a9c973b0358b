"""The machines by name.

Each has one module of the same name in `common.machines` (its table, `ISA`), `asm.machines` (its
`SYNTAX`) and `avm.machines` (its semantics, `MACHINE`). They load on demand, so a run pays for one.
"""

from importlib import import_module
from types import ModuleType
from typing import cast

from common.isa import InstructionSet

MODULES = {
    "ace": "ace",
    "acc": "acc",
    "3aa": "three_address",
    "scc150": "scc150",
    "decimal": "signed_decimal",
}
NAMES = tuple(MODULES)


def module_for(machine: str, package: str) -> ModuleType:
    if machine not in MODULES:
        raise ValueError(f"unknown machine {machine!r}: the machines are {', '.join(NAMES)}")
    return import_module(f"{package}.{MODULES[machine]}")


def instruction_set(machine: str) -> InstructionSet:
    return cast(InstructionSet, module_for(machine, __name__).ISA)
