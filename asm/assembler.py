"""The assembler's pipeline. A source passes once through each stage, whatever its machine:

common/lexer.py      text to tokens
macros/              macros and includes, on tokens
language.py          tokens to statements, with operands.py for expressions and symbols.py for names
layout.py            addresses and cells
output.py            the map and the listing, beside the language's object format
"""

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from os import PathLike
from typing import NamedTuple

from asm import advice
from asm.detection import machine_of, naming_the_cause
from asm.includes import Includes
from asm.layout import Layout
from asm.machines import language_for
from asm.macros import Expander
from asm.mistakes import Mistake
from asm.output import Assembly, Definition, assembly_of, definitions_in
from asm.source import Source
from common.diagnostics import Diagnostic, Refused
from common.lexer import join
from common.machines import check_machine
from common.numbers import parse_decimal
from common.origin import Origin
from common.text import split_lines


class Analysis(NamedTuple):
    """What an editor needs to know of a program, which mostly has errors while it is being typed."""

    machine: str | None
    diagnostics: Sequence[Diagnostic]
    symbols: Sequence[Definition]


def assemble(
    text: str,
    *,
    name: str = "<source>",
    machine: str | PathLike[str] | None = None,
    classic: bool = False,
    strict: bool = False,
    include: Iterable[str | PathLike[str]] = (),
    files: Mapping[str, str] | None = None,
) -> Assembly:
    """Assemble a program. Raises `Refused` with all of its errors and warnings.

    `.include` and `.loc` reach only what lies in the `include` folders, and the texts in `files`, by name.
    """
    asked = check_machine(machine) if machine else None
    return assemble_with(text, name, asked, classic, strict, Includes.given(include, files))


def assemble_with(
    text: str, name: str, machine: str | None, classic: bool, strict: bool, includes: Includes
) -> Assembly:
    lines = split_lines(text)
    machine = machine_of(lines, name, machine, includes)
    with _collector_paused(), naming_the_cause(lines, name):
        translation = Translation(Source(name, lines, includes, classic, strict), machine)
        assembly = translation.assembly()
        translation.release()
        return assembly


def analyse(text: str, name: str, machine: str | None, classic: bool, includes: Includes) -> Analysis:
    """Never raises `Refused`: it tells as much as can be told."""
    lines, found, translation = split_lines(text), None, None
    with _collector_paused():
        try:
            found = machine_of(lines, name, machine, includes)
            with naming_the_cause(lines, name):
                translation = Translation(Source(name, lines, includes, classic), found)
                translation.source.needs_references = True
                diagnostics: Sequence[Diagnostic] = translation.assembly().warnings
        except Refused as refusal:
            diagnostics = refusal.diagnostics
        return Analysis(found, diagnostics, translation.definitions() if translation else ())


class Translation:
    """One source on its way through the stages."""

    def __init__(self, source: Source, machine: str) -> None:
        self.source, self._make_language = source, language_for(machine)
        self.language = self._make_language(source)
        self.expander = Expander(self.language)
        self.layout: Layout | None = None

    def assembly(self) -> Assembly:
        """Raises `Refused`."""
        source = self.source
        self._expand()
        language = self.language
        language.lines = language.arrange(self.expander.lines)
        if source.failed:  # after a mistake in a directive, the parser could only add misleading messages
            raise Refused(*source.diagnostics())
        layout = self._lay_out()
        image = language.image(layout)
        locs = self._locs()
        language.operands.report_faults()
        if language.label_style == "colon optional" and not source.classic:
            advice.warn_of_misreadings(language, self.expander)
        if any(severity == "error" for severity, _ in source.findings):
            if source.classic:
                advice.explain_classic(language)
            else:
                advice.improve_help(language, self.expander)
            raise Refused(*source.diagnostics())
        return assembly_of(image, layout, locs, self.expander.has_directives())

    def definitions(self) -> list[Definition]:
        if self.layout is None:
            with suppress(Refused):
                self.language.lines = self.language.lines or self.expander.lines
                self._lay_out()
        return definitions_in(self.language)

    def release(self) -> None:
        """The stages refer to each other. Parting them frees a large program at once."""
        for stage in (self.language, self):
            vars(stage).clear()

    def _expand(self) -> None:
        self.expander.expand()
        while self.expander.names_collide() and not self.source.failed:
            # Now that all files have been read, the names that macros make up can avoid theirs.
            self.source.trail.clear()
            self.language = self._make_language(self.source)
            self.expander = Expander(self.language)
            self.expander.expand()

    def _lay_out(self) -> Layout:
        self.layout = Layout(self.language)
        self.language.operands.define_constants(self.expander.constants)
        self.language.parse_all(self.language.lines)
        self.language.finish()
        self.layout.settle()
        return self.layout

    def _locs(self) -> list[Origin | None]:
        """The compiler's line that each `.loc` names. Its number is decimal, or else an expression."""
        locs: list[Origin | None] = []
        for file, tokens, end in self.expander.locs:
            number = parse_decimal(join(tokens).text) if tokens else None
            try:
                number = self.language.operands.value_of(tokens, end) if number is None else number
                if number is not None and not 0 <= number < 1 << 31:
                    raise Mistake(join(tokens), "out-of-range", "a line's number is 1 or more, or 0 for none")
            except Mistake as mistake:
                self.source.report(mistake)
            locs.append(Origin(file, number) if number else None)
        return locs


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large file becomes millions of objects that all stay alive: searching them for garbage is waste."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
