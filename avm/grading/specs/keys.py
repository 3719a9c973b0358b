"""The keys of a spec, and the values that each takes."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from common.limits import EXIT_DONE, EXIT_FAULT, EXIT_LIMIT, EXIT_REFUSED
from common.numbers import fits


class Rule(NamedTuple):
    wanted: str  # completes "KEY must be ..."
    accepts: Callable[[Any], bool]


def _one_of(*choices: str | int) -> Rule:
    shown = [f'"{choice}"' if isinstance(choice, str) else str(choice) for choice in choices]
    wanted = f"{', '.join(shown[:-1])} or {shown[-1]}"
    return Rule(
        wanted, lambda value: type(value) is type(choices[0]) and str(value).lower() in map(str, choices)
    )


def _list_of(rule: Rule, wanted: str) -> Rule:
    return Rule(wanted, lambda value: isinstance(value, list) and all(map(rule.accepts, value)))


def _is_amount(value: Any) -> bool:
    # The type itself is tested, because `true` is an int to `isinstance`.
    return (type(value) is int and 0 <= value < 2**63) or (type(value) is float and 0 <= value < math.inf)


def _is_cell(value: Any) -> bool:
    return type(value) in (float, str) or (type(value) is int and fits(value, 64))


def _names_values(table: Any) -> bool:
    return isinstance(table, dict) and all(
        name and (_is_cell(value) or (value and _CELLS.accepts(value))) for name, value in table.items()
    )


_TEXT = Rule("a string, in quotes", lambda value: isinstance(value, str))
_NAME = Rule("a string that is not blank", lambda value: isinstance(value, str) and value.strip() != "")
_PATH = Rule("a file's name", lambda value: isinstance(value, str) and value != "" and "\0" not in value)
_TRUTH = Rule("true or false", lambda value: isinstance(value, bool))
_AMOUNT = Rule("a number, 0 or more", _is_amount)
_COUNT = Rule("a whole number, 0 or more", lambda value: _is_amount(value) and value % 1 == 0)
_SECONDS = Rule("a number of seconds, more than 0", lambda value: _is_amount(value) and value > 0)
_CELLS = _list_of(Rule("", _is_cell), "a list of 64-bit numbers or strings, such as [12, 18]")
_VALUES = Rule("a table of 64-bit numbers, strings or lists of them, such as { total = 6 }", _names_values)
_COMMAND = _list_of(_PATH, 'a list of words, such as ["python3", "compiler.py"]: no shell splits it')

# A key at the top of a spec is the default for its cases.
DEFAULT_KEYS = {
    "points": Rule("a number from 0 to 1,000,000,000", lambda value: _is_amount(value) and value <= 10**9),
    "compare": _one_of("lines", "exact", "tokens"),
    "tolerance": _AMOUNT,
    "max_steps": _COUNT,
    "max_output": _COUNT,
    "timeout": _SECONDS,
    "forbid": _list_of(_NAME, 'a list of instructions, such as ["imul"]'),
    "load": _list_of(_PATH, 'a list of files, such as ["data.asm"]'),
}

TOP_KEYS = {
    "machine": _PATH._replace(wanted="a machine's name, or the path of a description"),
    "classic": _TRUTH,
    "include": _list_of(_PATH, 'a list of folders, such as ["lib"]'),
    "build": _COMMAND,
    "build_timeout": _SECONDS,
    "compile": _COMMAND,
    **DEFAULT_KEYS,
    "case": Rule(
        "a list of tables, each headed [[case]]",
        lambda value: isinstance(value, list) and all(isinstance(item, dict) for item in value),
    ),
}

CASE_KEYS = {
    "name": _NAME,
    "stdin": _TEXT,
    "stdin_file": _PATH,
    "stdout": _TEXT,
    "stdout_file": _PATH,
    "source_file": _PATH,
    "messages": _list_of(_NAME, 'a text or a list of texts, such as ["line 3", "undefined"]'),
    "exit": _one_of(EXIT_DONE, EXIT_REFUSED, EXIT_FAULT, EXIT_LIMIT),
    "hidden": _TRUTH,
    "initial": _VALUES,
    "push": _CELLS,
    "call": Rule("a label or an address", lambda value: _NAME.accepts(value) or _COUNT.accepts(value)),
    "final": _VALUES,
    "preserve": _list_of(_NAME, 'a list of names, such as ["r10", "sp"]'),
    **DEFAULT_KEYS,
}

# A case with none of these passes any program that ends.
EXPECTATIONS = ("stdout", "stdout_file", "final", "exit", "preserve", "forbid", "messages")

# Where a list has one item, people leave the brackets out.
LISTS_OF_NAMES = ("forbid", "load", "include", "preserve", "messages")
