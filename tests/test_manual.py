"""The examples in the README and the manual do what the pages say.

A block with title="NAME" is saved as that file. A `python` block is run. In a `console` block each
`$` line is run and must print the lines after it, where `...` stands for any lines.
"""

import os
import re
import shutil
import subprocess
import sysconfig

import pytest

from docs.generate import instruction_reference
from tests.support import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.DOTALL | re.MULTILINE)


def has_examples(page):
    return any(kind in ("console", "python") for kind, _, _ in BLOCK.findall(page.read_text("utf-8")))


@pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="the examples are for bash")
@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.delenv("COLUMNS", raising=False)
    names = {}
    for kind, title, body in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title).write_text(body, "utf-8")
        elif kind == "python":
            exec(body, names)
        elif kind == "console":
            for example in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                line, _, expected = example.partition("\n")
                check_command(line, expected)


def check_command(line, expected):
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    printed = subprocess.run(
        ["bash", "-c", line], encoding="utf-8", check=False, timeout=120, **streams
    ).stdout
    pattern = "".join(
        r"(?:.*\n)*?" if text.strip() == "..." else re.escape(text) + "\n" for text in tidy(expected)
    )
    assert re.fullmatch(pattern, "".join(text + "\n" for text in tidy(printed))), f"$ {line}\n{printed}"


def tidy(text):
    return [line.rstrip() for line in text.rstrip().splitlines()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_instruction_reference_is_current():
    assert (ROOT / "docs" / "instructions.md").read_text("utf-8") == instruction_reference(), (
        "run make generated"
    )
