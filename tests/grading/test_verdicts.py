import os

import pytest

import asm
from tests.grading.programs import (
    CHATTY,
    DOUBLE,
    ENDLESS,
    FAULTY,
    GROWING,
    MISSPELT,
    SPEC,
    SQUARE,
    graded,
    verdicts,
)

LIMIT, REFUSED = ["limit reached"] * 2, ["did not assemble"] * 2
ACC = "READ x\nLOAD x\nADD x\nSTORE x\nWRITE x\nSTOP\nx 0\n"
DECIMAL = "DEF n 0\nREAD n 0000\nMOV n 0000\nADD n n\nPRNT n 0000\nHALT 0000 0000\n"


def test_each_submission_gets_its_own_verdict_with_any_number_of_jobs(files):
    expected = {
        "good.asm": (DOUBLE, ["passed"] * 2),
        "-o.asm": (DOUBLE.encode("utf-16"), ["passed"] * 2),
        "object.avm": (asm.assemble(DOUBLE, machine="ace").text, ["passed"] * 2),
        "square.asm": (SQUARE, ["passed", "wrong output"]),
        "faulty.asm": (FAULTY, ["faulted"] * 2),
        "endless.asm": (ENDLESS, LIMIT),
        "chatty.asm": (CHATTY, LIMIT),
        "growing.asm": (GROWING, LIMIT),
        "misspelt.asm": (MISSPELT, REFUSED),
        "empty.asm": ("", REFUSED),
        "junk.asm": (bytes(range(256)) * 9, REFUSED),
        "rubble.avm": (bytes(range(256)) * 9, REFUSED),
        "cut.avm": ("# avm file\n0 0 0 5\n", REFUSED),
    }
    root = files({"tests.toml": SPEC} | {name: text for name, (text, _) in expected.items()})
    before = sorted(root.rglob("*"))
    grades = graded(*expected, jobs=1, max_memory=1 << 20)
    assert verdicts(grades) == {name: verdict for name, (_, verdict) in expected.items()}
    assert graded(*reversed(expected), jobs=3, engine="interp", max_memory=1 << 20) == grades
    assert sorted(root.rglob("*")) == before
    details = {name: grade.marks[0][1] for name, grade in grades.items()}
    assert (details["good.asm"].steps, details["endless.asm"].steps) == (4, 5000)
    assert "memory limit" in details["growing.asm"].detail and "output limit" in details["chatty.asm"].detail
    assert "3 | idiv r1, r0" in details["faulty.asm"].detail


def test_without_a_machine_in_the_spec_each_file_tells_its_own(files):
    files({"tests.toml": SPEC.partition("\n")[2], "c/a.asm": DOUBLE, "c/b.asm": ACC, "c/c.asm": DECIMAL})
    files({"c/d.ml": asm.assemble(DECIMAL).text})
    assert [grade.score for grade in graded("c").values()] == [2, 2, 2, 2]


def test_a_program_for_another_machine_is_told_so(files):
    files({"tests.toml": SPEC, "c/a.asm": ACC, "c/b.avm": asm.assemble(ACC).text})
    grades = graded("c")
    assert verdicts(grades) == {"a.asm": REFUSED, "b.avm": REFUSED}
    assert all("for the ACC machine" in grade.messages[0].message for grade in grades.values())


def test_classic(files):
    case = '[[case]]\nname = "a"\nstdin = "2"\nstdout = "Give number: Number is: 4"\n'
    files({"tests.toml": f"classic = true\n{case}", "a.asm": ACC})
    assert graded("a.asm")["a.asm"].score == 1


def test_an_expected_exit(files):
    cases = "".join(f'[[case]]\nname = "{code}"\nexit = {code}\n' for code in (0, 1, 3, 4))
    programs = {"c/0.asm": "CODE\nhalt", "c/1.asm": MISSPELT, "c/3.asm": FAULTY, "c/4.asm": ENDLESS}
    files({"tests.toml": f'machine = "ace"\nmax_steps = 9\n{cases}', "c/none/": "", **programs})
    grades = graded("c")
    passed = {
        name: [case.name for case, mark in grade.marks if mark.passed] for name, grade in grades.items()
    }
    assert passed == {"0.asm": ["0"], "1.asm": ["1"], "3.asm": ["3"], "4.asm": ["4"], "none": []}
    assert "should fault" in grades["0.asm"].marks[2][1].detail


def test_final_values(files):
    source = 'INT\nt: 1\n2\nDOUBLE\nd: 0.5\nSTRING\ns: "hi"\nCODE\nicopy 6, r0\n'
    finals = {
        '{ r0 = 6, t = [1, 2], d = 0.5, s = "hi", 1 = 2 }': "",
        "{ r0 = 7 }": "of r0 differs\n  expected: 7\n  got:      6",
        "{ t = [1, 3] }": "of t+1 differs",
        "{ r0 = [6, 0] }": "got:      no value",
        "{ nowhere = 1 }": "nowhere: no register or data label",
    }
    spec = "".join(f'[[case]]\nname = "{n}"\nfinal = {final}\n' for n, final in enumerate(finals))
    assembly = asm.assemble(source, machine="ace")
    files({"tests.toml": spec, "c/a.asm": source, "c/b.avm": assembly.text, "c/b.avm.map": assembly.map_text})
    files({"c/bare.avm": assembly.text})
    grades = graded("c")
    for name in ("a.asm", "b.avm"):
        for (_, mark), mention in zip(grades[name].marks, finals.values(), strict=True):
            assert mark.passed == (not mention) and mention in mark.detail
    assert "asm -g" in str(grades["bare.avm"].messages[0])


def test_a_drawing_is_not_written(files):
    source = (
        "adr PLOTTER := con 10\nadr PLOTTER := con 10\nadr Sum := con 6\nstop\nSum con 0\nPLOTTER con 0\n"
    )
    root = files({"tests.toml": '[[case]]\nname = "a"\nfinal = { Sum = 6 }\n', "a.asm": source})
    assert graded("a.asm")["a.asm"].score == 1
    assert sorted(path.name for path in root.iterdir()) == ["a.asm", "tests.toml"]


def test_the_scc150_listing_counts_only_where_a_case_has_it(files):
    whole = "PROGRAM:\\n0:  SET REGA 20\\n1:  PRT REGA\\nRUNNING PROGRAM ...\\nREGA = 20\\n... DONE!"
    spec = f'[[case]]\nname = "a"\nstdout = "REGA = 20"\n[[case]]\nname = "b"\nstdout = "{whole}"\n'
    files({"tests.toml": spec, "c/prog.txt": "SET REGA 20\nPRT REGA\n"})
    assert verdicts(graded("c")) == {"prog.txt": ["passed"] * 2}


def test_the_timeout_is_a_backstop(files):
    files({"tests.toml": '[[case]]\nname = "a"\nmax_steps = 1e18\ntimeout = 0.1\n', "a.asm": ENDLESS})
    ((_, mark),) = graded("a.asm")["a.asm"].marks
    assert mark.verdict == "limit reached" and "time limit of 0.1 s" in mark.detail


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_what_is_no_ordinary_file_is_not_waited_for(files):
    root = files({"tests.toml": SPEC, "c/": ""})
    os.mkfifo(root / "c/pipe.asm")
    (root / "c/link.asm").symlink_to("gone")
    assert verdicts(graded("c")) == {"link.asm": REFUSED, "pipe.asm": REFUSED}
