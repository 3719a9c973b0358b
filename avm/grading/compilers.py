"""A submission that is a compiler: it is built once, and what it makes of each case's source is run."""

import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from threading import Event

from attrs import evolve

from avm.grading.assembling import prepare
from avm.grading.cases import Case, Settings, Spec
from avm.grading.host import TemporaryDisk
from avm.grading.marks import Mark, Outcome, Verdict, judge
from avm.grading.processes import Ended, find_program, is_crash, run_command
from avm.grading.submissions import Submission
from avm.grading.worker import Supervisor
from common.diagnostics import Diagnostic, Refused, excerpt, printable, shortened
from common.limits import EXIT_REFUSED
from common.text import decode, read_text, reason, split_lines

_MOST_LINES_KEPT, _LINES_AROUND, _WIDEST_LINE = 2000, 20, 200
_SCRIPT = re.compile(r"[^-{][^{\s]*\.(py|js|sh|rb|pl|lua|rkt|jar)")


def check_commands(spec: Spec) -> None:
    """Raises `Refused` if this computer lacks a command, which would fail every student."""
    for program in (words[0] for words in (spec.build, spec.compile) if words):
        if (os.path.isabs(program) or not os.path.dirname(program)) and not find_program(program):
            help = f"install it, or write ./{program} for a file in the student's folder"
            raise Refused(Diagnostic(f"there is no command {excerpt(program)} here", spec.path, help=help))


class Compiler:
    def __init__(
        self, submission: Submission, spec: Spec, settings: Settings, stop: Event, disk: TemporaryDisk
    ) -> None:
        self._submission = submission
        self._spec = spec
        self._settings = settings
        self._stop = stop
        self._disk = disk
        self._scratch = self._folder = ""

    def marks(self, supervisor: Supervisor, messages: list[Diagnostic], one_by_one: bool) -> Iterator[Mark]:
        """It is quicker to assemble all cases' code together, but then no mark comes before the last."""
        indexes = range(len(self._spec.cases))
        with ExitStack() as cleanup:
            try:
                failure = self._build(cleanup)
            except OSError as error:
                failure = Verdict.UNGRADED, Diagnostic(_host_failure("build", error), self._submission.path)
            if failure:
                messages.append(failure[1])
                yield from (Mark(failure[0]) for _ in indexes)
                return
            for group in [[index] for index in indexes] if one_by_one else [[*indexes]]:
                for mark in self._marks_of(group, supervisor):
                    yield evolve(mark, detail=self._shown(mark.detail), assembly=self._shown(mark.assembly))

    def _build(self, cleanup: ExitStack) -> tuple[Verdict, Diagnostic] | None:
        """In a temporary copy of the student's folder. Raises `OSError` for a failure of this computer."""
        spec, path = self._spec, self._submission.path
        if self._submission.failure:
            return Verdict.UNGRADED, Diagnostic(self._submission.failure, path)
        if self._submission.missing:
            return Verdict.MISSING, Diagnostic(self._submission.missing, path)
        scratch = tempfile.TemporaryDirectory(prefix="avm-", ignore_cleanup_errors=True)
        self._scratch = os.path.realpath(cleanup.enter_context(scratch))
        self._folder = os.path.join(self._scratch, "work")
        try:
            shutil.copytree(path, self._folder, symlinks=True, ignore=self._left_out, copy_function=_copy)
        except shutil.Error as errors:  # it lists a source, a copy and a reason for each file
            raise OSError(errors.args[0][0][2].partition(": ")[0].rpartition("] ")[2]) from None
        for folder, _, _ in os.walk(self._folder):
            os.chmod(folder, 0o700)  # the original may be read-only
        if spec.build:
            ended = run_command(spec.build, self._folder, spec.seconds_to_build, self._stop, self._disk)
            if ended.code != 0:
                notes = tuple(map(self._shown, ended.last_lines))
                return _verdict(ended), Diagnostic(f"the build {ended.how}", path, notes=notes)
        # An interpreter's complaint about a missing script must not pass for refusing a source.
        for script in filter(_SCRIPT.fullmatch, spec.compile):
            if not os.path.exists(os.path.join(self._folder, script)):
                return Verdict.MISSING, Diagnostic(f"there is no file called {script}", path)
        return None

    def _left_out(self, folder: str, names: list[str]) -> list[str]:
        """The instructor's files, where they lie among the student's."""
        private = {*map(os.path.realpath, [*self._spec.files, *self._settings.private])}
        return [name for name in names if os.path.realpath(os.path.join(folder, name)) in private]

    def _marks_of(self, indexes: Sequence[int], supervisor: Supervisor) -> Iterator[Mark]:
        compiled = {index: self._compile(index, self._spec.cases[index]) for index in indexes}
        code = [each for each in compiled.values() if isinstance(each, Submission)]
        assembled = {
            ready.submission: ready for ready in prepare(code, self._spec, self._settings, self._stop)
        }
        for index, each in compiled.items():
            if isinstance(each, Mark):
                yield each
                continue
            # These may quote a hidden case, so they go with its mark and not with the whole submission.
            messages: list[Diagnostic] = []
            (mark,) = supervisor.marks(assembled[each], [index], messages)
            if not mark.passed:
                detail = "\n".join([*map(str, messages), mark.detail]).strip()
                mark = evolve(mark, detail=detail, assembly=_cited_assembly(each.path, detail))
            yield mark

    def _compile(self, index: int, case: Case) -> Submission | Mark:
        """The assembly that the compiler wrote, or else the case's mark."""
        original = case.source_file or ""
        source = os.path.join(self._scratch, f"case{index}", os.path.basename(original))
        output = source + ".asm"
        words = [word.replace("{source}", source).replace("{output}", output) for word in self._spec.compile]
        prints_code = not any("{output}" in word for word in self._spec.compile)
        try:
            os.mkdir(os.path.dirname(source))
            shutil.copyfile(original, source)  # so that the compiler is not told where the other cases lie
            ended = run_command(words, self._folder, case.timeout, self._stop, self._disk, source, output)
            if prints_code and ended.code == 0:
                with open(output, "wb") as file:
                    file.write(ended.stdout)
        except OSError as error:
            return Mark(Verdict.UNGRADED, detail=_host_failure("run", error))
        if mark := self._judge_ending(case, ended, prints_code):
            return mark
        if os.path.islink(output) or not os.path.isfile(output):
            return Mark(Verdict.UNCOMPILED, detail="the compiler wrote no output file")
        return Submission(output, output, own=(self._folder, source))  # a `.loc` may quote the source

    def _judge_ending(self, case: Case, ended: Ended, prints_code: bool) -> Mark | None:
        """None if the case goes on, with the code that the compiler wrote."""
        is_refusal = bool(ended.code and not is_crash(ended.code))
        if case.exit == EXIT_REFUSED and ended.code == 0:
            return Mark(Verdict.WRONG, detail="the compiler should refuse this source, but it accepted it")
        if ended.code != 0 and not (case.exit == EXIT_REFUSED and is_refusal):
            detail = "\n  ".join([f"the compiler {ended.how}", *ended.last_lines])
            return Mark(_verdict(ended), detail=detail, is_refusal=bool(ended.code))
        streams = [ended.stderr] if prints_code and not is_refusal else [ended.stderr, ended.stdout]
        said = self._shown("\n".join(map(decode, streams))).replace("\r\n", "\n") if case.messages else ""
        breaches = [
            "\n  ".join([f'the compiler\'s messages should contain "{printable(text)}"', *ended.last_lines])
            for text in case.messages
            if text not in said
        ][:1]
        if not (is_refusal or breaches):
            return None
        outcome = Outcome(case.exit, breaches=breaches)
        return evolve(judge(evolve(case, stdout=None), outcome), outcome=outcome, is_refusal=is_refusal)

    def _shown(self, text: str) -> str:
        """Without the temporary folders, whose names differ from one grading to the next."""
        separator = re.escape(os.sep)
        return re.sub(rf"{re.escape(self._scratch)}{separator}(work|case\d+){separator}?", "", text)


