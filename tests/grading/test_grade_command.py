import csv
import io
import os
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.grading.programs import DOUBLE, ENDLESS, FAULTY, MISSPELT, SPEC, SQUARE, grade, load_json
from tests.support import SAMPLES, command

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs a terminal, or names that Windows forbids")
REPORTS = ("--csv", "r.csv", "--json", "r.json", "--junit", "r.xml")


def test_the_sample_class(files):
    root = files({})
    done = command("avm", "grade", SAMPLES / "class/tests.toml", SAMPLES / "class/submissions", *REPORTS)
    assert (done.code, done.stderr) == (1, "")
    assert (root / "r.csv").read_text().splitlines() == [
        "submission,score,max_score,three,one,none,secret",
        "empty-handed,0,6,0,0,0,0",
        "endless,3,6,2,1,0,0",
        "faults,5,6,2,1,0,2",
        "right,6,6,2,1,1,2",
        "typo,0,6,0,0,0,0",
        "wrong,2,6,0,1,1,0",
    ]
    none = [submission["cases"][2]["verdict"] for submission in load_json(root / "r.json")["submissions"]]
    assert none == ["no program", "limit reached", "faulted", "passed", "did not assemble", "passed"]
    suites = ElementTree.parse(root / "r.xml").getroot()
    assert (suites.get("tests"), suites.get("failures"), len(suites.findall(".//failure"))) == (
        "24",
        "13",
        13,
    )
    for shown in (
        'got:      "15"',
        "13 |         idiv    r5, r4",
        "after 10,000 steps",
        "did you mean more?",
    ):
        assert shown in done.stdout


def test_the_sample_solution_passes():
    done = command("avm", "grade", "tests.toml", "solution.asm", cwd=SAMPLES / "class")
    assert done.code == 0 and "6/6" in done.stdout


@posix_only
def test_names_and_output_stay_text(files):
    spec = "".join(f'[[case]]\nname = "{name}"\nstdout = ""\n' for name in ("score", "@a", "<b>\\u0000"))
    noisy = 'STRING\ns: "\\033[2J\\001]]>&"\nCODE\nicopy s, r0\nsprint [r0]\n'
    names = ["=1+1.asm", "-x;=2.asm", 'a,"b\n\x1b.asm', "é.asm"]
    root = files({"tests.toml": spec} | {f"c/{name}": noisy for name in names})
    done = grade("c", *REPORTS)
    heading, *rows = csv.reader(io.StringIO((root / "r.csv").read_text("utf-8")))
    assert heading == ["submission", "score", "max_score", "case score", "'@a", "<b>\\x00"]
    assert [row[0] for row in rows] == ["'-x;'=2.asm", "'=1+1.asm", 'a,"b\\n\\x1b.asm', "é.asm"]
    assert "\\x1b[2J\\x01]]>&" in ElementTree.parse(root / "r.xml").find(".//failure").text
    assert [each["name"] for each in load_json(root / "r.json")["submissions"]] == sorted(names)
    assert done.stdout.replace("\n", "").isprintable()


@pytest.mark.parametrize("program", [SQUARE, FAULTY, "CODE\niread r0\nl: isub 1, r0\nicmp r0, 0\nbgt l\n"])
def test_hidden_cases_give_nothing_away(files, program):
    spec = '[[case]]\nname = "h"\nhidden = true\nstdin = "271"\nstdout = "542"\nfinal = { r9 = 987 }\n'
    root = files({"tests.toml": spec, "a.asm": program})
    secrets = ["271", "542", "987", "73441", "815", "step"]
    done = grade("a.asm", *REPORTS)
    seen = done.stdout.replace("steps", "") + done.stderr + (root / "r.xml").read_text()
    assert not [secret for secret in secrets if secret in seen]
    (case,) = load_json(root / "r.json")["submissions"][0]["cases"]
    assert (case["steps"], case["detail"]) == (None, "")
    shown = grade("a.asm", "--show-hidden", "--gradescope", "g.json").stdout
    assert "271" in shown or "542" in shown
    assert not [secret for secret in secrets if secret in (root / "g.json").read_text()]


def test_gradescope(files):
    extra = (
        '[[case]]\nname = "h"\nhidden = true\npoints = 0.5\n[[case]]\nname = "z"\nhidden = true\npoints = 0\n'
    )
    root = files({"tests.toml": SPEC + extra, "up/hw/a.asm": SQUARE, "up/docs/": ""})
    assert grade("up", "--gradescope", "g.json").code == 1
    results = load_json(root / "g.json")
    assert [(t["name"], t["score"], t["max_score"], t["visibility"]) for t in results["tests"]] == [
        ("two", 1, 1, "visible"),
        ("three", 0, 1, "visible"),
        ("h", 0.5, 0.5, "after_published"),
        ("z", 0, 0, "hidden"),
    ]
    assert results["score"] == 1.5 and 'got:      "9"' in results["tests"][1]["output"]


