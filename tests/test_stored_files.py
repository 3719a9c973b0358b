"""Files that each release wrote still open whole. That release also wrote the expected results."""

import json
import shutil

import pytest

import asm
import avm
from asm.cli import jobs
from common.limits import MAX_FILE_BYTES
from tests.support import ROOT, command

FIRST, SECOND = (ROOT / f"tests/fixtures/release-{commit}" for commit in ("617fdc8", "d80da63"))
OBJECTS = [
    path for folder in (FIRST, SECOND) for end in ("*.avm", "*.ml") for path in sorted(folder.glob(end))
]
every_object = pytest.mark.parametrize("stored", OBJECTS, ids=lambda path: f"{path.parent.name}/{path.name}")


def texts(path):
    return [file.read_text("utf-8") for file in (path, path.with_name(path.name + ".map"))]


def description_of(path):
    return path.with_suffix(".py") if path.with_suffix(".py").exists() else None


@every_object
def test_a_stored_program_runs_and_disassembles_as_it_did(stored, tmp_path):
    folder = shutil.copytree(stored.parent, tmp_path / "stored", ignore=shutil.ignore_patterns("*.svg"))
    path = folder / stored.name
    options = ["--machine", description_of(path)] if description_of(path) else []
    typed = path.with_suffix(".in").read_text() if path.with_suffix(".in").exists() else ""
    done = command("avm", *options, path, stdin=typed)
    assert (done.code, done.stdout) == (0, path.with_suffix(".out").read_text("utf-8"))
    disassembly = path.with_suffix(".disassembly").read_text("utf-8")
    assert command("asm", *options, "--disassemble", path) == (0, disassembly, "")
    if stored.with_suffix(".svg").exists():
        assert path.with_suffix(".svg").read_bytes() == stored.with_suffix(".svg").read_bytes()


def test_a_stored_binary_object_file_runs():
    assert command("avm", SECOND / "lc3.obj") == (0, (SECOND / "lc3.out").read_text("utf-8"), "")


@every_object
def test_a_stored_map_opens_whole(stored):
    text, map_text = texts(stored)
    opened = avm.load(text, map_text=map_text, machine=description_of(stored)).source_map
    fields = json.loads(map_text)
    for key in ("file", "source", "code_lines"):
        assert getattr(opened, key) == fields[key]
    assert list(map(list, opened.data_lines)) == fields["data_lines"]
    assert [symbol._asdict() for symbol in opened.symbols] == fields["symbols"]
    assert (opened.included, opened.loc_files) == (fields.get("included", {}), fields.get("loc_files", {}))
    for key in ("code_origins", "data_origins", "symbol_origins", "locs"):
        lines = [number and fields["origins"][number - 1][1] for number in fields.get(key, ())]
        assert [origin.line if origin else 0 for origin in getattr(opened, key)] == lines


@every_object
def test_the_source_in_a_stored_map_gives_the_same_files(stored):
    fields = json.loads(texts(stored)[1])
    files = {fields["file"]: fields["source"], **fields.get("included", {}), **fields.get("loc_files", {})}
    files = {name: "".join(line + "\n" for line in lines) for name, lines in files.items()}
    source = files.pop(fields["file"])
    assembly = asm.assemble(source, name=fields["file"], files=files, machine=description_of(stored))
    assert [assembly.text, assembly.map_text] == texts(stored)


@pytest.mark.parametrize(
    ("spec", "arguments"),
    [
        ("routines", ["adds.asm", "multiplies.asm", "clobbers.asm"]),
        ("loaded", ["copies.asm"]),
        ("described", ["echoes.asm"]),
        ("compiled", ["class", "--run-commands"]),
    ],
)
def test_a_stored_spec_gives_the_same_marks(spec, arguments):
    done = command("avm", "grade", f"{spec}.toml", *arguments, "--csv", "-", cwd=SECOND / "specs")
    assert done.stdout == (SECOND / "specs" / f"{spec}.csv").read_text()


def test_a_map_that_is_larger_than_any_source_is_read_back(tmp_path):
    comment = "#" + "é" * (MAX_FILE_BYTES // 6)  # each takes six characters in the map
    (tmp_path / "prog.asm").write_text(f"{comment}\nCODE\nidiv r1, r1\n", "utf-8")
    assert command("asm", "-g", "prog.asm", cwd=tmp_path).code == 0
    assert (tmp_path / "prog.avm.map").stat().st_size > MAX_FILE_BYTES
    assert command("avm", "prog.avm", cwd=tmp_path).stderr.startswith("prog.asm:3: error: division by zero")


def test_a_map_that_could_not_be_read_back_is_not_written(tmp_path, monkeypatch, capfd):
    source = tmp_path / "prog.asm"
    source.write_text("CODE halt\n")
    monkeypatch.setattr(jobs, "MAX_MAP_BYTES", 100)
    assert jobs.run(jobs.Request([str(source)], with_map=True)) == 1
    assert "the map would be larger" in capfd.readouterr().err
    assert list(tmp_path.iterdir()) == [source]
