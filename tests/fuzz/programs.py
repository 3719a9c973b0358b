"""What must hold for any bytes given as a source file or as an object file."""

from unittest.mock import patch

import asm
import avm
from common.diagnostics import as_json, render
from common.machines import NAMES
from common.text import decode

INPUT = "6 4\n-3\n2.5 word\n"
LIMITS = {"max_steps": 150, "max_output": 5000, "max_memory": 50_000}
MOST_CELLS = 20_000  # a short source can ask for millions, and each try would take seconds


def shown(*diagnostics, located=True):
    """Every message can be shown, says where, and has nothing in it that could drive a terminal."""
    for diagnostic in diagnostics:
        assert diagnostic.file and diagnostic.message
        assert diagnostic.line or not located, diagnostic
        assert render(diagnostic).replace("\n", "").replace("\xa0", "").isprintable(), diagnostic
        assert as_json(diagnostic).isascii()


def attempt(action, *arguments, located=True, **keywords):
    """The result, or None after a sound refusal."""
    try:
        return action(*arguments, **keywords)
    except asm.Refused as refusal:
        assert any(found.severity == "error" for found in refusal.diagnostics)
        shown(*refusal.diagnostics, located=located)
        return None


def check_source(machine, data):
    text, classic = decode(data), len(data) % 2 == 1
    assembly = attempt(asm.assemble, text, machine=machine, classic=classic)
    tidy = attempt(asm.format_source, text, machine=machine)
    if tidy is not None:
        assert attempt(asm.format_source, tidy, machine=machine) in (tidy, None), "formatting twice differs"
    if assembly is None:
        assert not (tidy and attempt(asm.assemble, tidy, machine=machine, classic=classic)), "now it passes"
    elif _is_small(assembly.image):
        shown(*assembly.warnings)
        formatted = asm.assemble(tidy, machine=machine, classic=classic)
        assert _meaning(formatted.image) == _meaning(assembly.image), "formatting changed the program"
        assert asm.listing(assembly)
        _check_round_trip(assembly, machine, assembly.map_text if len(data) % 4 < 2 else None, classic)
        _run(avm.load(assembly.text, machine=machine, map_text=assembly.map_text), classic)


def check_directives(data):
    """What follows a form feed is the file lib.asm."""
    text, _, library = decode(data).partition("\f")
    files = {"lib.asm": library}
    with patch("asm.macros.MAX_INSTRUCTIONS", MOST_CELLS):
        assembly = attempt(asm.assemble, text, files=files)
        tidy = attempt(asm.format_source, text, files=files)
        if assembly is None or not _is_small(assembly.image):
            return
        formatted = asm.assemble(tidy, machine=assembly.machine, files=files)
    shown(*assembly.warnings)
    assert _meaning(formatted.image) == _meaning(assembly.image), "formatting changed the program"
    assert asm.assemble(assembly.expanded, machine=assembly.machine).text == assembly.text, "so did --expand"
    assert asm.listing(assembly)
    _run(avm.load(assembly.text, map_text=assembly.map_text), classic=False)


def check_detection(data):
    """A program that only one machine takes is found to be that machine's, or the user is asked."""
    text = decode(data)
    try:
        asm.assemble(text)
    except asm.Refused as refusal:
        shown(*refusal.diagnostics)
        takers = [name for name in NAMES if attempt(asm.assemble, text, machine=name)]
        if takers == ["3aa"] and ", not 0" in str(refusal):
            return  # 3AA takes any lone word for a variable, even another machine's mnemonic
        assert len(takers) != 1 or "cannot tell" in str(refusal), f"a program for {takers[0]} is refused"


def check_object(data):
    text = decode(data)
    name = ("prog", "prog.avm", "prog.ml")[len(data) % 3]
    program = attempt(avm.load, text, name=name)
    source = attempt(asm.disassemble, text, name=name)
    assert (program is None) == (source is None), "asm and avm disagree on whether it loads"
    if program:
        _run(program, classic=len(data) % 2 == 1)


def check_binary_object(data):
    """An LC-3 .obj file, in either format. Its disassembly fills the same cells with the same words."""
    program = attempt(avm.load, data, name="prog.obj", located=False)
    source = attempt(asm.disassemble, data, name="prog.obj", located=False)
    assert (program is None) == (source is None), "asm and avm disagree on whether it loads"
    if program:
        _run(program, classic=len(data) % 4 == 0)
        again = asm.assemble(source, machine=program.isa.name).image
        assert again.code == program.image.code, "the disassembly is another program"


def _check_round_trip(assembly, machine, map_text, classic):
    source = asm.disassemble(assembly.text, machine=machine, map_text=map_text)
    again = asm.assemble(source, machine=machine, classic=classic)
    assert again.text == assembly.text, "the disassembly is another program"


def _run(program, classic):
    if result := attempt(avm.run, program, INPUT, engine="interp", classic=classic, located=False, **LIMITS):
        assert result.steps <= LIMITS["max_steps"]
        assert (result.error is None) == (result.status == "halted")
        assert result.drawing is None or result.drawing.rstrip().endswith("</svg>")
        shown(*result.warnings, *filter(None, [result.error]))


def _is_small(image):
    return len(image.ints) + len(image.doubles) + len(image.strings) < MOST_CELLS


def _meaning(image):
    """SCC150 keeps its source as typed, for the listing that it prints."""
    return image.code, image.ints, repr(image.doubles), image.machine == "scc150" or image.strings
