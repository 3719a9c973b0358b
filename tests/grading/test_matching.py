"""Whose row a mark goes to."""

import csv
import io

import pytest

from avm import Refused
from avm.grading.gradebook import Gradebook
from avm.grading.roster import Names
from tests.grading.programs import DOUBLE, SPEC, SQUARE, grade, named, search

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Lab 1 (7)
Points Possible,,,,3
"Two, Student",2,007,john,
"Lee, Ann",101,,ann@a.edu,
"Ng, Bo",102,,bo@a.edu,
"Ng, Böb",103,,bo@b.edu,
"Ito, Cy",9001,,cy.ito,
"""
MOODLE = """\
Identifier,Full name,Email address,Group,Marker,Grade,Maximum Grade
Participant 1,Ann Lee,ann@a.edu,Lab 1-11,,,3
Participant 2,Bo Ng,bo@a.edu,Lab 11-1,Ann Lee,,3
Participant 3,Cy Ito,cy@a.edu,Lab 11-1,,,3
Participant 4,Di,di@a.edu,Default group,,,3
Participant 5,Ed,ed@a.edu,R&D's_1,,,3
Participant 6,Flo,flo@a.edu,A/B,,,3
Participant 7,Gus,gus@a.edu,AB,,,3
"""
GERMAN = "ID,Name,E-Mail,Gruppe,Bewerter,Bewertung,Bestwertung\n" + MOODLE.partition("\n")[2]
BLACKBOARD = """\
Last Name,First Name,Username,Lab 1 [Total Pts: 3 Score] |7
Smith,Al,smith,
Doe,Bo,doe,
Lee,Ann,a_lee,
Lee,Cy,lee,
"""
ATTEMPT = "_attempt_2026-10-01-10-00-00_p.asm"
FOLDER = "_assignsubmission_file/"


def marks(export, points, names=None):
    """The marks by the number of the student's row, and the messages. `points` are by submission."""
    heading = next(csv.reader(io.StringIO(export)))
    column = -2 if heading[0] in ("Identifier", "ID") else -1
    lines = None if names is None else Names(names.encode(), "names.csv")
    gradebook = Gradebook(export.encode(), "g.csv", heading[column], lines)
    data, messages = gradebook.filled([named(*each) for each in points.items()])
    rows = [row for row in csv.reader(io.StringIO(data.decode())) if row[0] != "Points Possible"]
    written = {number: int(row[column]) for number, row in enumerate(rows) if number and row[column]}
    return written, "\n".join(map(str, messages))


@pytest.mark.parametrize(
    ("export", "name", "rows"),
    [
        (CANVAS, "John.asm", [1]),
        (CANVAS, "monday/007/", [1]),
        (CANVAS, "ann.tar.gz", [2]),
        (CANVAS, "ann.asm.txt", [2]),
        (CANVAS, "ann@a.edu/", [2]),
        (CANVAS, "Ann Lee/", [2]),
        (CANVAS, "bo@b.edu.asm", [4]),
        (CANVAS, "Bo\u0308b Ng.asm", [4]),
        (CANVAS, "cy.ito.asm", [5]),
        (CANVAS, "cy.ito/", [5]),
        (CANVAS, "team_2_102_9002_mean.asm", [3]),
        (CANVAS, "team_2_LATE_102_9002_mean.asm", [3]),
        (CANVAS, "team_2_102_text.html", [3]),
        (CANVAS, "team_2026_102_9002_mean.asm", [3]),
        (CANVAS, "leeann_101_9001_2_mean.asm", [2]),
        (CANVAS, "twostudent_2_102_2026_mean.asm", [1]),
        (CANVAS.replace(",9001,", ',"9,001",'), "itocy_9001_5_p.asm", [5]),
        *(
            (export, name, rows)
            for export in (MOODLE, GERMAN)
            for name, rows in {
                f"Lab 1-11_3{FOLDER}": [1],
                f"Lab 11-1_1{FOLDER}": [2, 3],
                f"Default group{FOLDER}": [4],
                "Default group_assignsubmission_file_p.asm": [4],
                f"RDs 1_1{FOLDER}": [5],
                f"Ramp;Ds 1_1{FOLDER}": [5],
                f"Ann Lee_1{FOLDER}": [1],
                f"Participant_2{FOLDER}": [2],
                f"Lab 11-1-Cy Ito_3{FOLDER}": [3],
                "Lab 11-1.asm": [2, 3],
                "cy.asm": [3],
            }.items()
        ),
        (BLACKBOARD, f"Lab_1_smith{ATTEMPT}", [1]),
        (BLACKBOARD, f"Lab 1_a_lee{ATTEMPT}", [3]),
        (BLACKBOARD, f"Lab_1_a_lee{ATTEMPT}", [3]),
        (BLACKBOARD, f"Other_2_a_lee{ATTEMPT}", [3]),
        (BLACKBOARD, f"Other_LEE{ATTEMPT}", [4]),
    ],
)
def test_exactly_one_student_or_group_fits(export, name, rows):
    assert marks(export, {name: 2}) == (dict.fromkeys(rows, 2), "")


