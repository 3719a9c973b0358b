"""Which machine a source is for. Signatures say whose parser to try first, on the start of the program.

If no parser takes those lines without a mistake, the one that understands most of them wins. So a typo
does not change the answer, and the student gets that machine's messages.
"""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import SequenceMatcher
from itertools import chain, islice
from typing import NamedTuple

from asm.includes import NO_FILES, Includes
from asm.machines import CONCLUSIVE, SIGNATURES, TAKE_ANY_WORD, language_for
from asm.macros.syntax import BORROWED, DIRECTIVES, file_name_in
from asm.mistakes import Mistake
from asm.source import Line, Source
from common.detect import object_machine
from common.diagnostics import Diagnostic, Refused
from common.lexer import STRING, Lexicon, Token, spelling
from common.machines import NAMES, instruction_set
from common.non_programs import cause_of, other_format
from common.origin import Origin

_ANY_LANGUAGE = Lexicon(comments=[";", "//", "# "], line_comments=["#"], quotes=[STRING, r"'\\?.'"])
_ANY_DIRECTIVE = re.compile(f"(?i){'|'.join(map(re.escape, (*DIRECTIVES, *BORROWED)))}")
_COMMENT = re.compile(r"\s*+(?:#|;|//|$)")
_END_OF_CODE = re.compile(r"""#|;|//|(?<=["'])""")  # comments and quotes may hold any words
_FOREIGN = re.compile(
    r"^\s*[^\w\s.]|[{}]|\w\(| = "
)  # as in most programming languages, but not in an instruction
_ENOUGH_INSTRUCTIONS = 30
_LINES_WEIGHED, _MOST_LINES = 300, 20_000  # the more only while nothing has been found
_COLUMNS_WEIGHED = 200
_MOST_WORDS, _MOST_COLUMNS = 6, 60  # of a line that could be an instruction with a mistake in it
_FEW_LINES = 8


class Survey(NamedTuple):
    """A look through all of a program's files, before its language is known."""

    lines: list[str]  # those that are no directives, macros' bodies included
    macros: set[str]
    constants: set[str]
    names: set[str]  # all that the directives mention


class Verdict(NamedTuple):
    """What one parser makes of a line."""

    is_sound: bool
    is_in_place: bool  # in the right section, and with no name that is taken
    is_instruction: bool
    has_its_words: bool


def machine_of(lines: Sequence[str], name: str, asked: str | None, includes: Includes = NO_FILES) -> str:
    """The machine of a source file. Raises `Refused` for what is not source."""
    if cause := other_format(lines, name):
        raise Refused(cause)
    if any("\0" in line for line in lines[:100]):
        raise Refused(Diagnostic("this is a binary file, not assembly source", name, 1, code="wrong-file"))
    with naming_the_cause(lines, name):
        # The content alone decides here: source may be called anything.
        if object_machine(lines, name + ".asm", asked):
            help = "run it with avm, or read it with asm --disassemble"
            raise Refused(
                Diagnostic(
                    "this is an object file, not assembly source", name, 1, help=help, code="object-file"
                )
            )
        source = Source(name, lines, includes)
        found = survey(source)
        more = _statements(found)
        statements = list(islice(more, _LINES_WEIGHED))
        if asked:
            if not found.names and (_is_wordy(statements) or len(lines) > _MOST_LINES):
                _refuse_other_text(statements, name, asked)
            return asked
        if not any(map(str.strip, lines)):
            raise Refused(Diagnostic("the file is empty: it has no code", name, 1, code="no-code"))
        try:
            return _machine_for(statements, more, name, has_directives=bool(found.names))
        except Refused:
            if source.failed:  # a file that is missing explains more
                raise Refused(*source.diagnostics()) from None
            raise


@contextmanager
def naming_the_cause(lines: Sequence[str], file: str) -> Iterator[None]:
    """Such as line numbers that were pasted with the program. It never refuses a valid program."""

    def mistakes(texts: Sequence[str]) -> int:
        statements = [text for text in texts[:_LINES_WEIGHED] if not _COMMENT.match(text)]
        return min(
            sum(
                not each.is_sound or (machine in TAKE_ANY_WORD and not each.has_its_words)
                for each in _verdicts(statements, machine)
            )
            for machine in NAMES
        )

    try:
        yield
    except Refused as refusal:
        raise cause_of(refusal, lines, file, lambda bare: 2 * mistakes(bare) < mistakes(lines)) from None


