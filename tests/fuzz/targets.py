"""The fuzz targets: for each, a check that takes any bytes, inputs to start from, and words to try."""

import ast
import tomllib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import asm
from avm.cli.debug.commands import COMMANDS
from avm.grading.spec_reader import CASE_KEYS, TOP_KEYS
from avm.observers import statistics_file
from avm.observers.statistics import Statistics
from common.machines import NAMES, instruction_set
from common.machines.lc3 import LC3TOOLS_MAGIC
from tests.fuzz import downloads, programs, readers
from tests.support import ROOT, SAMPLES

EDGES = [
    *(str(sign * (2**bits + near)) for bits in (5, 13, 21, 31, 63) for near in (-1, 0) for sign in (1, -1)),
    *("9999", "9" * 50, "1e999", "0x7f", "-0", "nan", "inf", "\\ud800", "\\0", "\\x"),
    *"\r\f\x1c\x85\xa0\u2028\ufeff\u201c\u2013\u0131\u017f\xb2\u0663\U0001f600",
]
DIRECTIVES = [".equ", ".macro", ".endm", '.include "lib.asm"', '.loc "lib.asm" 1', *"()+-*/%~,", "<<", "?"]
PASTED = ["```", "<<<<<<< ", "{\\rtf", "%PDF-", "<html>", "1. ", "2. ", "\x1a"]
HEADINGS = ["ID", "Identifier", "Username", "Maximum Grade", "Points Possible", " (7)", "|7", "sep=;", '"']
NAME_PARTS = [
    "_",
    "/",
    "\\",
    "..",
    "LATE_",
    "_attempt_",
    "_assignsubmission_",
    ".zip",
    ".asm",
    ".avm",
    ".txt",
]
TERN = str(SAMPLES / "machines" / "tern.py")  # its templates have brackets, signs and suffixes
PROGRAM_NUMBERS = range(len(readers.PROGRAMS))

SPEC = b"""machine = "ace"
tolerance = 1e-9
[[case]]
name = "small"  # a comment
stdin_file = "in.txt"
stdout = '''6\n'''
hidden = true
final = { r0 = 6, table = [1, 2.5, "x"] }
[[case]]
name = "large"
[case.final]
total = 6
"""


class Target(NamedTuple):
    check: Callable[[bytes], None]
    seeds: Callable[[], list[bytes]]
    words: Callable[[], list[str]] = lambda: EDGES


def _samples(*patterns):
    return [path.read_bytes() for pattern in patterns for path in sorted(SAMPLES.glob(pattern))]


def _cases(machine, *keys):
    paths = ROOT.glob(f"tests/cases/{machine}.toml")
    cases = [case for path in paths for case in tomllib.loads(path.read_text("utf-8"))["case"]]
    return [case[key].encode() for case in cases for key in keys if key in case]


def _sources(machine):
    return _samples(f"{machine}/*.asm") + _cases(machine, "source") + _quoted_in_tests(f"test_{machine}*")


def _quoted_in_tests(pattern):
    """The tests have a short text for each message, and short seeds run fast."""
    trees = (ast.parse(path.read_bytes()) for path in sorted(ROOT.glob(f"tests/**/{pattern}.py")))
    values = (node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant))
    return [text.encode("utf-8", "replace") for text in values if isinstance(text, str) and "\n" in text]


def _language(machine):
    isa = instruction_set(machine)
    return [*(row.mnemonic for row in isa.rows), *isa.registers, *isa.keywords, *isa.comment_marks, *EDGES]


def _with_directives():
    library = b"\f" + b"".join(_samples("directives/lib/*.asm"))
    main = [text.replace(b"lib/routines", b"lib") + library for text in _samples("directives/*.asm")]
    return main + _quoted_in_tests("test_directives")


def _of_any_machine():
    return [text for name in NAMES for text in _sources(name)[:40]] + _quoted_in_tests("test_detection")


def _every_language():
    return [word for name in NAMES for word in _language(name)]


