"""The upload for Gradescope, and results that are on disk whenever the run is ended."""

import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import pytest

from tests.grading.programs import DOUBLE, SPEC, grade, load_json, under
from tests.support import SAMPLES, command

ENDLESS_ON_THREE = "CODE\niread r0\nagain: icmp r0, 3\nbeq again\nimul 2, r0\niprint r0\n"
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs signals and a shell")
needs_a_shell = pytest.mark.skipif(not all(map(shutil.which, ["bash", "timeout"])), reason="needs both")


@posix_only
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGTERM"])
def test_the_cases_finished_so_far_are_on_disk(files, ending):
    root = files(
        {"tests.toml": "timeout = 20\n" + SPEC.replace("5000", "1e18"), "up/p.asm": ENDLESS_ON_THREE}
    )
    words = [sys.executable, "-P", "-m", "avm", "grade", "tests.toml", "up", "--gradescope", "g.json"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (
            os.path.exists("g.json") and load_json(root / "g.json")["tests"]
        ):
            time.sleep(0.02)
        process.send_signal(getattr(signal, ending))
    results = load_json(root / "g.json")
    assert (results["score"], [test["name"] for test in results["tests"]]) == (1, ["two"])
    assert "1 case still to run" in results["output"]


@posix_only
def test_results_are_on_disk_before_the_spec_is_read(files):
    root = files({"up/p.asm": DOUBLE})
    os.mkfifo("tests.toml")
    words = [sys.executable, "-P", "-m", "avm", "grade", "tests.toml", "up", "--gradescope", "results"]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL), open("tests.toml", "w") as spec:
        assert load_json(root / "results")["score"] == 0
        spec.write("points = -1")
    assert "'points' must be" in load_json(root / "results")["output"]


def test_results_never_replace_a_file_of_the_spec(files):
    root = files(
        {"tests.toml": SPEC.replace('stdin = "3"', 'stdin_file = "3.json"'), "3.json": "3", "p.asm": ""}
    )
    assert "would replace" in grade("p.asm", "--gradescope", "3.json").stderr
    assert (root / "3.json").read_text() == "3"


def test_a_refused_spec_is_explained_without_its_text(files):
    root = files({"tests.toml": SPEC + 'stdin_fil = "secret"\n', "up/p.asm": DOUBLE, "g.json": "{}"})
    assert grade("up", "--gradescope", "g.json").code == 1
    results = load_json(root / "g.json")
    assert results["score"] == 0 and "tests.toml:14: error: unknown key" in results["output"]
    assert "secret" not in results["output"]
    grade("up", "--gradescope", "up/p.asm")
    assert (root / "up/p.asm").read_text() == DOUBLE


def results_on_gradescope(files, submission):
    """Unpacks up.zip as Gradescope does, takes the instructor's own folders away, and runs it."""
    root = files(
        {"a/venv/bin/python": f'#!/bin/sh\nexec "{sys.executable}" "$@"\n'}
    )  # in place of setup.sh's
    files(under("a/submission", submission))
    os.chmod("a/venv/bin/python", 0o755)
    for folder in ("hw", "data"):
        shutil.rmtree(folder, ignore_errors=True)
    shutil.unpack_archive("up.zip", "a/source")
    subprocess.run(["bash", "-n", "a/source/setup.sh"], check=True)
    environment = {**os.environ, "AUTOGRADER": str(root / "a")}
    subprocess.run(["bash", "a/source/run_autograder"], env=environment, check=True, capture_output=True)
    return load_json(root / "a/results/results.json")


@needs_a_shell
def test_the_upload_grades_a_submission(files):
    spec = 'include = ["lib"]\n' + SPEC.replace('stdin = "3"', 'stdin_file = "../data/3.in"')
    files({"hw/tests.toml": spec, "data/3.in": "3", "hw/lib/text.asm": "", "hw/model.asm": DOUBLE})
    done = command("avm", "grade", "hw/tests.toml", "--autograder", "up.zip", "--only", "my $x's.asm")
    assert (done.code, done.stderr) == (0, "")
    with zipfile.ZipFile("up.zip") as upload:
        assert all(
            upload.getinfo(name).external_attr >> 16 & 0o111 for name in ("setup.sh", "run_autograder")
        )
        assert "hw/lib/text.asm" in upload.namelist() and "hw/model.asm" not in upload.namelist()
        assert b"attrs" in upload.read("toolchain/requirements.txt")
    assert results_on_gradescope(files, {"my $x's.asm": DOUBLE, "other.asm": DOUBLE})["score"] == 2


