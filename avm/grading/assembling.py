"""From submissions to object files, in few calls of `asm`."""

import os
from collections import defaultdict, deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from threading import Event
from typing import NamedTuple

from attrs import evolve

from avm.files.assembler_process import Assembled, asm_command, confinement_text, parse_answer
from avm.files.loader import load
from avm.grading.cases import Settings, Spec
from avm.grading.host import is_out_of_reach, reports_no_memory
from avm.grading.marks import Verdict, gist
from avm.grading.processes import Cancelled, Child, Died, Overran
from avm.grading.submissions import Submission
from common.detect import object_machine, program_text
from common.diagnostics import Diagnostic, Refused, counted
from common.machines import NAMES, instruction_set
from common.text import read_bytes, split_lines

_LONGEST_COMMAND = 30_000  # Windows allows 32,767 characters
_MOST_MESSAGES = 20
_MOST_LINES_LISTED = 8


class Prepared(NamedTuple):
    submission: Submission
    text: str | None = None  # the object file
    map_text: str | None = None
    messages: Sequence[Diagnostic] = ()
    verdict: Verdict = Verdict.REFUSED  # for every case, if there is no text


def prepare(
    submissions: Sequence[Submission], spec: Spec, settings: Settings, stop: Event
) -> Generator[Prepared, None, None]:
    """Each submission once, in no promised order."""
    sources: deque[Submission] = deque()
    for submission in submissions:
        if stop.is_set():
            raise Cancelled
        if ready := _without_assembling(submission, spec.machine):
            yield ready
        else:
            sources.append(submission)
    while sources:
        yield from _assemble_some(sources, spec, settings, stop)


def with_data_objects(spec: Spec, settings: Settings) -> Spec:
    """Raises `Refused` if a file of `load` cannot be loaded, which would fail every student."""
    paths = dict.fromkeys(path for case in spec.cases for path in case.load)
    files = [Submission(path, path, own=(os.path.dirname(path),)) for path in paths]
    objects = {}
    for prepared in prepare(files, spec, settings, Event()):
        path, text = prepared.submission.path, prepared.text
        if text is None:
            raise Refused(*prepared.messages)
        load(
            text, name=path, machine=spec.machine, also={path: text}
        )  # not every machine takes a second file
        objects[path] = text
    return evolve(spec, data_objects=objects)


def _without_assembling(submission: Submission, machine: str | None) -> Prepared | None:
    """None for source."""
    path = submission.path
    if submission.failure:
        return _failed(submission, Verdict.UNGRADED, submission.failure)
    if submission.missing:
        return _failed(submission, Verdict.MISSING, submission.missing)
    if os.path.exists(path) and not os.path.isfile(path):  # reading a pipe could wait for ever
        return _failed(submission, Verdict.REFUSED, "this is not an ordinary file")
    try:
        text = program_text(read_bytes(path), path, machine)
        lines = split_lines(text)
        if not object_machine(lines, path, machine):
            return None
        # Without the name, since junk has a machine only by its suffix, and the loader explains junk better.
        written_for = object_machine(lines, "") if machine in NAMES else None
    except Refused as refusal:
        verdict = Verdict.UNGRADED if is_out_of_reach(path) else Verdict.REFUSED
        return Prepared(submission, messages=refusal.diagnostics, verdict=verdict)
    if machine and written_for and written_for != machine:
        return Prepared(submission, messages=[_other_machine(path, "is", written_for, machine)])
    return Prepared(submission, text)


def _assemble_some(
    sources: deque[Submission], spec: Spec, settings: Settings, stop: Event
) -> Iterator[Prepared]:
    """One call of `asm`. It answers in order, so if it dies or hangs, the next file is the one to blame."""
    batch = _one_command_of(sources)
    command = asm_command(
        [each.path for each in batch], spec.machine, spec.classic, spec.include, confine="-"
    )
    rules = confinement_text({each.path: each.own for each in batch}, [*spec.files, *settings.private])
    try:
        with closing(Child(command, lambda stream: parse_answer(stream.readline()), stop)) as assembler:
            assembler.send(rules.encode(), is_last=True)
            for _ in batch:
                answer = assembler.receive(settings.patience)
                yield _from_answer(sources.popleft(), answer, spec)
    except Died as death:
        yield _failed(sources.popleft(), Verdict.CRASHED, f"the assembler {death}")
    except Overran:
        yield _failed(sources.popleft(), Verdict.LIMIT, f"assembling took more than {settings.patience:g} s")


def _one_command_of(sources: deque[Submission]) -> list[Submission]:
    batch, length = list[Submission](), 0
    for submission in sources:
        length += len(submission.path) + len(' ""')
        if batch and length > _LONGEST_COMMAND:
            break
        batch.append(submission)
    return batch


def _from_answer(submission: Submission, answer: Assembled, spec: Spec) -> Prepared:
    path, messages, machine = submission.path, list(answer.diagnostics), spec.machine
    if any(map(reports_no_memory, messages)):
        return Prepared(submission, messages=messages, verdict=Verdict.UNGRADED)
    if answer.looks_like and machine:
        messages = [_other_machine(path, "looks like", answer.looks_like, machine)]
    messages = _folded(messages) if spec.compile else messages
    if len(messages) > _MOST_MESSAGES:
        messages.sort(key=lambda message: message.severity != "error")
        rest = f"and {len(messages) - _MOST_MESSAGES:,} more messages: asm shows them all"
        messages[_MOST_MESSAGES:] = [Diagnostic(rest, path, severity="note")]
    return Prepared(submission, answer.text, answer.map_text, messages)


def _folded(messages: Sequence[Diagnostic]) -> list[Diagnostic]:
    """One bug in a compiler makes the same mistake on many lines. The first of them stands for all."""
    alike: defaultdict[tuple[str, str], list[Diagnostic]] = defaultdict(list)
    for message in messages:
        alike[message.severity, gist(message.message)].append(message)
    folded = []
    for first, *rest in alike.values():
        lines = [str(line) for line in dict.fromkeys(each.line for each in rest) if line]
        listed = ", ".join(lines[:_MOST_LINES_LISTED]) + ", ..." * (len(lines) > _MOST_LINES_LISTED)
        where = f", on line{'s' * (len(lines) > 1)} {listed}" if lines else ""
        note = f"and {counted(len(rest), f'more {first.severity}')} like this one{where}"
        folded.append(evolve(first, notes=(*first.notes, note)) if rest else first)
    return folded


def _other_machine(path: str, verb: str, found: str, wanted: str) -> Diagnostic:
    theirs, ours = instruction_set(found).title, instruction_set(wanted).title
    return Diagnostic(f"this {verb} a program for the {theirs} machine, but the cases are for {ours}", path)


def _failed(submission: Submission, verdict: Verdict, message: str) -> Prepared:
    return Prepared(submission, messages=[Diagnostic(message, submission.path)], verdict=verdict)
