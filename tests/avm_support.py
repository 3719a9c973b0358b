"""Small programs, and ways to start `avm` on them in a scratch folder."""

import os
import queue
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

import asm
from tests.support import command

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals, terminals or devices")

HELLO = 'STRING\ntext: "hello\\n"\nCODE\nicopy text, r0\nsprint [r0]\nhalt\n'
ACCENTS = 'STRING\ntext: "é€"\nCODE\nloop: sprint [r0]\nbra loop\n'
ENDLESS = "CODE\niprint 7\nloop: iadd 1, r1\nbra loop\n"
DOUBLER = 'STRING\nask: "n? "\nCODE\nsprint [r0]\niread r1\niadd r1, r1\niprint r1\n'
ECHO = 'STRING\nline: ""\nCODE\nsread [r0]\nsprint [r0]\n'
GROWING = 'STRING\ntext: "x"\nCODE\nloop: sadd [r0], [r0]\nbra loop\n'
FAULTY = "CODE\niprint 7\ncall divide\nhalt\ndivide: idiv r1, r2\nret\n"
AVM = [sys.executable, "-P", "-m", "avm"]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    monkeypatch.setenv("TERM", "xterm")


def save(name, content):
    with open(name, "wb") as file:
        file.write(content if isinstance(content, bytes) else content.encode())
    return name


def built(source, with_map=False, machine="ace"):
    assembly = asm.assemble(source, name="prog.asm", machine=machine)
    if with_map:
        save("prog.avm.map", assembly.map_text)
    return save("prog.avm", assembly.text)


def avm(*arguments, **more):
    return command("avm", *arguments, **more)


@contextmanager
def started(*arguments, **streams):
    """Its standard input stays open, so that a read waits."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
    with subprocess.Popen([*AVM, *arguments], bufsize=0, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def next_bytes(descriptor):
    arrived = queue.Queue()
    threading.Thread(target=lambda: arrived.put(os.read(descriptor, 4096)), daemon=True).start()
    return arrived.get(timeout=60)


def ending(process):
    return process.wait(timeout=60), process.stderr.read().decode()
