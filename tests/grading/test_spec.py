import pytest

from avm import Refused
from avm.grading.spec_reader import read_spec

CASE = '[[case]]\nname = "a"\n'


def errors(files, text):
    files({"tests.toml": text})
    with pytest.raises(Refused) as refusal:
        read_spec("tests.toml")
    return refusal.value.diagnostics


def test_a_case_needs_only_a_name_and_still_has_limits(files):
    files({"tests.toml": CASE})
    (case,) = read_spec("tests.toml").cases
    assert (case.max_steps, case.max_output, case.timeout) == (100_000_000, 1_000_000, 60)
    assert (case.points, case.compare, case.tolerance, case.exit, case.stdout) == (1, "lines", 1e-9, 0, None)


def test_choices_take_any_letter_case_and_text_may_hold_anything(files):
    text = "\u201c\xa0" + "." * 100
    files({"tests.toml": f'machine = "ACE"\ncompare = "Exact"\n{CASE}stdin = "{text}" # {text}\n'})
    spec = read_spec("tests.toml")
    assert (spec.machine, spec.cases[0].compare, spec.cases[0].stdin) == ("ace", "exact", text)


def test_a_case_overrides_the_defaults_at_the_top(files):
    files({"tests.toml": f'points = 3\nmax_steps = 1e3\n{CASE}[[case]]\nname = "b"\npoints = 0.5\n'})
    cases = read_spec("tests.toml").cases
    assert [(case.points, repr(case.max_steps)) for case in cases] == [(3, "1000"), (0.5, "1000")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_are_relative_to_the_spec_and_read_as_people_save_them(files, encoding):
    spec = CASE + 'stdin_file = "io/a.in"\nstdout_file = "io/a.out"\n'
    texts = {"hw/tests.toml": spec, "hw/io/a.in": "3\n", "hw/io/a.out": "café\n"}
    files({name: text.replace("\n", "\r\n").encode(encoding) for name, text in texts.items()})
    (case,) = read_spec("hw/tests.toml").cases
    assert (case.stdin, case.stdout) == ("3\n", "café\n")


@pytest.mark.parametrize(
    ("text", "line", "mentions"),
    [
        ("", 1, "no cases"),
        ("[[case]\n", 1, "not valid TOML"),
        (CASE + 'stdin = """open', 3, "not valid TOML"),
        pytest.param("a = " + "[" * 5000, 1, "not valid TOML", id="deep"),
        pytest.param("a = " + "9" * 5000, 1, "not valid TOML", id="long"),
        ('[case]\nname = "a"\n', 1, "[[case]]"),
        ('[[cases]]\nname = "a"\n', 1, "did you mean 'case'"),
        ('machine = "z80"\n' + CASE, 1, "'machine' must be"),
        ('machine = "gone.py"\n' + CASE, 1, "no such file"),
        ("machine = ace\n" + CASE, 1, "text needs quotes"),
        (CASE + "points\xa0= 2\n", 3, "no-break space"),
        (CASE + "stdin = \u201c3\u201d\n", 3, "curly quote"),
        (CASE + 'stdin = "é\u201d\n', 3, "curly quote"),
        (CASE + "final = { r0 = \u22121 }\n", 3, "type - in its place"),
        (CASE + "\u200bpoints = 2\n", 3, "zero width space"),
        (CASE + "\ufeffpoints = 2\n", 3, "(U+FEFF)"),
        ("\ufeff\ufeff", 1, "(U+FEFF)"),
        (CASE + "\x1a\x1a\xa0\n", 3, "no-break space"),
        (CASE + 'stdin_file = "cases\\1.txt"\n', 3, "backslash"),
        (CASE + 'stdin = "1\n2"\n', 3, "several lines"),
        (CASE + "stdin = '1\n", 3, "close the quotes"),
        (CASE + 'name = "b"\n', 3, "[[case]] line missing"),
        (CASE + "final = { table[2] = 1 }\n", 3, "needs quotes"),
        (CASE + "final = { R0 = x3000 }\n", 3, "like 0x3000"),
        (CASE + "points = 1,5\n", 3, "decimal point"),
        pytest.param(CASE + "a." * 50_000 + "a = 1", 3, "dots", id="dots"),
        pytest.param("[" + '"a" . ' * 50_000 + "a]", 1, "dots", id="quoted dots"),
        pytest.param("a = { " + "a." * 50_000 + "a = 1 }", 1, "dots", id="inline dots"),
        ('forbid = ["imull"]\n' + CASE, 1, "did you mean 'imul'"),
        ('include = ["gone"]\n' + CASE, 1, "no such folder"),
        ('compile = "cc {source}"\n' + CASE, 1, "a list of words"),
        ('compile = ["cc"]\n' + CASE, 2, "no 'source_file'"),
        ('build = ["make"]\n' + CASE, 1, "needs 'compile'"),
        (CASE + 'source_file = "tests.toml"\n', 3, "needs a command"),
        ('stdin = "3"\n' + CASE, 1, "belongs in a [[case]]"),
        (CASE + "classic = true\n", 3, "belongs at the top"),
        (CASE + 'stdot = "3"\n', 3, "did you mean 'stdout'"),
        (CASE + 'input = "3"\n', 3, "did you mean 'stdin'"),
        (CASE + CASE, 4, "two cases have the name 'a'"),
        (CASE + "[[case]]\npoints = 1\n", 3, "case 2 has no 'name'"),
        ("[[case]]\nname = []\n", 2, "'name'"),
        (CASE + 'stdin = ""\nstdin_file = "tests.toml"\n', 4, "not both"),
        (CASE + 'stdout_file = "gone.out"\n', 3, "'stdout_file' names 'gone.out'"),
        (CASE + "stdin = '''\n[[case]]\nbogus = 1\n'''\n# bogus = 2\nbogus = 3\n", 8, "unknown key 'bogus'"),
        ('\ncase = [{ name = "a", bogus = 1 }]\n', 2, "unknown key 'bogus' in case 'a'"),
    ],
)
def test_a_mistake_is_named_and_located(files, text, line, mentions):
    assert any(error.line == line and mentions in str(error) for error in errors(files, text))


def test_every_wrong_value_is_reported_in_one_go(files):
    lines = [
        *("points = true", 'compare = "fuzzy"', "tolerance = nan", "max_steps = 1.5", "max_output = -1"),
        *("timeout = inf", "stdin = 3", "exit = 2", 'hidden = "yes"', "final = { r0 = true }"),
    ]
    found = errors(files, CASE + "\n".join(lines))
    assert [(error.line, error.message.split("'")[1]) for error in found] == [
        (number, line.split()[0]) for number, line in enumerate(lines, 3)
    ]


def test_messages_need_a_compiler(files):
    files({"tests.toml": '[[case]]\nname = "a"\nexit = 1\nmessages = "line 3"\n'})
    with pytest.raises(Refused, match=r"tests\.toml:4:1: error: 'messages' is for"):
        read_spec("tests.toml")