def survey(source: Source) -> Survey:
    """A file that cannot be included is reported to the source."""
    found = Survey([], set(), set(), set())
    waiting, seen = deque([source.file]), {source.main.identity}
    while waiting:
        file = waiting.popleft()
        if not _ANY_DIRECTIVE.search("\n".join(text for text in source.files[file] if "." in text)):
            found.lines.extend(source.files[file])
            continue
        for number, text in enumerate(source.files[file], 1):
            if "." not in text or not _ANY_DIRECTIVE.search(text):
                found.lines.append(text)
                continue
            line = Line(text, Origin(file, number), _ANY_LANGUAGE)
            texts = [token.text for token in line.tokens]
            at = next((at for at, word in enumerate(texts) if _ANY_DIRECTIVE.fullmatch(word)), len(texts))
            if at == len(texts) or sum(word != ":" for word in texts[:at]) > 2 + texts[:at].count(":"):
                found.lines.append(text)
                continue
            directive, names = texts[at].lower(), texts[at + 1 :]
            found.names.update([directive, *names])
            if directive == ".include":
                try:
                    name, _ = file_name_in(line, at + 1, '.include "lib.asm"')
                    if (included := source.find(name)).identity not in seen:
                        seen.add(included.identity)
                        source.include(included, name)
                        waiting.append(included.name)
                except Mistake as mistake:
                    source.report(mistake)
            elif directive != ".loc":
                (found.macros if directive == ".macro" else found.constants).update(names[:1])
    return found


def _statements(found: Survey) -> Iterator[str]:
    """Without comment lines and macro calls, and with a 1 for each constant and expression."""
    for text in found.lines:
        if _COMMENT.match(text) or (found.macros and text.split(None, 1)[0] in found.macros):
            continue
        if found.names or ("(" in text and re.search(r"(?<!\w)\(", text)):
            tokens = _ANY_LANGUAGE.tokens(text[:_COLUMNS_WEIGHED], Origin("", 0))
            if calls := [at for at, token in enumerate(tokens[:4]) if token.text in found.macros]:
                tokens = tokens[:1] if calls[0] and tokens[0].text == "CODE" else []
            if not tokens:
                continue
            text = spelling(_without_expressions(tokens, found.constants))
        yield text


def _without_expressions(tokens: Sequence[Token], constants: set[str]) -> Iterator[Token]:
    depth = 0
    for token in tokens:
        if depth == 0:
            token.text, is_opening = "1" if token.text in ("(", *constants) else token.text, token.text == "("
            depth += is_opening
            yield token
        else:
            depth += (token.text == "(") - (token.text == ")")


def _machine_for(statements: list[str], more: Iterator[str], file: str, has_directives: bool) -> str:
    for most in (_LINES_WEIGHED, _MOST_LINES):
        statements += islice(more, max(0, most - len(statements)))
        codes = [
            _END_OF_CODE.split(text.lstrip()[:_COLUMNS_WEIGHED], 1)[0].rstrip() for text in statements[:most]
        ]
        marks: dict[str, list[bool]] = {}
        for machine, signature in SIGNATURES.items():
            marks[machine] = [bool(found) for found in map(re.compile(signature).fullmatch, codes)]
            if any(marks[machine]) and (
                machine in CONCLUSIVE or _takes(statements, more, machine, has_directives)
            ):
                return machine
        if any(map(any, marks.values())) or len(statements) < most:
            break
    start = statements[: most if any(map(any, marks.values())) else _LINES_WEIGHED]
    marks = {machine: found[: len(start)] for machine, found in marks.items()}
    verdicts = {machine: list(_verdicts(start, machine)) for machine in SIGNATURES}
    scores = {
        machine: _score(machine, start, verdicts[machine], marks, has_directives) for machine in SIGNATURES
    }
    best = max(scores.values())
    likely = [machine for machine in NAMES if scores[machine] == best]
    if not has_directives:
        _refuse_other_text(start, file, likely[0], verdicts[likely[0]], marks[likely[0]])
    if any(best) and len(likely) == 1:
        return likely[0]
    reason = f"it could be {' or '.join(likely)}" if any(best) else "no line looks like code for any of them"
    help = f"say which with --machine {'|'.join(likely)}"
    raise Refused(
        Diagnostic(
            f"cannot tell which machine this is for: {reason}", file, 1, help=help, code="unknown-machine"
        )
    )


def _takes(statements: list[str], more: Iterator[str], machine: str, has_directives: bool) -> bool:
    """Whether a parser finds no mistake in the program's first instructions, or before them."""
    instructions = 0
    for at, verdict in enumerate(_verdicts(statements, machine), 1):
        if at == len(statements) < _MOST_LINES:  # so far it has been mostly data
            statements += islice(more, _LINES_WEIGHED)
        instructions += verdict.is_instruction
        # The survey has taken macros' bodies and included files out of their places.
        is_right = verdict.is_sound and (verdict.is_in_place or has_directives)
        if not is_right or instructions == _ENOUGH_INSTRUCTIONS:
            return is_right
    return instructions > 0