def _gradebooks():
    exports = _quoted_in_tests("test_gradebooks") + _quoted_in_tests("test_matching")
    return [*exports, *(text.decode().encode("utf-16") for text in exports[:4])]


def _objects():
    return _samples("*/*.avm", "*/*.ml") + [text for name in NAMES for text in _cases(name, "object", "code")]


def _binary_objects():
    classic = [
        instruction_set("lc3").write_binary(asm.assemble(text.decode()).image, "prog.obj")
        for text in _samples("lc3/*.asm")
    ]
    return [*classic, *map(_as_lc3tools, classic)]


def _as_lc3tools(classic):
    words = (classic[at : at + 2][::-1] for at in range(0, len(classic), 2))
    return LC3TOOLS_MAGIC + b"".join(word + bytes([not n]) + b"\3\0\0\0NOP" for n, word in enumerate(words))


def _names():
    machines = [readers.machine_of(number) for number in PROGRAM_NUMBERS]
    symbols = [symbol.name for machine in machines for symbol in machine.symbols]
    return [*symbols, *(name for machine in machines for name in machine.registers[:4]), *EDGES]


def _statistics(number):
    machine = readers.machine_of(number)
    return statistics_file.to_text(Statistics.of(machine, readers.observed(machine).tally.runs)).encode()


def _scripts():
    lines = [f"step 9;{each.example or each.name};c;rc".replace(";", "\n") for each in COMMANDS.values()]
    return [(text + "\n" * (1 + number % 6)).encode() for number, text in enumerate(lines)]


TARGETS = {
    **{
        name: Target(partial(programs.check_source, name), partial(_sources, name), partial(_language, name))
        for name in NAMES
    },
    "described": Target(
        partial(programs.check_source, TERN), partial(_samples, "machines/*.asm"), partial(_language, TERN)
    ),
    "directives": Target(
        programs.check_directives, _with_directives, lambda: DIRECTIVES * 9 + _every_language()
    ),
    "detection": Target(programs.check_detection, _of_any_machine, lambda: PASTED + _every_language()),
    "archives": Target(downloads.check_archive, downloads.archives),
    "member-names": Target(
        downloads.check_member_names,
        lambda: [names.encode() for names in downloads.NAMES],
        lambda: NAME_PARTS + EDGES,
    ),
    "gradebooks": Target(downloads.check_gradebook, _gradebooks, lambda: HEADINGS + EDGES),
    "names-files": Target(
        downloads.check_names,
        lambda: _quoted_in_tests("test_matching"),
        lambda: NAME_PARTS + HEADINGS + EDGES,
    ),
    "input": Target(
        readers.check_input,
        lambda: [("1 é\r\n" * 45).encode(name) for name in ("utf-8", "utf-16", "cp1252")],
        lambda: PASTED + EDGES,
    ),
    "objects": Target(programs.check_object, _objects, lambda: [*NAMES, "ffffffff", "+9999999999", *EDGES]),
    "lc3-objects": Target(programs.check_binary_object, _binary_objects),
    "map": Target(
        readers.check_map, lambda: [readers.assembled(number).map_text.encode() for number in PROGRAM_NUMBERS]
    ),
    "map-contents": Target(
        readers.check_map_contents, lambda: [bytes([number, 11, number, 6]) for number in PROGRAM_NUMBERS]
    ),
    "spec": Target(
        readers.check_spec, lambda: [SPEC, *_samples("class/*.toml")], lambda: [*TOP_KEYS, *CASE_KEYS, *EDGES]
    ),
    "ctl": Target(readers.check_watch_text, lambda: [b"r1 [3] r0[4]=1(@2, 3)", *_samples("*/*.ctl")], _names),
    "sta": Target(readers.check_statistics, lambda: [_statistics(number) for number in PROGRAM_NUMBERS]),
    "debugger": Target(readers.check_commands, _scripts, lambda: [*COMMANDS, " if ", "&&", "<<", *_names()]),
}