@needs_a_shell
@pytest.mark.parametrize("options", [[], ["--machine", "hw/tern.py"]])
def test_a_description_travels_with_the_modules_that_it_imports(files, options):
    tern = "import shapes.sizes\n" + (SAMPLES / "machines/tern.py").read_text()
    spec = 'machine = "tern.py"\n' * (not options) + '[[case]]\nname = "a"\nstdout = "3"\n'
    files({"hw/tests.toml": spec, "hw/tern.py": tern, "hw/shapes/sizes.py": "", "hw/secret.py": ""})
    assert command("avm", "grade", "hw/tests.toml", "--autograder", "up.zip", *options).code == 0
    assert results_on_gradescope(files, {"p.asm": "set r1, 3\nout r1\nhalt\n"})["score"] == 1
    assert not os.path.exists("a/source/secret.py")


@needs_a_shell
def test_data_travels_with_the_files_that_it_includes(files):
    spec = 'machine = "lc3"\n[[case]]\nname = "a"\nload = "data.asm"\nfinal = { x3100 = 5 }\n'
    files(
        {"hw/tests.toml": spec, "hw/data.asm": '.ORIG x3100\n.include "5.inc"\n.END\n', "hw/5.inc": ".FILL 5"}
    )
    assert command("avm", "grade", "hw/tests.toml", "--autograder", "up.zip").code == 0
    assert results_on_gradescope(files, {"p.asm": ".ORIG x3000\nHALT\n.END\n"})["score"] == 1


def test_timeouts_that_outlast_gradescope_get_a_warning(files):
    files({"tests.toml": "".join(f'[[case]]\nname = "{n}"\nstdout = ""\n' for n in range(10))})
    assert "timeout = 57 or less" in grade("--autograder", "up.zip").stderr
    assert grade("--autograder", "up.zip", "--timeout", "57").stderr == ""


def test_a_path_that_gradescope_lacks_is_refused(files):
    root = files({"1.in": ""})
    files({"tests.toml": f"[[case]]\nname = 'a'\nstdin_file = '{root / '1.in'}'\nstdout = ''\n"})
    done = grade("--autograder", "up.zip")
    assert done.code == 1 and "Gradescope has no" in done.stderr and not (root / "up.zip").exists()


@needs_a_shell
def test_compilers_run_with_the_autograders_python(files):
    spec = 'compile = ["python", "c.py"]\n[[case]]\nname = "a"\nsource_file = "a.src"\nstdout = "7"\n'
    root = files({"hw/tests.toml": spec, "hw/a.src": ""})
    assert command("avm", "grade", "hw/tests.toml", "--autograder", "up.zip").code == 0
    compiler = f"import shutil; assert shutil.which('python') == {str(root / 'a/venv/bin/python')!r}\n"
    assert results_on_gradescope(files, {"c.py": compiler + "print('CODE\\niprint 7')"})["score"] == 1


@needs_a_shell
@pytest.mark.parametrize(("offered", "code"), [("python3.12", 0), ("python3.11", 0), ("nothing", 127)])
def test_setup_uses_dnf_where_there_is_no_apt_get(files, offered, code):
    """Every command is a stand-in that notes its arguments, and python3 is too old."""
    note = '#!/bin/sh\necho "${0##*/} $*" >> log\n'
    tools = {
        "bin/python3": "#!/bin/sh\nexit 1\n",
        "bin/dnf": note + f'[ "$3" = {offered} ]\n',
        f"bin/{offered}": note,
        "a/venv/bin/python": note,
    }
    root = files({"tests.toml": SPEC} | tools)
    for name in tools:
        os.chmod(name, 0o755)
    grade("--autograder", "up.zip")
    shutil.unpack_archive("up.zip", "a/source")
    environment = {"PATH": str(root / "bin"), "AUTOGRADER": "a"}
    done = subprocess.run([shutil.which("bash"), "a/source/setup.sh"], env=environment, capture_output=True)
    assert done.returncode == code
    assert code or f"{offered} -m venv a/venv\npython -m pip install" in (root / "log").read_text()