@pytest.mark.parametrize(("upload", "said"), [({"up/a.asm": MISSPELT}, "iprnt"), ({"up/": ""}, "no program")])
def test_gradescope_hears_what_concerns_the_whole_submission(files, upload, said):
    root = files({"tests.toml": SPEC, **upload})
    grade("up", "--gradescope", "g.json")
    results = load_json(root / "g.json")
    assert said in results["output"] and [test["score"] for test in results["tests"]] == [0, 0]


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        ("", 2, "name the submissions"),
        ("c --jobs 0", 2, "--jobs"),
        ("c gone", 1, "no such file"),
        ("empty --csv r.csv", 1, "no submissions"),
        ("c --csv tests.toml", 1, "would replace"),
        ("c --csv c/b.txt", 1, "would replace"),
        ("--csv c/a.asm c/b.txt", 1, "would replace a program"),
        ("c --csv r --json ./r", 1, "another report"),
        ("c --csv - --json -", 1, "another report"),
        ("c --junit gone/r.xml", 1, "folder does not exist"),
        ("c --junit c", 1, "not a folder's"),
    ],
)
def test_mistakes_are_found_before_any_work(files, arguments, code, said):
    root = files({"tests.toml": SPEC, "c/a.asm": DOUBLE, "c/b.txt": DOUBLE, "c/c.asm": "", "empty/": ""})
    before = {path: path.is_file() and path.read_bytes() for path in root.rglob("*")}
    done = grade(*arguments.split())
    assert (done.code, done.stdout) == (code, "") and said in done.stderr
    assert {path: path.is_file() and path.read_bytes() for path in root.rglob("*")} == before


def test_an_engine_that_cannot_be_had_fails_the_command_and_not_the_students(files, monkeypatch):
    root = files({"tests.toml": SPEC, "a.asm": DOUBLE, "lib/wasmtime.py": "raise ImportError('no wheel')"})
    monkeypatch.setenv("PYTHONPATH", str(root / "lib"))
    done = grade("a.asm", "--engine", "native", "--csv", "r.csv")
    assert done.code == 1 and "needs wasmtime" in done.stderr and not (root / "r.csv").exists()


def test_a_report_on_standard_output_has_it_alone(files):
    files({"tests.toml": "points = 0.1\n" + SPEC + '[[case]]\nname = "x"\nstdin = "1"\n', "a.asm": DOUBLE})
    done = grade(".", "--csv", "-")
    assert done.stdout == "submission,score,max_score,two,three,x\na.asm,0.3,0.3,0.1,0.1,0.1\n"
    assert done.code == 0 and "0.3/0.3" in done.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_one_report_that_fails_does_not_cost_the_others(files, monkeypatch):
    root = files({"tests.toml": SPEC, "a.asm": DOUBLE})
    monkeypatch.setenv("TMPDIR", str(root))
    done = grade("a.asm", "--csv", "/dev/full", "--json", "r.json")
    assert done.code == 1 and "no space" in done.stderr
    assert "a.asm,2,2" in next(root.glob("avm-grades-*/full")).read_text()
    assert load_json(root / "r.json")["submissions"][0]["score"] == 2


@posix_only
def test_ctrl_c_at_the_progress_bar_reports_what_was_finished(files):
    import pty

    root = files({"tests.toml": SPEC.replace("5000", "1e18"), "c/a.asm": DOUBLE, "c/b.asm": ENDLESS})
    screen, terminal = pty.openpty()
    words = [sys.executable, "-P", "-m", "avm", "grade", "tests.toml", "c", *REPORTS]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=terminal, start_new_session=True) as process:
        os.close(terminal)
        seen = b""
        while b"1/2" not in seen:
            seen += os.read(screen, 1000)
        os.killpg(process.pid, signal.SIGINT)
        assert b"2/2  " in process.communicate(timeout=20)[0]
    os.close(screen)
    assert process.returncode == 130
    assert (root / "r.csv").read_text().splitlines()[1:] == ["a.asm,2,2,1,1"]
    assert load_json(root / "r.json")["unfinished"] == ["b.asm"]


@pytest.mark.parametrize(
    ("upload", "said"),
    [
        ({"s/a.asm": DOUBLE, "s/b.asm": DOUBLE}, "just one of a.asm, b.asm"),
        ({"s/": ""}, "no program"),
        ({}, "no such"),
    ],
)
def test_gradescope_hears_why_nothing_was_graded(files, upload, said):
    root = files({"tests.toml": SPEC} | upload)
    assert grade("s", "--gradescope", "results.json").code == 1
    results = load_json(root / "results.json")
    assert results["score"] == 0 and said in results["output"]


def test_limits_on_the_command_line_yield_to_the_spec(files):
    files({"tests.toml": '[[case]]\nname = "a"\n[[case]]\nname = "b"\nmax_steps = 9\n', "p.asm": ENDLESS})
    shown = grade("p.asm", "--max-steps", "5", "--timeout", "30", "--max-output", "9").stdout
    assert "a: limit reached after 5 steps" in shown and "b: limit reached after 9 steps" in shown


def test_scc150_output_may_start_and_end_at_any_of_its_own_lines(files):
    outputs = [
        "RUNNING PROGRAM ...\\nREGA = 0\\n... DONE!",
        "REGA = 0\\n... DONE!",
        "RUNNING PROGRAM ...\\nREGA = 0",
    ]
    spec = "".join(f'[[case]]\nname = "{n}"\nstdout = "{text}"\n' for n, text in enumerate(outputs))
    files({"tests.toml": spec, "good.asm": "PRT REGA\n", "bad.asm": "PRT REGB\n"})
    assert grade("good.asm").code == 0 and "0/3" in grade("bad.asm").stdout


def test_a_program_for_another_machine_gets_one_line(files):
    files({"tests.toml": SPEC, "p.asm": "SET REGA 1\nPRT REGA\nPRT REGB\n"})
    shown = grade("p.asm").stdout
    assert shown.count("error:") == 1 and "for the SCC150 machine" in shown


def test_cases_that_expect_nothing_get_a_warning(files):
    files({"tests.toml": SPEC + '[[case]]\nname = "a"\n[[case]]\nname = "b"\nexit = 0\n', "p.asm": DOUBLE})
    done = grade("p.asm")
    assert done.code == 0 and "warning: case 'a' expects nothing" in done.stderr and "--record" in done.stderr
    assert "expects nothing" not in grade("p.asm", "--record", "p.asm").stderr
