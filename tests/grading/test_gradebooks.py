"""A mark in a course system's export: on the column's scale, and with every other byte as it was."""

import pytest

from avm import Refused
from avm.grading.gradebook import Gradebook
from tests.grading.programs import DOUBLE, SPEC, SQUARE, grade, named, zipped

CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section,Lab (7),Lab 2 (8),Current Score\r\n"
    ",,,,,Manual Posting,,\r\n"
    "    Points Possible,,,,,10.00,5.00,(read only)\r\n"
    '"Öne, Student",11,007,one,"A ""1""\n2",{},1.00, 20\r\n'
    '"Two, Student",12,008,two,A,{},,\r\n'
    '"Three, Student",13,009,three,A,EX,,'
)
MOODLE = (
    'Identifier,"Full name",Status,Grade,"Maximum Grade"\n'
    '"Participant 11",Öne,,{},100.00\n'
    '"Participant 12",Two,,{},100.00\n'
)
GERMAN = "ID-Nr;Name;Bewertung;Bestwertung\nTeilnehmer/in11;Öne;{};2,50\nTeilnehmer/in12;Two;{};2,50\n"
BLACKBOARD = (
    '"Last Name"\t"Username"\t"Lab [Total Pts: 30 Score] |77"\n"Öne"\t"11"\t"{}"\n"Two"\t"12"\t"{}"\n'
)


FILE_NAMES = {
    "Canvas": "s_{}_900_p.asm",
    "Moodle": "S_{}_assignsubmission_file",
    "Blackboard": "Lab_{}_attempt_2026-10-01-10-00-00_p.asm",
}


def graded(id, points, system):
    return named(FILE_NAMES[system].format(id), points)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("system", "export", "column", "marks"),
    [
        ("Canvas", CANVAS, "lab", ("10", "3.33")),
        ("Canvas", CANVAS, "Lab (7)", ("10", "3.33")),
        ("Canvas", CANVAS.replace("Points Possible", "Points\xa0Possible"), "Lab", ("10", "3.33")),
        ("Canvas", CANVAS.replace("10.00", "1\xa0200\xa0"), "Lab", ("1200", "400")),
        ("Canvas", CANVAS.replace(",11,", ",11.0,").replace(",12,", ',"12,00",'), "Lab", ("10", "3.33")),
        ("Canvas", CANVAS.replace("10.00", '"10,00"'), "Lab", ("10", '"3,33"')),
        ("Canvas", CANVAS.replace("10.00", '"1,000.00"'), "Lab", ("1000", "333.33")),
        ("Canvas", "ID,Student,Lab\n,Points Possible,6\n11,Öne,{}\n12,Two,{}", "Lab", ("6", "2")),
        ("Moodle", MOODLE, "Grade", ("100", "33.33")),
        ("Moodle", GERMAN, "Bewertung", ("2,5", "0,83")),
        ("Moodle", GERMAN.replace("ID-Nr", "ID"), "Bewertung", ("2,5", "0,83")),
        ("Moodle", GERMAN.replace("2,50", "2,500"), "Bewertung", ("2,5", "0,83")),
        ("Blackboard", BLACKBOARD, "Lab", ("30", "10")),
        ("Blackboard", BLACKBOARD.replace("30", "1,200"), "Lab", ("1200", "400")),
        ("Blackboard", BLACKBOARD.replace("Score", "Percentage"), "Lab", ("100", "33.33")),
        (
            "Blackboard",
            BLACKBOARD.replace("Total Pts: 30 Score", "Punkte: 30 Prozent"),
            "Lab",
            ("100", "33.33"),
        ),
    ],
)
def test_only_the_marks_change(system, export, column, marks, encoding):
    gradebook = Gradebook(export.format("", "0").encode(encoding), "g.csv", column)
    filled = gradebook.filled([graded("11", 3, system), graded("12", 1, system)])
    assert filled == (export.format(*marks).encode(encoding), [])


@pytest.mark.parametrize(
    ("heading", "mark", "severities"),
    [
        ("Lab", 2, ["note"]),
        ("Lab (7)", 2, ["warning"]),
        ("Lab (Real)", 2, ["warning"]),
        ("Lab (Percentage)", 66.67, []),
    ],
)
def test_marks_are_unscaled_only_with_a_word(heading, mark, severities):
    data, messages = Gradebook(f"Username,{heading}\nann,".encode(), "g.csv", heading).filled(
        [named("ann", 2)]
    )
    assert data == f"Username,{heading}\nann,{mark}".encode()
    assert [message.severity for message in messages] == severities