def _verdicts(statements: Sequence[str], machine: str) -> Iterator[Verdict]:
    source = Source("", statements, makes_suggestions=False)
    language = language_for(machine)(source)
    language.operands.is_active = False
    lines = (Line(text, Origin("", at), language.lexicon) for at, text in enumerate(statements, 1))
    language.lines = list(islice(lines, _LINES_WEIGHED))
    for line in chain(language.lines, lines):
        try:
            language.parse(line)
        except Mistake as mistake:
            source.report(mistake)
        parsed = language.statements
        errors = {mistake.code for severity, mistake in source.findings if severity == "error"}
        has_its_words = language.isa.has_word_in(line.text[:_COLUMNS_WEIGHED])
        is_sound = errors <= {"misplaced", "duplicate-name"} and not any(each.is_faulty for each in parsed)
        is_instruction = any(each.kind == "code" and each.size and not each.is_faulty for each in parsed)
        yield Verdict(is_sound, not errors, is_instruction, has_its_words)
        parsed.clear()
        source.rewind(0, failed=False)


def _score(
    machine: str,
    statements: Sequence[str],
    verdicts: Sequence[Verdict],
    marks: dict[str, list[bool]],
    has_directives: bool,
) -> tuple[bool, int, bool]:
    """First, whether the lines are valid, with more instructions than any machine has signatures."""
    is_valid = (
        all(each.is_sound and (each.is_in_place or has_directives) for each in verdicts)
        and machine not in TAKE_ANY_WORD
    )
    is_valid &= sum(each.is_instruction for each in verdicts) > max(map(sum, marks.values()))
    points = 0
    for at, (verdict, is_marked) in enumerate(zip(verdicts, marks[machine], strict=True)):
        first, *more = statements[at].split()
        if verdict.has_its_words or is_marked:
            points += 20 + 10 * verdict.is_sound + 2 * verdict.is_instruction
            points += is_marked * (25 if more or first.isupper() else 10)  # many languages have a `stop`
        elif more and verdict.is_sound and verdict.is_in_place and not verdict.is_instruction:
            points += 5 * first[0].isalpha()  # such as a variable with its value
        if not verdict.has_its_words and at < _FEW_LINES and 4 < len(first) < 20:  # a misspelt mnemonic
            known = instruction_set(machine).vocabulary
            likeness = max(SequenceMatcher(None, first.lower(), word).ratio() for word in known)
            points += max(0, round(60 * likeness) - 45)
    return is_valid, points, points > 0 and machine not in TAKE_ANY_WORD


def _refuse_other_text(
    statements: Sequence[str],
    file: str,
    machine: str,
    verdicts: Sequence[Verdict] = (),
    marks: Sequence[bool] = (),
) -> None:
    """A program that is full of mistakes still has short lines, and deserves a message for each."""
    start = statements[:_LINES_WEIGHED]
    verdicts = verdicts or list(_verdicts(start, machine))
    is_wordy, sound = _is_wordy(start), [each.is_sound and each.has_its_words for each in verdicts]
    if all(each.is_sound for each in verdicts) or not (is_wordy or len(start) >= _FEW_LINES):
        return
    # Any long text has some machine's words here and there. A program has them often, or at its ends.
    if is_wordy or not marks:
        is_program = 5 * sum(sound) > len(sound) or (
            not is_wordy and any(each.is_sound for each in verdicts[:3])
        )
    else:
        familiar = sum(
            each.has_its_words and not _FOREIGN.search(text)
            for each, text in zip(verdicts, start, strict=False)
        )
        is_program = (
            4 * familiar >= len(start)
            or 2 * sum(each.is_sound for each in verdicts) >= len(verdicts)
            or any(
                marks[at] and verdicts[at].is_sound and not _FOREIGN.search(start[at])
                for at in (0, 1, 2, -3, -2, -1)
            )
        )
    if not is_program:
        message = "this does not look like a program: hardly any of its lines could be an instruction"
        raise Refused(Diagnostic(message, file, 1, help="check that it is the right file", code="wrong-file"))


def _is_wordy(statements: Sequence[str]) -> bool:
    """Whether a third of the lines are like prose, or like a language with braces."""
    texts = (re.sub(r"(?<=\w)'(?=\w)", "", text[:_COLUMNS_WEIGHED]) for text in statements[:_LINES_WEIGHED])
    lines = [_END_OF_CODE.split(text, 1)[0].split() for text in texts if not re.search(r"(?i):=|goto", text)]
    wordy = [
        sum(word[0].isalpha() for word in words) > _MOST_WORDS
        or len("".join(words)) > _MOST_COLUMNS
        or "".join(words).endswith(("{", "}"))
        for words in lines
    ]
    return 3 * sum(wordy) > len(wordy)
