import io
import struct
import tempfile
import unicodedata
import zipfile
import zlib

import pytest

import neuroscan
from neuroscan.errors import UnreadableFileError
from neuroscan.io.folders.search import Role, search
from neuroscan.io.folders.uploads import receive, sort_uploads
from tests.io import writers
from tests.io.writers import DATA, assert_holds


@pytest.fixture(scope="module")
def edf(tmp_path_factory):
    return writers.edf(tmp_path_factory.mktemp("edf")).read_bytes()


@pytest.fixture(scope="module")
def other_edf(tmp_path_factory):
    return writers.edf(tmp_path_factory.mktemp("other"), -DATA).read_bytes()


def zipped(folder, files, *, extra=b"", flags=None, methods=None):
    """`files` go by the bytes of their names, none of which is marked as UTF-8."""
    body = index = b""
    for name, content in files.items():
        kind = (flags or {}).get(name, 0), (methods or {}).get(name, 0)
        fields = struct.pack(
            "<3H4x3I2H", 20, *kind, zlib.crc32(content), len(content), len(content), len(name), len(extra)
        )
        index += b"PK\1\2\x14\0" + fields + struct.pack("<10xI", len(body)) + name + extra
        body += b"PK\3\4" + fields + name + extra + content
    end = b"PK\5\6" + struct.pack("<4x2H2I2x", len(files), len(files), len(index), len(body))
    (folder / "ward.zip").write_bytes(body + index + end)
    return folder / "ward.zip"


def recordings_in(path):
    return [found.path.relative_to(path).as_posix() for found in search([path.parent]) if found.role is Role.RECORDING]


def uploaded(path):
    return sort_uploads([receive(path.name, io.BytesIO(path.read_bytes()), path.parent / ".uploads")])


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8", "Müller/Søren.edf"),
        ("cp437", "Müller/José.edf"),
        ("cp850", "André/SørensenÅse été.edf"),
        ("cp1252", "Müller.edf"),
        ("cp866", "Иванов/ЭЭГ №2.edf"),
        ("cp932", "脳波記録表.edf"),
        ("cp932", "脳波/山田_てんかん.edf"),
        ("gbk", "脑电图/张三.edf"),
        ("gbk", "李明.edf"),
        ("cp949", "뇌파/김민수.edf"),
        ("cp950", "腦波/許功.edf"),
    ],
)
def test_names_keep_their_letters_by_every_way_in(tmp_path, edf, encoding, name):
    path = zipped(tmp_path, {name.replace("/", "\\").encode(encoding): edf})
    assert recordings_in(path) == [name]
    (upload,) = uploaded(path)
    assert upload.name == name.split("/")[-1]
    for way_in in (path, path / name, upload.found.path):
        assert_holds(neuroscan.read(way_in))


def test_a_name_that_is_asked_for_shows_a_code_page_that_cannot_be_guessed(tmp_path, edf, other_edf):
    path = zipped(tmp_path, {"Łukasz.edf".encode("cp852"): other_edf, "Paweł.edf".encode("cp852"): edf})
    recording = neuroscan.read(path / "Paweł.edf")
    assert_holds(recording)
    assert recording.files[0].name == "Paweł.edf"


def test_an_archive_from_macos_has_only_its_own_files_under_either_form_of_accent(tmp_path, edf, other_edf):
    apart = unicodedata.normalize("NFD", "Müller 3:2.edf")
    files = {apart: edf, "b.edf": other_edf, f"__MACOSX/._{apart}": b"\0\5\x16\7", "._b.edf": b"\0\5\x16\7"}
    path = zipped(tmp_path, {name.encode(): content for name, content in files.items()})
    assert [found.path.name for found in search([path])] == ["Müller 3:2.edf", "b.edf"]
    for name in ("Müller 3:2.edf", apart, zipfile.ZipFile(io.BytesIO(path.read_bytes())).namelist()[0]):
        assert_holds(neuroscan.read(path / name))


@pytest.mark.parametrize(("made_for", "name"), [(b"??.edf", "Ωμ.edf"), (b"renamed.edf", "??.edf")])
def test_the_unicode_path_field_counts_if_it_was_made_for_that_name(tmp_path, edf, made_for, name):
    field = struct.pack("<BI", 1, zlib.crc32(made_for)) + "Ωμ.edf".encode()
    extra = struct.pack("<HH2xHH", 0x5455, 2, 0x7075, len(field)) + field
    assert recordings_in(zipped(tmp_path, {b"??.edf": edf}, extra=extra)) == [name]


