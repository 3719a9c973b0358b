"""Running a description that the user has chosen. Whatever goes wrong becomes a message at its line."""

import linecache
import os
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from traceback import walk_tb
from types import FunctionType, ModuleType

from common.description.definition import Description
from common.description.forms import Pseudo
from common.description.functions import parameters
from common.description.mistakes import DescriptionMistake, suggestion
from common.diagnostics import Diagnostic, Refused
from common.text import read_bytes

# fmt: off
_DECLARATIONS = (
    "instruction", "pseudo", "register", "register_file", "flags", "choices", "stack", "link_register",
    "on_load", "on_store", "on_start", "on_finish", "binary_format",
)
# fmt: on

_loaded: dict[str, tuple[bytes, Description]] = {}


def description_at(path: str) -> Description:
    """The file runs once, and again only after it has changed."""
    data, key = read_bytes(path), os.path.realpath(path)
    if key not in _loaded or _loaded[key][0] != data:
        _loaded[key] = data, description_from(lambda: _run(data, path), path)
    return _loaded[key][1]


def description_from(load: Callable[[], object], file: str) -> Description:
    """`load` gives a description, or the module that has one."""
    try:
        with redirect_stdout(sys.stderr):  # standard output may be an object file
            found = load()
    except DescriptionMistake as mistake:
        raise Refused(message_at(mistake.file, mistake.line, str(mistake), mistake.help)) from None
    except (Exception, SystemExit) as error:
        raise Refused(message_for(error, _file_of(error, file))) from None
    return _checked(found if isinstance(found, Description) else _only_one(vars(found), file))


def message_at(file: str, line: int | None, message: str, help: str | None = None) -> Diagnostic:
    linecache.checkcache(file)
    shown = linecache.getline(file, line or 0).rstrip("\n") or None
    return Diagnostic(message, file, line, source_line=shown, help=help)


def message_for(error: BaseException, file: str) -> Diagnostic:
    """At the last line of the description that the exception passed through."""
    if isinstance(error, SyntaxError):
        return message_at(error.filename or file, error.lineno or 1, f"this is not valid Python: {error.msg}")
    lines = [line for frame, line in walk_tb(error.__traceback__) if frame.f_code.co_filename == file]
    if isinstance(error, DescriptionMistake):
        return message_at(file, lines[-1] if lines else None, str(error), error.help)
    message = f"{type(error).__name__}: {error}".removesuffix(": ").replace(".__init__", "")
    return message_at(file, lines[-1] if lines else None, message, _advice(error))


def _file_of(error: BaseException, file: str) -> str:
    """An installed description is known by its module's name, as in `course.machine:name`."""
    frames = (frame for frame, _ in walk_tb(error.__traceback__))
    module = file.partition(":")[0]
    return next((f.f_code.co_filename for f in frames if f.f_globals.get("__name__") == module), file)


def _advice(error: BaseException) -> str | None:
    """For Python's own complaints about a wrong use of `common.description`."""
    if isinstance(error, ImportError) and str(error).startswith("cannot import name"):
        offered = ", ".join(sys.modules[__package__].__all__)
        return f"a description starts with: from {__package__} import {offered}"
    if isinstance(error, AttributeError) and isinstance(error.obj, Description):
        return suggestion(str(error.name), _DECLARATIONS)
    if keyword := re.match(r"\w+\.(\w+)\(\) got an unexpected keyword argument '(\w+)'", str(error)):
        method = getattr(Description, keyword[1], None) if str(error).startswith("Description") else None
        if isinstance(method, FunctionType):
            return suggestion(keyword[2], [name for names in parameters(method)[:2] for name in names][1:])
    return None


def _run(data: bytes, path: str) -> ModuleType:
    """Like a script, it may import the modules that lie beside it."""
    module = ModuleType(f"avm_description_{len(_loaded)}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    folder = os.path.dirname(os.path.abspath(path))
    sys.path.append(folder)
    try:
        exec(compile(data, path, "exec", dont_inherit=True), vars(module))
    finally:
        sys.path.remove(folder)
    return module


def _only_one(names: Mapping[str, object], file: str) -> Description:
    found = list(dict.fromkeys(value for value in names.values() if isinstance(value, Description)))
    if not found:
        help = (
            'it needs a line such as: machine = Description("mine", "My machine", words=Bits(8), cells=256)'
        )
        raise Refused(message_at(file, 1, "this file describes no machine", help))
    if len(found) > 1:
        raise Refused(message_at(found[1].file, found[1].line, "a file describes one machine, not two"))
    return found[0]


def _checked(description: Description) -> Description:
    problems = [(each.file, each.line, str(each), each.help) for each in description.mistakes]
    for forms in description.spellings.values():
        problems += [
            (form.file, form.line, f"{form} stands for nothing", "give its lines, or decorate a function")
            for form in forms
            if isinstance(form, Pseudo) and not (form.lines or form.function or description.mistakes)
        ]
    if not description.forms and not problems:
        help = "decorate a function with @machine.instruction(template, encoding)"
        problems.append((description.file, description.line, "the machine has no instructions", help))
    if problems:
        # A line in a loop would make its mistake many times.
        first_at_each_line = {problem[:2]: problem for problem in reversed(problems)}
        raise Refused(*(message_at(*problem) for _, problem in sorted(first_at_each_line.items())))
    return description
