"""Source files reach `avm` by way of `asm`, run as a separate process."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from common.diagnostics import Diagnostic, from_fields
from common.text import reason


class Assembled(NamedTuple):
    file: str
    text: str | None  # None when it did not assemble
    map_text: str | None
    diagnostics: Sequence[Diagnostic]
    looks_like: str | None = None  # the machine that a refused source was more likely written for


def asm_command(
    files: Sequence[str],
    machine: str | None,
    classic: bool,
    include: Sequence[str] = (),
    confine: str | None = None,
    stdin_name: str | None = None,
) -> list[str]:
    """Prints a line for `parse_answer` for each file, in order, and writes nothing to disk.

    `confine` is the path of a file that holds `confinement_text`. Strangers' sources need one.
    """
    # The asm installed beside this avm, never an `asm` folder where the user happens to stand.
    home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    start = "import sys; sys.path.append(sys.argv.pop(1)); from asm.__main__ import main; main()"
    values = [("--stdin-name", stdin_name), ("--machine", machine), ("--confine", confine)]
    values += [("-I", folder or ".") for folder in include]
    options = [word for option, value in values if value for word in (option, value)]
    options += ["--classic"] * classic
    return [sys.executable, "-P", "-c", start, home, "--json", *options, "--", *files]


def confinement_text(own: Mapping[str, Sequence[str]], never: Sequence[str]) -> str:
    """Each source may read its `own` files and folders and the include folders, but nothing in `never`."""
    return json.dumps({"own": own, "never": never})


def parse_answer(line: str | bytes) -> Assembled:
    answer = json.loads(line)
    diagnostics = [from_fields(fields) for fields in answer["diagnostics"]]
    return Assembled(answer["file"], answer["object"], answer["map"], diagnostics, answer["looks_like"])


def assemble_bytes(
    data: bytes, name: str, machine: str | None, classic: bool, include: Sequence[str] = ()
) -> Assembled:
    """The content is sent, not the path, as a pipe can be read only once."""
    command = asm_command(["-"], machine, classic, include, stdin_name=name)
    try:
        done = subprocess.run(command, input=data, capture_output=True, check=False)
        return parse_answer(done.stdout)._replace(file=name)
    except OSError as error:
        return Assembled(name, None, None, [Diagnostic(f"cannot start the assembler: {reason(error)}", name)])
    except ValueError:
        last_words = done.stderr.decode("utf-8", "replace").strip().rpartition("\n")[2]
        message = f"the assembler stopped with exit code {done.returncode}: {last_words}"
        return Assembled(name, None, None, [Diagnostic(message, name)])
