"""What a request has the grading read: the spec, the submissions and the model solution."""

import os
from collections.abc import Sequence

from attrs import evolve

from avm.cli.grade.request import Request
from avm.files.file_kinds import OBJECT_SUFFIXES
from avm.grading.reports.feedback import earlier_feedback
from avm.grading.runs.compilers import check_commands
from avm.grading.runs.object_files import with_data_objects
from avm.grading.specs.cases import Spec
from avm.grading.specs.reader import read_spec
from avm.grading.submissions.archives import is_archive
from avm.grading.submissions.file_tree import FileTree
from avm.grading.submissions.scratch import Scratch
from avm.grading.submissions.search import Found, find_one, find_submissions
from avm.grading.submissions.students import Submission
from common.diagnostics import Diagnostic, Refused
from common.files import same_file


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