def test_a_row_that_a_spreadsheet_cut_short_is_filled():
    export = "ID,Student,Section,Lab\n,Points Possible,,6\n11,One{}\n12,Two\n"
    filled = Gradebook(export.format("").encode(), "g.csv", "Lab").filled([named("11.asm", 3)])
    assert filled == (export.format(",,6").encode(), [])


def test_an_excused_student_stays_so():
    export = CANVAS.format("", "").encode()
    data, (warning,) = Gradebook(export, "g.csv", "Lab").filled([graded("13", 0, "Canvas")])
    assert data == export and "excused" in warning.message


def test_what_is_left_out_or_in_doubt_is_told():
    grades = [
        graded("11", 1, "Canvas"),
        graded("11", 3, "Canvas"),
        graded("99", 3, "Canvas"),
        graded("12", 3, "Moodle"),
    ]
    data, warnings = Gradebook(CANVAS.format("", "4").encode(), "g.csv", "Lab").filled(grades)
    assert data == CANVAS.format(10, 4).encode()
    for warning, said in zip(warnings, ["for s_99_", "for S_12_", "the best counts"], strict=True):
        assert said in warning.message


@pytest.mark.parametrize(
    ("export", "column", "said"),
    [
        (CANVAS, "Lba", "did you mean 'Lab'"),
        (CANVAS.replace("Lab 2", "Lab"), "Lab", r"'Lab \(7\)' or 'Lab \(8\)'"),
        (CANVAS, "ID", "names the students"),
        (CANVAS, "Student", "names the students"),
        (CANVAS, "Current Score", "read-only"),
        (CANVAS.replace("10.00", ""), "Lab", "g.csv:3: error: .* maximum is empty"),
        (CANVAS.replace("10.00", "\xa0"), "Lab", "maximum is empty"),
        (CANVAS.replace("10.00", "0.00"), "Lab", "maximum is 0"),
        (CANVAS.replace("10.00", "ten"), "Lab", "not a number"),
        ("ID;Student;Lab\n;Points Possible;1.000\n1;One;\n", "Lab", "thousands"),
        (MOODLE.replace("Maximum Grade", "Scale").replace("100.00", '"1\n2"'), "Grade", "on a scale"),
        (MOODLE.replace("100.00", ""), "Grade", "maximum is empty"),
        (MOODLE, "Maximum Grade", "holds the maximum"),
        (GERMAN.replace("2,50", '"1\n2\n3"'), "Bewertung", "list of words"),
        (BLACKBOARD.replace("Score", "Letter"), "Lab", "shows 'letter'"),
        (BLACKBOARD.replace("Score", "Complete/Incomplete"), "Lab", "not a number of points"),
        (BLACKBOARD.replace("30", "up to 30"), "Lab", "calculated"),
        ("Email address,Lab (Letter)\na@b.edu,\n", "Lab (Letter)", "shows 'letter'"),
        ("Name,Lab\nOne,1\n", "Lab", "which student"),
        ("", "Lab", "no column"),
        ("PK\3\4\24\0\0\0", "Lab", "workbook"),
    ],
)
def test_a_gradebook_that_cannot_be_filled(export, column, said):
    with pytest.raises(Refused, match=said):
        Gradebook(export.encode(), "g.csv", column)


def test_from_download_to_upload(files):
    download = {"önestudent_11_1_p.asm": DOUBLE, "twostudent_12_2_p.asm": SQUARE, "new_15_3_p.asm": DOUBLE}
    root = files({"tests.toml": SPEC, "d.zip": zipped(download), "g.csv": CANVAS.format("", "")})
    options = ["--gradebook", "g.csv", "--column", "Lab", "--filled"]
    done = grade("d.zip", *options, "f.csv", "--csv", "r.csv", "--excel")
    assert (root / "f.csv").read_bytes() == CANVAS.format(10, 5).encode()
    assert (root / "r.csv").read_bytes().startswith(b"\xef\xbb\xbfsubmission,score")
    assert "no row for new_15_3_p.asm" in done.stderr
    assert "would replace" in grade("d.zip", *options, "g.csv").stderr
    assert grade("d.zip", *options[:-1]).code == grade("d.zip", "--excel").code == 2
