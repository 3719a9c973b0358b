"""The machines: those that are built in, by name, and the user's own, by the path of a description.

A built-in machine has a module here, with a `Description`, a hand-written `ISA`, or both. A module of the
same name in `asm.languages` (with a `LANGUAGE`) or in `avm.machines` (with a `MACHINE`) replaces what the
description would give. All of them load on demand, so a run pays for one machine.
"""

import os
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast

from common.isa import InstructionSet

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from common.description import Description

MODULES = {
    "ace": "ace",
    "acc": "acc",
    "3aa": "three_address",
    "scc150": "scc150",
    "decimal": "signed_decimal",
    "lmc": "lmc",
    "lc3": "lc3",
}
NAMES = tuple(MODULES)
WITH_BINARY_FORMATS = ("lc3",)
ENTRY_POINT_GROUP = "avm.machines"


def check_machine(choice: str | os.PathLike[str]) -> str:
    """A user's choice as the other functions take it. Raises `ValueError`, and runs no description."""
    text = os.fspath(choice)
    if is_path(text):
        return text
    name = text.strip().lower()
    if name.replace("-", "") in MODULES:
        return name.replace("-", "")
    if name in installed_machines():
        return name
    known = ", ".join((*NAMES, *installed_machines()))
    raise ValueError(
        f"unknown machine {text!r}: the machines are {known}, or the path of a description (.py)"
    )


def is_path(machine: str) -> bool:
    return machine.lower().endswith(".py")


def installed_machines() -> "dict[str, EntryPoint]":
    from importlib.metadata import entry_points

    points = {point.name.lower(): point for point in entry_points(group=ENTRY_POINT_GROUP)}
    return {name: point for name, point in sorted(points.items()) if name not in MODULES}


def module_for(machine: str, package: str) -> ModuleType:
    """A built-in machine's module in a package."""
    return import_module(f"{package}.{MODULES[check_machine(machine)]}")


def hand_written(machine: str, package: str, name: str) -> Any:
    """What a machine's module in that package calls `name`, or None if its description must supply it."""
    machine = check_machine(machine)
    try:
        return getattr(module_for(machine, package), name, None) if machine in MODULES else None
    except ModuleNotFoundError as error:
        if error.name != f"{package}.{MODULES[machine]}":
            raise
        return None


def description_of(machine: str) -> "Description":
    """Raises `Refused` for a description with mistakes."""
    from common.description.loader import description_at, description_from

    machine = check_machine(machine)
    if is_path(machine):
        return description_at(machine)
    if machine in MODULES:
        return description_from(lambda: module_for(machine, __name__), machine)
    point = installed_machines()[machine]
    return description_from(point.load, point.value)


def instruction_set(machine: str) -> InstructionSet:
    found = hand_written(machine, __name__, "ISA") or described_set(description_of(machine))
    return cast(InstructionSet, found)


def example(machine: str) -> str:
    """A short program to start from."""
    machine = check_machine(machine)
    if machine not in MODULES:
        return description_of(machine).starter()
    with open(
        os.path.join(os.path.dirname(__file__), "examples", f"{machine}.asm"), encoding="utf-8"
    ) as file:
        return file.read()


@cache
def described_set(description: "Description") -> InstructionSet:
    from common.description.instruction_set import DescribedSet

    return DescribedSet(description)
