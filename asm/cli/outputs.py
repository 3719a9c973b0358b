"""A call's files: what strangers' sources may read, and writing results without harming its inputs."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from common.console import write_output
from common.diagnostics import Diagnostic, Refused
from common.files import identity, write_files
from common.text import display_name, read_text


class Confinement(NamedTuple):
    own: Mapping[str, Sequence[str]] = {}  # for each source, its author's files and folders
    never: Sequence[str] = ()


def read_confinement(path: str) -> Confinement:
    try:
        rules = Confinement(**json.loads(read_text(path)))
        lists = [rules.never, *rules.own.values()]
        if all(isinstance(paths, list | tuple) and all(isinstance(p, str) for p in paths) for paths in lists):
            return rules
    except (ValueError, TypeError, AttributeError, RecursionError):
        pass
    help = 'the form is {"own": {"SOURCE": ["PATH", ...]}, "never": ["PATH", ...]}'
    raise Refused(Diagnostic("these are not rules for --confine", display_name(path), help=help))


class Outputs:
    def __init__(self, inputs: Sequence[str]) -> None:
        self._inputs = {_identity(path): path for path in inputs}
        self._written_for: dict[object, str] = {}

    def write(self, origin: str, texts: Sequence[tuple[str, str | bytes]], read: Sequence[str] = ()) -> None:
        """Write all the (path, text) pairs that the input `origin` gave, or none. `-` is standard output.

        The files that were `read` for it, through `.include` and `.loc`, are inputs too.
        """
        for path in filter(os.path.isfile, read):
            self._inputs.setdefault(_identity(path), path)
        files = [(path, text) for path, text in texts if path != "-"]
        self._check(origin, [path for path, _ in files])
        try:
            for path, text in texts:
                if path == "-":
                    write_output(text if isinstance(text, str) else text.decode("utf-8", "surrogateescape"))
        except BrokenPipeError:
            # Whoever closed the pipe has seen enough of the listing, but still wants the object file.
            write_files(dict(files))
            raise
        write_files(dict(files))
        self._written_for.update({_identity(path): origin for path, _ in files})

    def _check(self, origin: str, paths: Sequence[str]) -> None:
        identities = [_identity(path) for path in paths]
        for path, file in zip(paths, identities, strict=True):
            earlier = self._written_for.get(file, origin)
            if file is None:
                continue
            if file in self._inputs:
                problem = f"it would replace the source {display_name(self._inputs[file])}"
            elif _identity(earlier) != _identity(origin):
                problem = f"this call has just written it for {earlier}"
            elif identities.count(file) > 1:
                problem = "two of the outputs have this name"
            else:
                continue
            message = f"will not write {path}: {problem}"
            raise Refused(Diagnostic(message, display_name(origin), help="give the output another name"))


def _identity(path: str) -> object:
    """Equal for two names of one file, existing or not. None for a device or a pipe, which loses nothing."""
    file = 0 if path == "-" else path
    return None if os.path.exists(file) and not os.path.isfile(file) else identity(file)