def _host_failure(act: str, error: OSError) -> str:
    return printable(f"cannot {act} the compiler in the folder {tempfile.gettempdir()}: {reason(error)}")


def _cited_assembly(path: str, detail: str) -> str:
    """With line numbers, since the file is soon removed. Of a long one, only the parts around those cited."""
    cited = {*map(int, re.findall(rf"{re.escape(printable(path))}:([0-9]{{1,9}})", detail))}
    try:
        lines = split_lines(read_text(path)) if cited else []
    except Refused:
        return ""
    numbers: Iterable[int] = range(1, len(lines) + 1)
    if len(lines) > _MOST_LINES_KEPT:
        near = {n for line in cited for n in range(line - _LINES_AROUND, line + _LINES_AROUND + 1)}
        numbers = sorted(n for n in near if 0 < n <= len(lines))
    kept, last = [], 0
    for number in numbers:
        kept += ["  ..."] * (number > last + 1)
        kept.append(f"{number:>5} | {printable(shortened(lines[number - 1].expandtabs(), _WIDEST_LINE))}")
        last = number
    return "\n".join([*kept, *["  ..."] * (last < len(lines))])


def _copy(original: str, copy: str) -> None:
    """Pipes and devices are left out, as reading one might never end."""
    if os.path.isfile(original):
        shutil.copy2(original, copy)
        os.chmod(copy, os.stat(copy).st_mode | stat.S_IWUSR)


def _verdict(ended: Ended) -> Verdict:
    return Verdict.LIMIT if ended.at_limit else Verdict.UNCOMPILED
