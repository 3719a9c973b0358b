"""Finding the functions of a description that depend on more than `m` and their operands.

The compiler runs a function a few times, and takes what it did to `m` for all that it will ever do. That is
wrong for one that counts in a global, appends to a list or draws a random number. When in doubt, a function
is taken to be of that kind: it is then slower, but still right.
"""

import ast
import builtins
import dis
import linecache
from collections.abc import Iterator
from enum import Enum
from functools import cache, partial
from types import BuiltinFunctionType, FunctionType, ModuleType, NoneType
from typing import Any

from common.description import Description
from common.description.definition import CPU_NAMES, NEWER_CPU_NAMES
from common.description.forms import Behaviour
from common.description.functions import code_in, outside_values
from common.description.loader import message_at
from common.description.mistakes import DescriptionMistake, unknown_attribute
from common.description.words import Word
from common.diagnostics import Diagnostic

_PLAIN_VALUES = (NoneType, int, float, str, bytes, range, Enum, Word)
_PLAIN_MODULES = ("math", "operator", "_operator")
# fmt: off
_PLAIN_BUILTINS = (
    "abs", "all", "any", "bin", "bool", "chr", "dict", "divmod", "enumerate", "format", "hex", "int", "len",
    "list", "map", "max", "min", "ord", "pow", "range", "reversed", "round", "sorted", "str", "sum",
    "tuple", "zip",
)
# fmt: on
_ATTRIBUTE_USES = ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR")
_READING_METHODS = ("get", "index", "count", "keys", "values", "items")
_REASONS = {
    "IMPORT_NAME": "it imports a module",
    "PUSH_EXC_INFO": "it has a try or a with",
    "IS_OP": "it compares with `is`",
    "MATCH_CLASS": "it matches a class",
}


@cache
def outside_state(description: Description) -> dict[Behaviour, str]:
    """Each such function, with the reason."""
    roots = _roots(description)
    reached = {root: list(_reach(root, set())) for root in roots}
    functions = {each for found in reached.values() for each in found}
    rebound = {name for each in functions for name in _rebound_names(each)}
    # A table that one function changes is state for all the others that read it.
    changed = {
        id(value)
        for each in functions
        for name, value in _used_values(each).items()
        if isinstance(value, list | dict | set | bytearray) and not _is_only_read(name, each)
    }
    reasons = {each: next(_reasons(each, rebound, changed), None) for each in functions}
    found = {root: next(filter(None, map(reasons.get, reached[root])), None) for root in roots}
    return {root: reason for root, reason in found.items() if reason}


def mistakes_in(description: Description) -> Iterator[Diagnostic]:
    """Unknown names and forgotten parentheses, also on paths that no trial takes."""
    roots = _roots(description)
    names_of_m = {name for root in roots for name in root.__code__.co_varnames[:1]}
    known = [*CPU_NAMES, *NEWER_CPU_NAMES, *description.register_numbers, *description.files]
    functions = list(_reach(tuple(roots), set()))
    rebound = {name for each in functions for name in _rebound_names(each)}
    for function in functions:
        m = function.__code__.co_varnames[: min(1, function.__code__.co_argcount)]
        if function.__code__.co_filename != description.file:
            continue
        steps = _instructions(function)
        for before, each, after in zip(steps, steps[1:], steps[2:], strict=False):
            loaded = before.argval[-1:] if isinstance(before.argval, tuple) else (before.argval,)
            is_of_m = "LOAD_FAST" in before.opname and loaded == m and m[0] in names_of_m
            names = [*function.__code__.co_varnames, *function.__globals__, *vars(builtins)]
            if each.opname == "LOAD_GLOBAL" and each.argval not in names and each.argval not in rebound:
                help = f"did you mean m.{each.argval}?" if each.argval in known else None
                mistake = DescriptionMistake(f"unknown name {each.argval!r}", help)
            elif is_of_m and each.opname in _ATTRIBUTE_USES and each.argval not in known:
                mistake = unknown_attribute(each.argval, known)
            elif is_of_m and each.opname == "LOAD_ATTR" and after.opname == "POP_TOP":
                mistake = DescriptionMistake(
                    f"m.{each.argval} alone does nothing", "a call needs parentheses"
                )
            else:
                continue
            line = each.positions.lineno if each.positions else None
            yield message_at(description.file, line, str(mistake), mistake.help)


