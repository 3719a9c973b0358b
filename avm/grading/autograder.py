"""The zip file that sets up a Gradescope assignment: two scripts, the spec's files and this toolchain."""

import io
import os
import shlex
import stat
import sys
import zipfile
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path

from avm.grading.cases import Spec
from common.diagnostics import Diagnostic, Refused, excerpt
from common.machines import NAMES
from common.text import read_bytes

# Gradescope gives no marks at all to a run that passes its 600 seconds, so the script stops sooner.
_SECONDS_ALLOWED = 570
_PACKAGES = ("asm", "avm", "common")

_SETUP = """\
#!/usr/bin/env bash
# Gradescope runs this once, as it builds the image. Add here whatever else the cases need.
set -eu
home=${AUTOGRADER:-/autograder}
if python3 -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))'; then
    python3 -m venv "$home/venv"
elif command -v apt-get >/dev/null; then
    # The default image has Python 3.10, so uv fetches a later one.
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y python3-venv
    python3 -m venv "$home/uv"
    "$home/uv/bin/pip" install uv
    "$home/uv/bin/uv" venv --seed --python 3.12 "$home/venv"
elif command -v dnf >/dev/null; then
    # Rocky Linux and Fedora offer later versions beside their own.
    for python in python3.12 python3.11; do
        if dnf install -y "$python"; then break; fi
    done
    "$python" -m venv "$home/venv"
else
    echo "setup.sh: this image has neither apt-get nor dnf, so install Python 3.11 or later here" >&2
    exit 1
fi
# The students' compilers run with this Python too, so install their libraries in the same way.
"$home/venv/bin/python" -m pip install -r "$home/source/toolchain/requirements.txt"
"$home/venv/bin/python" -m compileall -q "$home/source/toolchain"
"""

_RUN = """\
#!/usr/bin/env bash
# Gradescope runs this for each submission, and gives no marks if it outlasts the assignment's time limit.
# So `timeout` stops it first. If you raise that limit, raise this number too.
seconds={seconds}
cd "${{AUTOGRADER:-/autograder}}" || exit
mkdir -p results
export PATH="$PWD/venv/bin:$PATH"
PYTHONPATH=$PWD/source/toolchain timeout -k 10 "$seconds" venv/bin/python -P -m avm grade {words}
[ -f results/results.json ]
"""


def autograder_zip(spec: Spec, options: Sequence[str]) -> bytes:
    """`options` are passed on to `avm grade`. Raises `Refused`."""
    own = _spec_files(spec)
    words = [f"source/{next(iter(own))}", "submission", "--gradescope", "results/results.json", *options]
    if spec.machine:
        names = {path: f"source/{name}" for name, path in own.items()}
        words.append(f"--machine={names.get(spec.machine, spec.machine)}")
    scripts = {
        "setup.sh": _SETUP,
        "run_autograder": _RUN.format(seconds=_SECONDS_ALLOWED, words=shlex.join(words)),
    }
    files = {name: text.encode("utf-8", "surrogateescape") for name, text in scripts.items()} | dict(
        _toolchain()
    )
    for name, path in own.items():
        if name in files:
            raise Refused(Diagnostic(f"the autograder needs the name {name} for a file of its own", path))
        if path in spec.data_objects:  # assembled already, so the files that it includes need not come along
            files[name] = spec.data_objects[path].encode()
        else:
            files[name] = b"" if name.endswith("/") else read_bytes(path)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3  # Unix, so that the scripts are executable wherever they were packed
            kind = stat.S_IFDIR if name.endswith("/") else stat.S_IFREG
            entry.external_attr = (kind | (0o755 if name in scripts or name.endswith("/") else 0o644)) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def time_warnings(spec: Spec) -> list[Diagnostic]:
    # A compiler has the case's time, and then so has its code.
    shares = len(spec.cases) * (2 if spec.compile else 1) + bool(spec.build)
    seconds = sum(case.timeout for case in spec.cases) * (2 if spec.compile else 1)
    seconds += spec.seconds_to_build if spec.build else 0
    if seconds <= _SECONDS_ALLOWED:
        return []
    message = (
        f"the cases' timeouts add up to {seconds:,g} seconds, but Gradescope allows 10 minutes in all: "
        "after a few endless cases, the others would not be run"
    )
    enough = _SECONDS_ALLOWED // shares or round(_SECONDS_ALLOWED / shares / 2, 3)
    return [
        Diagnostic(message, spec.path, severity="warning", help=f"give each case timeout = {enough} or less")
    ]


def _spec_files(spec: Spec) -> dict[str, str]:
    """By their names in the zip file, which keep them in place around the spec. The spec comes first."""
    if spec.machine and spec.machine not in NAMES and not spec.description:
        help = "put its description beside the spec, and name that file"
        raise Refused(Diagnostic(f"Gradescope has no machine {excerpt(spec.machine)}", spec.path, help=help))
    for path in spec.absolute_paths:
        help = "write a path that starts from the spec's folder"
        raise Refused(Diagnostic(f"Gradescope has no {excerpt(path, 200)}", spec.path, help=help))
    paths = [*spec.files, *spec.include, *(_modules_beside(spec.description) if spec.description else ())]
    for folder in spec.include:
        inside = sorted(Path(folder).rglob("*"))
        seen = (path for path in inside if not any(part[0] == "." for part in path.relative_to(folder).parts))
        paths += [str(path) for path in seen if path.is_file() and path.suffix != ".zip"]
    top = os.path.commonpath([os.path.abspath(p if os.path.isdir(p) else os.path.dirname(p)) for p in paths])
    names = {
        Path(os.path.relpath(path, top)).as_posix() + "/" * os.path.isdir(path): path for path in paths[::-1]
    }
    first = Path(os.path.relpath(spec.path, top)).as_posix()
    return {first: spec.path} | {name: names[name] for name in sorted(names) if name != "./"}


def _modules_beside(description: str) -> Iterator[str]:
    """Those that it imported when the spec was read."""
    folder = Path(os.path.abspath(description)).parent
    for name, module in list(sys.modules.items()):
        top, file = name.partition(".")[0], getattr(module, "__file__", None) or ""
        if top not in _PACKAGES and file.startswith((str(folder / f"{top}.py"), str(folder / top) + os.sep)):
            yield file


def _toolchain() -> Iterator[tuple[str, bytes]]:
    """The very code that is running, so that Gradescope marks as this computer does."""
    home = Path(__file__).absolute().parents[2]
    for package in _PACKAGES:
        for path in sorted((home / package).rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                yield f"toolchain/{path.relative_to(home).as_posix()}", path.read_bytes()
    try:
        needed = [line for line in metadata.requires("ace-toolchain") or () if "extra ==" not in line]
    except metadata.PackageNotFoundError:
        raise Refused(Diagnostic("the toolchain must be installed to be packed", str(home))) from None
    yield "toolchain/requirements.txt", "".join(f"{line}\n" for line in needed).encode()
