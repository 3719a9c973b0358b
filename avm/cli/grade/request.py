"""What the command line of `avm grade` asks for, and the spec and submissions that it names."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import evolve

from avm.files.file_kinds import OBJECT_SUFFIXES
from avm.grading.archives import Scratch, is_archive
from avm.grading.assembling import with_data_objects
from avm.grading.cases import DEFAULT_MAX_MEMORY, Settings, Spec
from avm.grading.compilers import check_commands
from avm.grading.feedback import earlier_feedback
from avm.grading.spec_reader import read_spec
from avm.grading.submissions import FileTree, Found, Submission, find_one, find_submissions
from common.console import tell
from common.diagnostics import Diagnostic, Refused
from common.files import same_file


class Request(NamedTuple):
    spec: str
    paths: Sequence[str]
    reports: Mapping[str, str]  # the path of each file that is to be written, by its option
    feedback: str | None
    gradebook: str | None
    column: str | None
    names: str | None
    excel: bool
    solution: str | None
    only: str | None
    machine: str | None
    classic: bool
    run_commands: bool
    defaults: Mapping[str, float]  # for the cases
    settings: Settings
    show_hidden: bool
    quiet: bool
    json_messages: bool

    @property
    def inputs(self) -> list[str]:
        """The instructor's files, besides those of the spec."""
        return [*filter(None, [self.gradebook, self.names, self.solution])]

    def tell(self, *diagnostics: Diagnostic) -> None:
        tell(*diagnostics, json=self.json_messages)

    def options_for_autograder(self) -> list[str]:
        """Those that bear on the marks, apart from the machine."""
        options = [f"--{key.replace('_', '-')}={limit}" for key, limit in self.defaults.items()]
        options += [f"--only={self.only}"] * bool(self.only) + ["--classic"] * self.classic
        options += [f"--max-memory={self.settings.max_memory}"] * (
            self.settings.max_memory != DEFAULT_MAX_MEMORY
        )
        return options + [f"--engine={self.settings.engine}"] * (self.settings.engine != "auto")


def spec_of(request: Request, recording: bool = False) -> Spec:
    if recording and not os.path.isfile(request.spec):
        help = "write the cases' names and input first"
        raise Refused(Diagnostic("--record needs a spec file to fill in", request.spec, help=help))
    spec = read_spec(request.spec, recording=recording, defaults=request.defaults, machine=request.machine)
    if spec.compile and (request.paths or request.solution):
        if not request.run_commands:
            message = "this spec runs the students' own code, with all of your rights on this computer"
            raise Refused(Diagnostic(message, spec.path, help="work in a container, and add --run-commands"))
        check_commands(spec)
    return with_data_objects(evolve(spec, classic=request.classic or spec.classic), request.settings)


def submissions_of(request: Request, spec: Spec, scratch: Scratch) -> Found:
    paths, tree = (
        request.paths,
        FileTree(scratch, request.only, _instructors_files(request, spec), spec.commands),
    )
    if not paths:
        return Found((), (), ())
    if "--gradescope" in request.reports:
        return find_one(paths, tree)
    found = find_submissions(paths, tree)
    rows, given = found.submissions, {*map(os.path.abspath, paths)}
    if all(row.missing and not row.student and {os.path.abspath(row.path)} == given for row in rows):
        reasons = tuple(row.missing for row in rows if row.missing)
        if failure := next(filter(None, (row.failure for row in rows)), None):
            raise Refused(Diagnostic(f"nothing was graded: {failure}", paths[0]))
        raise Refused(*found.remarks, Diagnostic("there are no submissions here", paths[0], notes=reasons))
    message = "this include folder holds the submissions, so students can include one another's"
    help = "give the libraries a folder of their own"
    too_wide = [
        os.path.normpath(folder) for folder in spec.include if len(rows) > 1 and _holds(folder, paths)
    ]
    doubts = [Diagnostic(message, folder, severity="warning", help=help) for folder in too_wide]
    return found._replace(remarks=[*found.remarks, *doubts])


def model_of(solution: str, spec: Spec, only: str | None, scratch: Scratch) -> Submission:
    """Unlike a student's lone file, it may use the files beside it."""
    path = os.path.join(os.curdir, solution) if solution == "-" else solution
    if os.path.isdir(path) or is_archive(path):
        return find_one([path], FileTree(scratch, only, (), spec.commands)).submissions[0]
    folder = os.path.dirname(path) or os.curdir
    return Submission(solution, folder if spec.compile and os.path.isfile(path) else path, own=(folder,))


def _instructors_files(request: Request, spec: Spec) -> list[str]:
    """They are no submissions, even if they lie among them."""
    files = [
        *spec.files,
        *filter(None, [request.gradebook, request.names, request.reports.get("--autograder")]),
    ]
    files += [folder for folder in spec.include if not _holds(folder, request.paths)]
    files += earlier_feedback(request.feedback) if request.feedback else ()
    if request.solution and not all(same_file(path, request.solution) for path in request.paths):
        stem = os.path.splitext(request.solution)[0]
        files += [request.solution, *(stem + suffix for suffix in OBJECT_SUFFIXES)]
    return files


def _holds(folder: str, paths: Sequence[str]) -> bool:
    start = os.path.join(os.path.realpath(folder), "")
    return any(os.path.join(os.path.realpath(path), "").startswith(start) for path in paths)