def _roots(description: Description) -> list[Behaviour]:
    devices = [device[1] for device in (*description.readers, *description.writers)]
    behaviours = [form.behaviour for form in description.forms]
    return [*behaviours, *devices, *description.start_hooks, *description.finish_hooks]


def _reach(value: Any, seen: set[int]) -> Iterator[FunctionType]:
    """The functions in a value, and those that they use."""
    if id(value) not in seen:
        seen.add(id(value))
        if isinstance(value, FunctionType):
            yield value
        for part in _used_values(value).values() if isinstance(value, FunctionType) else _parts(value):
            yield from _reach(part, seen)


def _parts(value: Any) -> list[Any]:
    if isinstance(value, partial):
        return [value.func, *value.args, *value.keywords.values()]
    if isinstance(value, dict):
        return [*value, *value.values()]
    return list(value) if isinstance(value, tuple | frozenset | list | set) else []


def _instructions(function: FunctionType) -> list[dis.Instruction]:
    return [each for code in code_in(function.__code__) for each in dis.get_instructions(code)]


def _used_values(function: FunctionType) -> dict[str, Any]:
    names = {each.argval for each in _instructions(function) if each.opname == "LOAD_GLOBAL"}
    own = {*function.__code__.co_freevars, *function.__code__.co_varnames, *function.__code__.co_cellvars}
    values = {name: value for name, value in outside_values(function).items() if name in names | own}
    return {name: getattr(builtins, name, None) for name in sorted(names)} | values


def _rebound_names(function: FunctionType) -> Iterator[str]:
    for each in _instructions(function):
        is_nonlocal = each.opname.endswith("_DEREF") and each.argval in function.__code__.co_freevars
        if each.opname.startswith(("STORE_", "DELETE_")) and (each.opname.endswith("_GLOBAL") or is_nonlocal):
            yield each.argval


def _reasons(function: FunctionType, rebound: set[str], changed: set[int]) -> Iterator[str]:
    yield from (f"it assigns to {name}, outside m" for name in _rebound_names(function))
    for name, value in _used_values(function).items():
        if name in rebound or id(value) in changed:
            yield f"it uses {name}, which can change"
        elif not _is_plain(value, may_be_table=True):
            yield f"it uses {name}, which the compiler cannot follow"
    yield from (_REASONS[each.opname] for each in _instructions(function) if each.opname in _REASONS)


def _is_plain(value: Any, may_be_table: bool = False) -> bool:
    if isinstance(value, FunctionType):
        return not vars(value).keys() - {"__wrapped__"}  # it has no attribute to count in
    if isinstance(value, ModuleType):
        return value.__name__ in _PLAIN_MODULES
    if isinstance(value, type | BuiltinFunctionType):
        is_exception = isinstance(value, type) and issubclass(value, Exception | Enum)
        is_builtin = value.__module__ == "builtins" and value.__name__ in _PLAIN_BUILTINS
        return is_exception or is_builtin or value.__module__ in _PLAIN_MODULES
    if isinstance(value, tuple | frozenset | partial) or (may_be_table and type(value) in (list, dict, set)):
        return all(map(_is_plain, _parts(value)))
    return isinstance(value, _PLAIN_VALUES)


def _is_only_read(name: str, function: FunctionType) -> bool:
    uses = _uses_in_functions(function.__code__.co_filename, function.__code__)
    return uses is not None and all(_reads(parent, node) for parent, node in uses if node.id == name)


@cache
def _uses_in_functions(file: str, _version: object) -> list[tuple[ast.AST, ast.Name]] | None:
    """Each name inside a function of the file, with what it is a part of. None if there is no source."""
    linecache.checkcache(file)
    try:
        tree = _parsed("".join(linecache.getlines(file)))
    except SyntaxError:
        return None
    bodies = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.Lambda)]
    parents = [node for body in bodies for node in ast.walk(body)]
    uses = [(up, node) for up in parents for node in ast.iter_child_nodes(up) if isinstance(node, ast.Name)]
    return uses if tree.body else None


_parsed = cache(ast.parse)


def _reads(parent: ast.AST, node: ast.Name) -> bool:
    match parent:
        case (
            ast.Subscript(ctx=ast.Load()) | ast.Compare() | ast.For() | ast.comprehension() | ast.arguments()
        ):
            return isinstance(node.ctx, ast.Load)
        case ast.Attribute(attr=method):
            return method in _READING_METHODS
        case ast.Call(func=ast.Name(id=called)):
            return called in ("len", "sum", "min", "max", "enumerate", "zip", "sorted", "reversed")
    return False
