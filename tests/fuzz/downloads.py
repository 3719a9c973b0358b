"""What must hold for any bytes given as a class's archive, as the names inside one, or as a CSV file."""

import csv
import io
import os
import tarfile
import zipfile
from pathlib import Path

from avm.grading.archives import Scratch
from avm.grading.gradebook import Gradebook
from avm.grading.roster import Names
from avm.grading.sheet import Sheet
from avm.grading.submissions import FileTree, find_submissions
from common.text import decode, encoding_of, split_lines
from tests.fuzz.programs import attempt, shown
from tests.grading.programs import named

PROGRAM = b"CODE\niprint 1\n"
NAMES = (
    "one_11_901_lab.asm\none_LATE_11_902_lab-1.asm\ntwo_12_text.html\ntwo_12_903_work.zip",
    "Student One_11_assignsubmission_file_/lab.asm\nStudent Two_12_assignsubmission_onlinetext/text.html",
    "Lab_one_attempt_2025-01-31-12-00-00.txt\nLab_one_attempt_2025-01-31-12-00-00_lab.asm",
    "class/one/lab.asm\nclass/one/lab.avm\nclass/two/report.pdf\n__MACOSX/._one\n../three.asm",
)
GRADES = [
    named(name, 2)
    for id in ("11", "one")
    for name in (f"{id}.asm", f"hw1-{id}/", f"t_2_{id}_90_p.asm", f"One_{id}_assignsubmission_file/")
] + [named("Lab_1_12_attempt_2025-01-31-12-00-00.txt", 1)]
EXPORT = b"Student,ID,SIS Login ID,Lab\nPoints Possible,,,3\nOne,11,one,\nTwo,12,two@a.edu,\n"


def zipped(names, method=zipfile.ZIP_STORED, content=PROGRAM):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name in dict.fromkeys(zipfile.ZipInfo(name).filename for name in names):
            inner = zipped(["lab.asm"]) if name.endswith(".zip") else content
            archive.writestr(zipfile.ZipInfo(name or "a"), inner, method)
    return packed.getvalue()


def tarred(names, compression):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=f"w:{compression}") as archive:
        for name in names:
            member = tarfile.TarInfo(name)
            member.size = len(PROGRAM)
            archive.addfile(member, io.BytesIO(PROGRAM))
    return packed.getvalue()[:3072]  # the rest of a plain one is padding


def archives():
    methods = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
    return [
        *(zipped(names.split("\n"), method) for names, method in zip(NAMES, methods, strict=True)),
        *(tarred(["one/lab.asm", "two.asm"], compression) for compression in ("", "gz", "bz2", "xz")),
    ]


def check_archive(data):
    """In the current folder, where the archive is the only thing that may appear."""
    Path("class.zip").write_bytes(data)
    before = os.listdir()
    with Scratch() as scratch:
        if found := attempt(find_submissions, ["class.zip"], FileTree(scratch), located=False):
            shown(*found.remarks, located=False)
            names = [submission.name for submission in found.submissions]
            assert all(names) and len(set(names)) == len(names), "each row needs a name of its own"
            assert all(each.missing or os.path.isfile(each.path) for each in found.submissions)
    assert os.listdir() == before


def check_member_names(data):
    check_archive(zipped(filter(None, split_lines(decode(data))[:12])))


def check_gradebook(data):
    sheet = attempt(Sheet, data, "marks.csv", located=False)
    headings = sheet.rows[0] if sheet and sheet.rows else []
    for heading in headings[:8]:
        if book := attempt(Gradebook, data, "marks.csv", heading.text):
            assert book.filled([])[0] == data
            filled, warnings = book.filled(GRADES)
            shown(*warnings, located=False)
            if encoding_of(filled) == encoding_of(data):  # a mark may replace the one byte that told it
                assert len(Sheet(filled, "marks.csv").rows) == len(sheet.rows), "a mark changed the rows"


def check_names(data):
    """As the file of names, and then as the names of submissions."""
    grades = [
        named(name, 1) for name in split_lines(decode(data))[:12] if name.strip("/") and "\0" not in name
    ]
    for names, own in ((attempt(Names, data, "names.csv", located=False), GRADES), (None, grades)):
        filled, warnings = Gradebook(EXPORT, "marks.csv", "Lab", names).filled(own)
        shown(*warnings, located=False)
        assert filled != EXPORT or warnings or not own, "a mark was left out without a word"
        assert [row[:3] for row in csv.reader(io.StringIO(filled.decode()))][2:] == [
            ["One", "11", "one"],
            ["Two", "12", "two@a.edu"],
        ]