def test_folders_and_files_may_be_named_with_either_slash(tmp_path, edf, other_edf):
    files = {b"export\\march\\": b"", b"export": b"", b"export\\a.edf": other_edf, b"export\\march\\b\\rec.edf": edf}
    path = zipped(tmp_path, files)
    for asked in ("/export/march/b/rec.edf", "/export\\march\\b\\rec.edf", "\\export\\march\\b\\REC.EDF"):
        assert_holds(neuroscan.read(f"{path}{asked}"))
    with pytest.raises(UnreadableFileError, match=r"no file rec\.edf; it holds export/a\.edf, export/march/b/rec\.edf"):
        neuroscan.read(path / "rec.edf")


def test_names_that_differ_only_in_case_are_never_confused(tmp_path, edf, other_edf):
    path = zipped(tmp_path, {b"ab.edf": other_edf, b"AB.edf": edf})
    assert_holds(neuroscan.read(path / "AB.edf"))
    with pytest.raises(UnreadableFileError, match="no file Ab"):
        neuroscan.read(path / "Ab.edf")


def test_a_file_of_an_archive_may_be_given_to_a_scan(tmp_path, edf):
    path = zipped(tmp_path, {"Müller.edf".encode(): edf, b"b.edf": edf})
    (found,) = search([path / "Müller.edf"])
    assert (found.role, found.path, found.files) == (Role.RECORDING, path / "Müller.edf", (path,))


@pytest.mark.parametrize(
    ("samples", "in_archive", "in_header"),
    [("Müller.eeg", "cp850", "cp1252"), ("Mu\u0308ller.eeg", "utf-8", "utf-8"), ("脳波表.eeg", "cp932", "utf-8")],
)
def test_a_header_finds_a_companion_that_it_names_in_another_code_page(tmp_path, samples, in_archive, in_header):
    (tmp_path / ".in").mkdir()
    header = writers.brainvision(tmp_path / ".in", data_file=samples, encoding=in_header)
    files = {
        file.name.replace("rec.eeg", samples).encode(in_archive): file.read_bytes() for file in header.parent.iterdir()
    }
    path = zipped(tmp_path, files)
    (upload,) = uploaded(path)
    for way_in in (path, path / "rec.vhdr", path / samples, upload.found.path):
        assert_holds(neuroscan.read(way_in))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"methods": {b"b.edf": 9}}, r"b\.edf .*Deflate64"),
        ({"flags": {b"b.edf": 1}}, r"b\.edf .*encrypted with a password"),
    ],
)
def test_a_file_that_cannot_be_unpacked_is_named_with_the_cause(tmp_path, edf, fault, cause):
    path = zipped(tmp_path, {b"a.edf": edf, b"b.edf": edf}, **fault)
    for way_in in (path, path / "b.edf"):
        with pytest.raises(UnreadableFileError, match=cause):
            neuroscan.read(way_in)
    assert [entry.found.role for entry in uploaded(path)] == [Role.UNREADABLE]
    assert_holds(neuroscan.read(path / "a.edf"))


def test_a_file_and_a_folder_of_one_name_are_refused(tmp_path, edf):
    with pytest.raises(UnreadableFileError, match="same name"):
        neuroscan.read(zipped(tmp_path, {b"a": edf, b"a/b/c.edf": edf}))


@pytest.mark.parametrize("name", ["表\\..\\..\\out.edf", "\\out.edf", "a\\.. \\.. \\out.edf", "C:out.edf"])
@pytest.mark.parametrize("in_field", [False, True])
def test_no_spelling_leads_out_of_the_scratch_folder(tmp_path, monkeypatch, edf, name, in_field):
    (scratch := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    field = struct.pack("<BI", 1, zlib.crc32(b"a.edf")) + name.encode()
    extra = struct.pack("<HH", 0x7075, len(field)) + field if in_field else b""
    path = zipped(tmp_path, {b"a.edf" if in_field else name.encode("cp932"): edf}, extra=extra)
    for way_in in (path, f"{path}/{name}"):
        with pytest.raises(UnreadableFileError, match="outside the archive"):
            neuroscan.read(way_in)
    assert not list(tmp_path.rglob("*.edf"))


def test_what_the_system_put_in_a_folder_is_not_remarked_on(tmp_path, edf):
    own = dict.fromkeys([b"ward/.DS_Store", b"ward\\Thumbs.db", b"Desktop.ini"], b"\0\1")
    zipped(tmp_path, {b"ward/a.edf": edf, b"ward/letter.pdf": b"%PDF-1.4\0"} | own)
    assert sorted(found.path.name for found in search([tmp_path])) == ["a.edf", "letter.pdf"]
