import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from avm.grading.recording import SpecFile, put
from tests.grading.programs import DOUBLE, ENDLESS, FAULTY, MISSPELT, SPEC, grade

BLANK = """\
# Doubling
machine = "ace"  # for now

[[case]]
name = "new"
stdin = "2"  # small

# About the next case.
[[case]]
name = "stale"
stdin = "3"
stdout = "?"  # keep me
final = { r0 = 0 }

[[case]]
name = "apart"
stdin = "4"
stdout_file = "apart.out"
[case.final]
r0 = 0  # and me
"""


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_recording_fills_in_results_and_keeps_the_rest(files, encoding, line_end):
    root = files({"tests.toml": BLANK.replace("\n", line_end).encode(encoding), "model.asm": DOUBLE})
    assert grade("--record", "model.asm").code == 0
    filled = BLANK.replace("# small\n", '# small\nstdout = "4"\n').replace('"?"', '"6"')
    filled = filled.replace("r0 = 0 }", "r0 = 6 }").replace("r0 = 0 ", "r0 = 8 ")
    assert (root / "tests.toml").read_bytes().decode(encoding) == filled.replace("\n", line_end)
    assert (root / "apart.out").read_text() == "8"
    again = grade("--record", "model.asm", "model.asm")
    assert again.code == 0 and "0 changed" in again.stderr and "3/3" in again.stdout


def test_a_fault_is_recorded_with_a_warning(files):
    root = files({"tests.toml": SPEC, "model.asm": FAULTY})
    done = grade("--record", "model.asm", "model.asm")
    assert done.code == 0 and "warning: division by zero" in done.stderr
    assert [case["exit"] for case in tomllib.loads((root / "tests.toml").read_text())["case"]] == [3, 3]


def test_3aa_cases_with_final_values_get_no_output(files):
    model = "adr T := con 4\nadr U := con 5\nstop\nT con 0\nU con 0\nScratch con 0\n"
    root = files({"tests.toml": '[[case]]\nname = "a"\nfinal = { T = [0, 0] }', "model.asm": model})
    grade("--record", "model.asm")
    assert (root / "tests.toml").read_text() == '[[case]]\nname = "a"\nfinal = { T = [4, 5] }\n'


@pytest.mark.parametrize(
    ("spec", "model", "said"),
    [
        (SPEC, MISSPELT, "iprnt"),
        (SPEC, ENDLESS, "step limit"),
        (SPEC + "final = { gone = 0 }\n", DOUBLE, "no value in 'gone'"),
        (SPEC.replace('stdout = "4"', 'stdout_file = "model.asm"'), DOUBLE, "also the spec, the solution"),
        (SPEC.replace("stdout = ", 'stdout_file = "o" #'), DOUBLE, "share this stdout_file"),
    ],
    ids=["refused", "endless", "no label", "over the model", "shared file"],
)
def test_a_failed_recording_changes_nothing(files, spec, model, said):
    root = files({"tests.toml": spec, "model.asm": model})
    done = grade("--record", "model.asm")
    assert done.code == 1 and said in done.stderr and "nothing was recorded" in done.stderr
    assert {path.name: path.read_text() for path in root.iterdir()} == {
        "tests.toml": spec,
        "model.asm": model,
    }


LAYOUTS = [
    '[[case]]\nname = "a"',
    '[[case]]\r\nname = "a"\r\n\r\n# é\r\n[case.final]\r\nx = 1\r\n',
    '[[case]]\nname = "a"\nfinal.x = 1\n# end\n',
    'case = [{ name = "a" }]\n',
]


@given(st.sampled_from(LAYOUTS), st.text("\n\r\t \"'\\\x1b\x00\x7fa€中\u2028"))
def test_any_output_reads_back_as_it_was(layout, output):
    spec_file = SpecFile(layout.encode())
    put(spec_file.case(0), "stdout", output)
    put(spec_file.case(0), "exit", 3)
    (before,) = tomllib.loads(layout)["case"]
    assert tomllib.loads(spec_file.to_bytes().decode())["case"] == [before | {"stdout": output, "exit": 3}]


def test_a_list_keeps_its_comments_and_a_changed_exit_is_told(files):
    final = "[case.final]\nT = [\n  0,  # first\n  # and then\n  0,  # second\n]\n"
    spec = '[[case]]\nname = "a"\nexit = 3\nstdout_file = "new/a.out"\n' + final
    root = files({"tests.toml": spec, "model.asm": "stop\nT con 4\ncon 5\n"})
    assert "expected exit = 3, and now expects 0" in grade("--record", "model.asm").stderr
    assert (root / "tests.toml").read_text().endswith(final.replace("0", "4", 1).replace("0", "5"))
    assert (root / "new/a.out").read_text() == "T=4\n"


def test_the_solution_is_no_student(files):
    files({"tests.toml": SPEC, "c/model.asm": DOUBLE, "c/ann.asm": DOUBLE})
    for paths in (["c"], ["c/ann.asm", "c/model.asm"]):
        assert "1 submission," in grade("--record", "c/model.asm", *paths).stdout
