"""The conformance cases in tests/cases, through the library and on both engines.

A case has a `name`, and a `source` to assemble or an `object` file. It may say how the file is saved
(`encoding`), give options (`flags`, `args`) and `stdin`, and expect an `exit` code, the exact `stdout`,
the exact object file (`code`), messages at certain `lines`, and a text that some message `mentions`.
No case names its machine: the content must tell.
"""

import tomllib

import pytest

import asm
import avm
from common.limits import EXIT_REFUSED
from common.text import decode
from tests.support import ROOT

CASES = {
    f"{path.stem}: {case['name']}": case
    for path in sorted((ROOT / "tests" / "cases").glob("*.toml"))
    for case in tomllib.loads(path.read_text("utf-8"))["case"]
}


def keywords(arguments):
    """Options of the command line, as the library takes them."""
    options = {}
    for argument in arguments:
        if argument.startswith("--"):
            name = argument.removeprefix("--").replace("-", "_")
            options[name] = True
        else:
            options[name] = int(argument) if argument.isdigit() else float(argument)
    return options


def outcome(case, name, engine):
    """The exit code, the output and the messages."""
    text = decode(case.get("source", case.get("object")).encode(case.get("encoding", "utf-8")))
    flags, map_text, warnings = keywords(case.get("flags", ())), None, ()
    try:
        if "source" in case:
            assembly = asm.assemble(text, name=name, files=case.get("files"), **flags)
            text, map_text, warnings = assembly.text, assembly.map_text, assembly.warnings
            assert text == case.get("code", text)
            assert case.get("exit") != EXIT_REFUSED
        program = avm.load(text, name="prog.avm", map_text=map_text)
    except asm.Refused as refusal:
        return EXIT_REFUSED, "", refusal.diagnostics
    result = avm.run(program, case.get("stdin", ""), engine=engine, **flags, **keywords(case.get("args", ())))
    return result.exit_code, result.output, (*warnings, *result.warnings, *filter(None, [result.error]))


@pytest.mark.parametrize("engine", ["interp", "native"])
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_case(case, engine):
    name = "prog.asm" if "source" in case else "prog.avm"
    code, output, messages = outcome(case, name, engine)
    assert (code, output) == (case.get("exit", 0), case.get("stdout", ""))
    assert messages or not code
    assert sum(each.severity == "error" for each in messages) <= case.get("errors", len(messages))
    shown = "\n".join(map(str, messages))
    assert all(f"{name}:{line}:" in shown for line in case.get("lines", ()))  # a note names a macro's call
    assert case.get("mentions", "").lower() in shown.lower()
