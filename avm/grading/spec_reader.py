"""Reading a spec, with all of its mistakes reported in one go."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from avm.grading.cases import Case, Spec
from avm.grading.forbidden import mnemonics_by_word
from avm.grading.toml_text import Position, TomlText
from common.diagnostics import Diagnostic, Refused, closest, excerpt
from common.limits import EXIT_DONE, EXIT_FAULT, EXIT_LIMIT, EXIT_REFUSED
from common.machines import NAMES, check_machine, instruction_set, is_path
from common.numbers import fits
from common.text import can_name_a_file, display_name, read_text

_MOST_NAMED = 5
_FROM_THE_SPEC = "the path starts from the spec's folder"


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


def read_spec(
    path: str,
    *,
    recording: bool = False,
    defaults: Mapping[str, float] | None = None,
    machine: str | None = None,
) -> Spec:
    """Raises `Refused`. When `recording`, the files of expected output need not exist yet.

    `defaults` are for the keys that the spec leaves out, while `machine` overrides the spec's.
    """
    return _Reader(path, recording, machine).read(defaults or {})


def doubts_about(spec: Spec) -> list[Diagnostic]:
    """Warnings for a spec that is about to be used for marks."""
    names = [excerpt(case.name) for case in spec.cases if not case.expects_something]
    if not names:
        return []
    others = len(names) - _MOST_NAMED
    listed = ", ".join(names[:_MOST_NAMED]) + f" and {others:,} more" * (others > 0)
    subject = f"case {listed} expects" if len(names) == 1 else f"cases {listed} expect"
    message = f"{subject} nothing, so even a wrong program passes"
    help = (
        "fill the results in with --record SOLUTION, or write stdout or final; if ending is enough, exit = 0"
    )
    return [Diagnostic(message, spec.path, severity="warning", help=help)]


def _read_with_plain_line_ends(path: str) -> str:
    return read_text(path).replace("\r\n", "\n").replace("\r", "\n")


class _Reader:
    def __init__(self, path: str, recording: bool, machine: str | None) -> None:
        self._path = path
        self._recording = recording
        self._machine = machine
        self._toml = TomlText(_read_with_plain_line_ends(path), display_name(path))
        self._errors: list[Diagnostic] = []
        self._absolute_paths: list[str] = []

    def read(self, fallbacks: Mapping[str, Any]) -> Spec:
        document = self._toml.parse()
        top = self._checked(document, None, TOP_KEYS)
        if "machine" in top and not self._machine:
            self._machine = self._machine_named(top["machine"])
        elif self._machine:
            instruction_set(self._machine)  # a description's mistakes are no student's
        top = self._resolved(top, None)
        if not document.get("case"):
            self._error((None, ""), "the spec has no cases", 'add one: [[case]], then name = "first"')
        if top.get("build") and not document.get("compile"):
            self._error((None, "build"), "'build' needs 'compile', the command that runs what was built")
        defaults = {**fallbacks, **{key: value for key, value in top.items() if key in DEFAULT_KEYS}}
        cases: dict[str, Case] = {}
        for index, table in enumerate(top.get("case", ())):
            keys = self._resolved(self._checked(table, index, CASE_KEYS), index)
            self._check_source(table, index, is_compiled=bool(document.get("compile")))
            if "name" not in table:
                self._error((index, ""), f"case {index + 1} has no 'name'", 'add a line like name = "small"')
            elif keys.get("name") in cases:
                message = f"two cases have the name {excerpt(keys['name'])}"
                self._error((index, "name"), message, "the reports tell cases apart by their names")
            elif "name" in keys:
                cases[keys["name"]] = _case(keys, defaults)
        if self._errors:
            raise Refused(*sorted(self._errors, key=lambda error: (error.file, error.line or 0)))
        whole = {key: top[key] for key in top.keys() - {*DEFAULT_KEYS, "case", "machine"}}
        return Spec(
            self._path, tuple(cases.values()), self._machine, absolute_paths=self._absolute_paths, **whole
        )

    def _checked(self, table: dict[str, Any], case: int | None, rules: Mapping[str, Rule]) -> dict[str, Any]:
        """The keys that are valid."""
        name = table.get("name")
        where = "" if case is None else f" in case {excerpt(name) if isinstance(name, str) else case + 1}"
        valid = {}
        for key, written in table.items():
            value = [written] if key in LISTS_OF_NAMES and isinstance(written, str) else written
            if key not in rules:
                self._error((case, key), f"unknown key {excerpt(key)}{where}", _fix_for(key, rules))
            elif not rules[key].accepts(value):
                self._error((case, key), f"'{key}'{where} must be {rules[key].wanted}")
            else:
                valid[key] = str(value).lower() if key == "compare" else value
        return valid

    def _machine_named(self, name: str) -> str | None:
        position = None, "machine"
        try:
            machine = self._located(name, position) if is_path(name) else check_machine(name)
            if not is_path(name) or os.path.isfile(machine):
                instruction_set(machine)
                return machine
        except ValueError:
            wanted, likely = f"{', '.join(NAMES)}, or the path of a description", closest(name, NAMES)
            self._error(position, f"'machine' must be {wanted}", likely and f"try '{likely}'")
        except Refused as refusal:
            self._errors += refusal.diagnostics
        return None

    def _resolved(self, keys: dict[str, Any], case: int | None) -> dict[str, Any]:
        """With the files that the keys name found, and the texts read."""
        for key in keys.keys() & {"include", "load"}:
            keys[key] = [self._located(named, (case, key)) for named in keys[key]]
        if "source_file" in keys:
            keys["source_file"] = self._located(keys["source_file"], (case, "source_file"))
        for stream in ("stdin", "stdout"):
            if f"{stream}_file" in keys:
                self._read_stream(keys, stream, case)
        if "forbid" in keys:
            self._check_mnemonics(keys["forbid"], case)
        return keys

    def _beside_spec(self, named: str) -> str:
        self._absolute_paths += [named] * os.path.isabs(named)
        return os.path.join(os.path.dirname(self._path) or os.curdir, named)

    def _located(self, named: str, position: Position) -> str:
        path, key = self._beside_spec(named), position[1]
        kind, exists = ("folder", os.path.isdir) if key == "include" else ("file", os.path.isfile)
        if not exists(path):
            message = f"'{key}' names {excerpt(named, 200)}: there is no such {kind}"
            self._error(position, message, _FROM_THE_SPEC)
        return path

    def _read_stream(self, keys: dict[str, Any], stream: str, case: int | None) -> None:
        key = f"{stream}_file"
        if stream in keys:
            self._error((case, key), f"a case takes '{stream}' or '{key}', not both")
        named = keys[key]
        path = keys[key] = self._beside_spec(named)
        if stream == "stdout" and self._recording and can_name_a_file(path) and not os.path.exists(path):
            return
        try:
            keys[stream] = _read_with_plain_line_ends(path)
        except Refused as refusal:
            message = f"'{key}' names {excerpt(named, 200)}: {refusal.diagnostics[0].message}"
            self._error((case, key), message, _FROM_THE_SPEC)

    def _check_mnemonics(self, forbidden: Sequence[str], case: int | None) -> None:
        """A misspelt one would forbid nothing."""
        machines = [self._machine] if self._machine else NAMES
        known = {word for machine in machines for word in mnemonics_by_word(instruction_set(machine))}
        for word in forbidden:
            if word.lower() not in known:
                likely = closest(word, known)
                message = f"'forbid' names {excerpt(word)}, but there is no such instruction"
                self._error((case, "forbid"), message, likely and f"did you mean '{likely}'?")

    def _check_source(self, table: Mapping[str, Any], case: int, is_compiled: bool) -> None:
        if is_compiled and "source_file" not in table:
            self._error((case, ""), f"case {case + 1} has no 'source_file' for the compiler")
        help = 'at the top, add a line like compile = ["python3", "compiler.py", "{source}"]'
        if "source_file" in table and not is_compiled:
            self._error((case, "source_file"), "'source_file' needs a command that compiles it", help)
        elif "messages" in table and not is_compiled:
            self._error((case, "messages"), "'messages' is for the messages of a student's compiler", help)

    def _error(self, position: Position, message: str, help: str | None = None) -> None:
        self._errors.append(self._toml.message(position, message, help))


def _case(keys: Mapping[str, Any], defaults: Mapping[str, Any]) -> Case:
    merged = {**defaults, **keys}
    for key in ("forbid", "load"):  # a case's list adds to the spec's, and an empty one lifts it
        if keys.get(key):
            merged[key] = [*dict.fromkeys([*defaults.get(key, ()), *keys[key]])]
    expects = any(key in keys and keys[key] not in ([], {}) for key in EXPECTATIONS)
    return Case(**merged, expects_something=expects)


def _fix_for(key: str, rules: Mapping[str, Rule]) -> str:
    if key in CASE_KEYS:
        return "it belongs in a [[case]]"
    if key in TOP_KEYS:
        return "it belongs at the top, before the first [[case]]"
    synonyms = {"input": "stdin", "output": "stdout", "expected": "stdout", "stderr": "messages"}
    likely = synonyms.get(key) or closest(key, rules)
    return f"did you mean '{likely}'?" if likely in rules else f"the keys are {', '.join(rules)}"