@pytest.mark.parametrize(
    ("export", "name", "candidates"),
    [
        (CANVAS, "john.smith.asm", ["Two, Student"]),
        (CANVAS, "john.smith/", ["Two, Student"]),
        (CANVAS, "john.smith", ["Two, Student"]),
        (CANVAS, "john.s/", ["Two, Student"]),
        (CANVAS, "hw1-ann/", ["Lee, Ann"]),
        (CANVAS, "7.asm", ["Two, Student"]),
        (CANVAS, "bo.asm", ["bo@a.edu", "bo@b.edu"]),
        (CANVAS, "team_2_555_9002_mean.asm", []),
        (CANVAS, "team_101_102_9002_mean.asm", ["Lee, Ann", "Ng, Bo"]),
        (CANVAS, f"Ann Lee_101{FOLDER}", ["Lee, Ann", "not Moodle's"]),
        (MOODLE, f"Renamed_1{FOLDER}", []),
        (GERMAN, f"Renamed_1{FOLDER}", []),
        (MOODLE, f"AB_9{FOLDER}", ["Flo", "Gus"]),
        (BLACKBOARD, f"Lab_1_j_smith{ATTEMPT}", ["Al Smith"]),
        (BLACKBOARD, f"Other_j_smith{ATTEMPT}", ["Al Smith"]),
    ],
)
def test_anything_else_gets_a_warning_that_names_the_candidates(export, name, candidates):
    written, said = marks(export, {name: 2})
    assert written == {} and said.count("warning:") == 1
    assert all(text in said for text in [name.removesuffix("/"), "--names", *candidates])


def test_blackboards_task_is_told_from_the_column_or_else_from_the_class():
    assert marks(BLACKBOARD, {f"Lab_1_j_smith{ATTEMPT}": 1, f"Lab_1_j_doe{ATTEMPT}": 2})[0] == {}
    assert marks(BLACKBOARD, {f"My_task_smith{ATTEMPT}": 1, f"My_task_a_lee{ATTEMPT}": 2}) == (
        {1: 1, 3: 2},
        "",
    )


def test_two_groups_of_one_name_do_not_share_the_better_mark():
    written, said = marks(MOODLE, {f"Lab 1-11_8{FOLDER}": 1, f"Lab 1-11_9{FOLDER}": 3})
    assert written == {} and "stays as it was" in said


def test_canvas_groups_are_told_apart_without_a_gradebook(files):
    names = [
        "team_2_102_9002_p.asm",
        "team_2_102_9005_p-1.asm",
        "team_3_103_9003_p.asm",
        "a_101_9001_2_p.asm",
    ]
    files({f"d/{name}": DOUBLE for name in names})
    students = [(each.student.name, each.student.id) for each in search(["d"]).submissions]
    assert students == [("a", "101"), ("team_2", "102"), ("team_3", "103")]


@pytest.mark.parametrize(
    "names",
    [
        "hw1-al,john\nhw1-mary-al,101\n",
        "submission,student\nhw1-al/,2.0\nHW1-mary-al,Ann Lee\n",
        "Student;Note;Submission\r\njohn;;hw1-al\r\n\r\nann@a.edu;late;hw1-mary-al\r\n",
        'folder,login\n\nhw1-al, "Two, Student"\nhw1-mary-al,ann,,\n',
        "identifier,github_username,github_id,name\njohn,al,1,\nann,mary-al,2,\ncy.ito,,,\n102,bo,3,\n",
        "roster_identifier,student_repository_name,points\njohn,hw1-al,0\nann,hw1-mary-al,0\n",
    ],
)
def test_a_file_of_names_settles_it(names):
    assert marks(CANVAS, {"hw1-al/": 1, "hw1-mary-al/": 2}, names) == ({1: 1, 2: 2}, "")


def test_names_overrule_a_fit_and_may_give_a_team_or_a_group():
    assert marks(CANVAS, {"john.asm": 1}, "john,ann\njohn,102\n") == ({2: 1, 3: 1}, "")
    assert marks(MOODLE, {f"Renamed_1{FOLDER}": 2}, "Renamed,Lab 11-1") == ({2: 2, 3: 2}, "")


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("john.asm,bo", ["names.csv:1: warning: several rows fit 'bo'", "bo@a.edu", "bo@b.edu"]),
        ("submission,student\njohn.asm,nobody", ["names.csv:2: warning: there is no row for 'nobody'"]),
        ("john.asm,\njon.asm,ann", ["1: note: this line names no student", "2: warning: no submission"]),
    ],
)
def test_names_follow_the_same_rule(names, expected):
    written, said = marks(CANVAS, {"john.asm": 1}, names)
    assert written == {} and all(text in said for text in expected)


@pytest.mark.parametrize(
    ("names", "said"),
    [
        ("", "no names"),
        ("a,b\nhw1-ann\n", "csv:2: .*two cells"),
        ("a.asm,Lee, Ann", "quote"),
        ("PK\3\0", "CSV"),
    ],
)
def test_a_file_of_names_that_cannot_be_read(names, said):
    with pytest.raises(Refused, match=said):
        Names(names.encode(), "names.csv")


def test_github_classrooms_folders(files):
    work = {"c/hw1-ann/p.asm": DOUBLE, "c/john.smith/p.asm": SQUARE, "c/names.txt": "hw1-ann,ann"}
    root = files({"tests.toml": SPEC, "g.csv": CANVAS} | work)
    options = ["--names", "c/names.txt", "--gradebook", "g.csv", "--column", "Lab 1", "--filled"]
    done = grade("c", "-q", *options, "f.csv")
    assert (root / "f.csv").read_text() == CANVAS.replace("ann@a.edu,", "ann@a.edu,3")
    assert done.stderr.count("warning:") == 1 and "no row for john.smith" in done.stderr
    assert "would replace" in grade("c", *options, "c/names.txt").stderr
    assert grade("c", *options[:2]).code == 2
