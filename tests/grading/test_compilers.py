"""Submissions that are compilers. The language here is a number to print."""

import json
import os
import sys
import time

import pytest

from avm.grading.processes import ending, is_crash
from tests.grading.programs import details, grade, graded, load_json, under, verdicts, zipped

GOOD = """\
import sys
text = open(sys.argv[1]).read()
if not text.strip().isdigit():
    sys.exit("no number: " + text)
print("CODE\\niprint", text, file=open(sys.argv[2], "w") if sys.argv[2:] else None)
"""
CASES = """
[[case]]
name = "seven"
source_file = "cases/seven.src"
stdout = "7"

[[case]]
name = "bad"
source_file = "cases/bad.src"
exit = 1
hidden = true
"""


def spec(*arguments, build=None, top=""):
    compile = [sys.executable, "-S", "compiler.py", *(arguments or ["{source}"])]
    text = f'{top}\nmachine = "ace"\ncompile = {json.dumps(compile)}\n'
    text += f"build = {json.dumps([sys.executable, '-S', build])}\n" if build else ""
    return {"tests.toml": text + CASES, "cases/seven.src": "7\n", "cases/bad.src": "secret\n"}


def test_each_compiler_gets_its_verdicts(files):
    compilers = {
        "good": (GOOD, ["passed", "passed"]),
        "wrong": ('print("CODE\\niprint 8")', ["wrong output", "wrong output"]),
        "garbled": ('print("CODE\\niprnt 7")', ["did not assemble", "wrong output"]),
        "refuses": ('raise SystemExit("no")', ["did not compile", "passed"]),
        "floods": ('while True: print("x" * 999999)', ["limit reached"] * 2),
    }
    files(spec() | {f"c/{name}/compiler.py": text for name, (text, _) in compilers.items()})
    files(
        {
            "c/none/report.pdf": "",
            "c/misnamed/main.py": GOOD,
            "c/packed.zip": zipped({"hw/compiler.py": GOOD}),
        }
    )
    grades = graded("c")
    others = {"none": ["no program"] * 2, "misnamed": ["no program"] * 2, "packed.zip": ["passed"] * 2}
    assert verdicts(grades) == {name: verdict for name, (_, verdict) in compilers.items()} | others
    assert details(grades["garbled"])[0].startswith("seven.src.asm:2:1: error")
    assert details(grades["refuses"])[0] == "the compiler stopped with exit code 1\n  no"
    assert grades["good"].marks[0][1].steps == 2


def test_the_build_runs_once_in_a_copy(files):
    build = f"open('compiler.py', 'x').write({GOOD!r})"
    download = {
        "one_1_5_make-1.py": build,
        "one_1_6_report.pdf": "",
        "two_2_7_make.py": "raise SystemExit('oops')",
    }
    root = files(
        spec("{source}", "{output}", build="make.py") | under("c", download) | {"c/three/make.py": build}
    )
    before = sorted(root.rglob("*"))
    grades = graded("c")
    assert [grade.score for grade in grades.values()] == [2, 2, 0]
    assert "the build stopped with exit code 1\n   note: oops" in str(grades["two_2_7_make.py"].messages[0])
    assert sorted(root.rglob("*")) == before


def test_nothing_runs_without_permission_and_there_is_no_shell(files):
    root = files(spec("{source}", "; echo $HOME") | {"c/a/compiler.py": "import sys; sys.exit(sys.argv[2])"})
    for arguments in (["c"], ["--record", "c/a"]):
        done = grade(*arguments)
        assert (done.code, done.stdout) == (1, "") and "--run-commands" in done.stderr
    assert "; echo $HOME" in grade("c", "--run-commands").stdout
    files(
        {
            "tests.toml": (root / "tests.toml")
            .read_text()
            .replace(json.dumps(sys.executable), '"no-such-command"')
        }
    )
    assert "there is no command" in grade("c", "--run-commands").stderr


def test_a_hidden_source_is_not_given_away(files):
    echo = "import sys; print('CODE', open(sys.argv[1]).read(), sep='\\n')"
    root = files(spec() | {"a/compiler.py": echo})
    files({"tests.toml": (root / "tests.toml").read_text().replace("exit = 1", 'stdout = "1"')})
    done = grade("a", "--run-commands", "--json", "r.json", "--gradescope", "g.json")
    assert len(load_json(root / "g.json")["tests"]) == 2
    assert "secret" not in done.stdout + (root / "r.json").read_text() + (root / "g.json").read_text()


def test_a_model_compiler_is_recorded(files):
    root = files(spec() | {"model/compiler.py": GOOD, "cases/seven.src": "8\n"})
    assert grade("--record", "model", "--run-commands").code == 0
    assert 'stdout = "8"' in (root / "tests.toml").read_text()


@pytest.mark.skipif(os.name == "nt", reason="needs fork")
@pytest.mark.parametrize(
    ("then", "verdict"), [("time.sleep(60)", "limit reached"), ("exit(1)", "did not compile")]
)
def test_all_of_a_commands_processes_are_ended(files, tmp_path, then, verdict):
    """The child holds a pipe open for as long as it lives."""
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    script = f"import os, time\nfrom sys import exit\nos.write(os.open({str(pipe)!r}, os.O_WRONLY), b'x')\n"
    script += f"if not os.fork(): time.sleep(60)\n{then}"
    files(spec(build="make.py", top="build_timeout = 2") | {"c/a/make.py": script})
    started = time.monotonic()
    assert verdicts(graded("c")) == {"a": [verdict] * 2}
    os.set_blocking(reader, True)
    assert (os.read(reader, 1), os.read(reader, 1)) == (b"x", b"") and time.monotonic() - started < 50
    os.close(reader)


