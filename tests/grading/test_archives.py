import gzip
import io
import os
import tarfile
import zipfile

import pytest

from avm.grading import archives
from tests.grading.programs import DOUBLE, SPEC, found, grade, graded, search, tarred, zipped


def with_flags(packed, flags):
    """A zip file of one member, with other flags: 1 says that it is encrypted."""
    data = bytearray(packed)
    data[6] = data[data.rindex(b"PK\1\2") + 8] = flags
    return bytes(data)


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)} if depth > 1 else {"p.asm": DOUBLE})


HUGE = 1 << 31


def with_a_huge_file(name, others):
    """A zip file that says so in its directory, which is all that should be read of that file."""
    packed = io.BytesIO(zipped({name: DOUBLE} | others))
    with zipfile.ZipFile(packed, "a") as archive:
        archive.getinfo(name).file_size = HUGE
        archive.comment = b"changed"  # so that the directory is written again
    return packed.getvalue()


def test_a_program_inside_an_archive_gets_its_marks(files):
    work = {"hw/p.asm": DOUBLE, "hw/report.pdf": "%PDF"}
    packed = {"a.zip": zipped(work), "b.tar": tarred(work, "w"), "c.TGZ": tarred(work), "d/w.zip": nested(3)}
    packed |= {
        "e.tar.xz": tarred(work, "w:xz"),
        "f.zip": tarred(work),
        "g.zip": zipped({"hw\\p.asm": DOUBLE}),
    }
    files({"tests.toml": SPEC} | {f"c/{name}": data for name, data in packed.items()})
    scores = {name: grade.score for name, grade in graded("c").items()}
    assert scores == {name.partition("/")[0]: 2 for name in packed}
    assert list(found(*(f"c/{name}" for name in scores))) == list(scores)
    assert found("c/a.zip") == {"a.zip": "c/a.zip/hw/p.asm"}


def test_a_packed_class_has_the_rows_of_its_folder(files):
    work = {"class/ann/p.asm": DOUBLE, "class/bo.asm": DOUBLE, "class/cy.zip": nested(1), "class/di/": ""}
    files(work | {"class.zip": zipped(work)})
    assert list(found("class.zip")) == list(found("class")) == ["ann", "bo.asm", "cy.zip", "di"]


def test_a_bad_archive_costs_only_its_owner(files):
    huge = tarfile.TarInfo("p.asm")
    huge.size = HUGE
    link = tarfile.TarInfo("p.asm")
    link.type, link.linkname = tarfile.SYMTYPE, str(files({"model.asm": DOUBLE}) / "model.asm")
    folder = tarfile.TarInfo("d")
    folder.type = tarfile.DIRTYPE
    zip_link = zipfile.ZipInfo("p.asm")
    zip_link.external_attr = 0o120777 << 16
    bad = {
        "cut.zip": (nested(1)[:40], "damaged"),
        "cut.tgz": (tarred({"p.asm": os.urandom(9000)})[:5000], "damaged"),
        "altered.zip": (zipped({"p.asm": DOUBLE}, zipfile.ZIP_STORED).replace(b"imul", b"iadd"), "damaged"),
        "locked.zip": (with_flags(nested(1), 1), "encrypted"),
        "huge.zip": (with_a_huge_file("p.asm", {}), "too large"),
        "huge.tar": (huge.tobuf() + bytes(1024), "too large"),
        "many.tgz": (gzip.compress(folder.tobuf() * 300_000, 1), "too large"),
        "nested.zip": (nested(4), "nested too deeply"),
        "deep.zip": (zipped({"d/" * 500 + "p.asm": DOUBLE}), "nested too deeply"),
        "link.tgz": (tarred({link: ""}), "a link"),
        "link.zip": (zipped({zip_link: link.linkname}), "a link"),
        "other.rar": (b"Rar!", "only zip and tar"),
    }
    download = {f"s_{n}_1{n}_{name}": data for n, (name, (data, _)) in enumerate(bad.items(), 10)}
    files({"d.zip": zipped(download | {"s_99_1_good.zip": nested(3)})})
    *others, good = search(["d.zip"]).submissions
    assert good.missing is None
    for submission, (name, (_, reason)) in zip(others, bad.items(), strict=True):
        assert submission.name.endswith(name) and reason in submission.missing


def test_a_bad_file_in_the_download_costs_only_its_owner(files):
    files({"d.zip": with_a_huge_file("a_1_1_p.asm", {"b_2_2_p.asm": DOUBLE})})
    assert found("d.zip") == {"a_1_1_p.asm": None, "b_2_2_p.asm": "d.zip/b_2_2_p.asm"}


def test_a_broken_download_is_an_error(files):
    files({"tests.toml": SPEC, "d.zip": nested(1)[:40]})
    done = grade("d.zip")
    assert (done.code, done.stdout) == (1, "") and "d.zip cannot be unpacked: it is damaged" in done.stderr


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_any_name_stays_inside_the_scratch_folder(files, pack):
    root = files({"a/b/scratch/": ""})
    names = ["../../up.asm", f"{root}/absolute.asm", "..\\back.asm", "é" * 300 + ".asm", "x", "x/under.asm"]
    files({"w.zip": pack(dict.fromkeys(names, DOUBLE))})
    archives.unpack("w.zip", str(root / "a/b/scratch"), archives.Room(0))
    programs = [*root.rglob("*.asm")]
    assert len(programs) == 4 and all(root / "a/b/scratch" in path.parents for path in programs)


@pytest.mark.parametrize("encoding", ["utf-8", "cp437", "cp850", "cp1252"])
def test_names_in_a_windows_code_page(files, encoding):
    name = "Étudiant Müller-Peña é.asm"
    stand_in = "#" * len(name.encode(encoding))
    files(
        {
            "c.zip": zipped({stand_in: DOUBLE, "b.asm": DOUBLE}).replace(
                stand_in.encode(), name.encode(encoding)
            )
        }
    )
    assert list(found("c.zip")) == ["b.asm", name]