def test_a_case_can_require_text_in_the_messages(files):
    compilers = {
        "good": (GOOD, "passed"),
        "on stdout": ("print('no number, secret'); raise SystemExit(2)", "passed"),
        "half": ("raise SystemExit('no number')", "wrong output"),
        "crashes": ("1 / 0", "wrong output"),
    }
    root = files(spec() | {f"c/{name}/compiler.py": text for name, (text, _) in compilers.items()})
    files({"tests.toml": (root / "tests.toml").read_text() + 'messages = ["no number", "secret"]\n'})
    grades = graded("c")
    assert {name: own[1] for name, own in verdicts(grades).items()} == {
        n: v for n, (_, v) in compilers.items()
    }
    assert 'should contain "secret"\n  no number' in details(grades["half"])[1]
    assert "nothing was recorded" in grade("--record", "c/half", "--run-commands").stderr


def test_required_text_may_be_a_warning_but_not_the_code(files):
    code = "import sys; print('CODE\\niprint 7 # unused'); "
    work = {"c/warns/compiler.py": code + "sys.stderr.write('unused x')", "c/silent/compiler.py": code}
    root = files(spec() | work)
    files({"tests.toml": (root / "tests.toml").read_text().replace("stdout", 'messages = "unused"\nstdout')})
    assert [own[0] for own in verdicts(graded("c")).values()] == ["wrong output", "passed"]


def test_a_compiler_that_refuses_every_source_gets_a_warning(files):
    root = files(spec() | {"c/broken/compiler.py": "import lost", "c/good/compiler.py": GOOD})
    said = grade("c", "--run-commands", "-q", "--json", "r.json").stderr
    assert said.count("warning") == 1 and "broken: warning: the compiler refused every source" in said
    assert [len(each["messages"]) for each in load_json(root / "r.json")["submissions"]] == [1, 0]


@pytest.mark.parametrize("code", [0xC0000005, 0xC00000FD, 0xC0000409, 0x80000003, 0xE06D7363, -11, 139])
def test_a_crash_is_no_refusal(code):
    assert is_crash(code) and "stopped" not in ending(code)


@pytest.mark.parametrize("code", [1, 2, 65, 101, 255, 0xFFFFFFFF])
def test_any_other_exit_code_is_one(code):
    assert not is_crash(code)


def test_a_crash_that_a_script_passes_on_fails_a_case_that_expects_a_refusal(files):
    files(spec() | {"c/a/compiler.py": "raise SystemExit(139)"})
    assert verdicts(graded("c")) == {"a": ["did not compile"] * 2}


@pytest.mark.parametrize("tool", ["tool", "./wrapper"])
def test_a_command_is_found_by_windows_suffixes(files, monkeypatch, tool):
    script = "@exit 0" if os.name == "nt" else "#!/bin/sh\nexit 0\n"
    scripts = {"bin/tool.cmd": script, "c/a/wrapper.cmd": script, "bin/tool": "for another system"}
    root = files(spec(top=f'build = ["{tool}"]') | scripts | {"c/a/compiler.py": GOOD})
    for name in scripts:
        os.chmod(name, 0o755)
    monkeypatch.setenv("PATH", f"{root / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PATHEXT", ".EXE;.CMD")
    assert grade("c", "--run-commands").code == 0


def test_a_fault_shows_the_source_line_and_the_assembly_is_kept(files):
    compiler = (
        "import sys, json; print('CODE\\nicopy 5, r2\\n.loc', json.dumps(sys.argv[1]), '2\\nidiv r1, r2')"
    )
    root = files(spec() | {"a/compiler.py": compiler, "cases/seven.src": "var x\nx = 5 / x\n"})
    files({"tests.toml": (root / "tests.toml").read_text().replace("exit = 1", 'stdout = ""')})
    done = grade("a", "--run-commands", "--feedback", "notes", "--json", "r.json")
    feedback = (root / "notes/a.txt").read_text()
    assert "compiled from seven.src:2: x = 5 / x" in done.stdout and "1 | var x" in done.stdout
    assert "seven.src.asm:4: error" in feedback and feedback.count("2 | icopy 5, r2") == 1
    visible, hidden = load_json(root / "r.json")["submissions"][0]["cases"]
    assert '3 | .loc "seven.src" 2' in visible["assembly"] and hidden["assembly"] is None


def test_of_a_long_assembly_the_cited_part_is_kept(files):
    files(spec() | {"a/compiler.py": "print('CODE\\n' + 'iadd 1, r1\\n' * 50_000 + 'idiv r0, r1')"})
    kept = graded("a")["a"].marks[0][1].assembly
    assert kept.endswith("50001 | iadd 1, r1\n50002 | idiv r0, r1") and len(kept) < 50_000


def test_like_errors_are_folded_into_one(files):
    compiler = "print('CODE', *(f'bra l{n}' for n in range(30)), 'iprnt 1', sep='\\n')"
    root = files(spec() | {"a/compiler.py": compiler})
    files({"tests.toml": (root / "tests.toml").read_text().replace("exit = 1", 'stdout = ""')})
    shown = grade("a", "--run-commands", "--show-hidden").stdout
    assert shown.count("undefined label") == shown.count("unknown instruction") == 1
    assert "29 more errors like this one, on lines 3, 4" in shown and "every case: did not assemble" in shown
