"""The one rule for companions, in every format and by every way in."""

import io
import shutil
import unicodedata

import numpy as np
import pytest

import neuroscan
from neuroscan.errors import UnreadableFileError
from neuroscan.io.folders.search import Role, search
from neuroscan.io.folders.uploads import receive, sort_uploads
from neuroscan.io.reader import open_files
from tests.io import writers
from tests.io.writers import DATA, assert_holds

OWN, OTHER = DATA, -DATA
NAMING = [writers.brainvision, writers.eeglab, writers.persyst]


def renamed(folder, stem):
    for file in list(folder.glob("rec*")):
        file.rename(folder / file.name.replace("rec", stem))


def beside_neighbour(write, folder):
    """Its files were renamed from rec to p02, and another patient's now have the old names."""
    folder.mkdir(exist_ok=True)
    main = write(folder, OWN)
    renamed(folder, "p02")
    write(folder, OTHER)
    return folder / main.name.replace("rec", "p02")


def split_fif(folder, data=DATA, name="rec_raw.fif", **options):
    raw = writers.raw_of(np.tile(data, 3))
    raw.save(folder / name, split_size=2**20 + 45_000, buffer_size_sec=5, verbose="error", **options)
    return folder / name


def names_both(recording):
    return any(" names rec" in warning and "but p02" in warning for warning in recording.warnings)


@pytest.mark.parametrize("write", [*NAMING, split_fif])
def test_the_file_named_like_the_header_goes_first_whichever_is_opened(tmp_path, write):
    main = beside_neighbour(write, tmp_path)
    own_files = sorted(tmp_path.glob("p02*"))
    for file in own_files:
        recording = neuroscan.read(file)
        np.testing.assert_allclose(recording.read(0, recording.span_s - 10), OWN[0], atol=0.06)
        assert (recording.files[0], sorted(recording.files)) == (main, own_files)
        assert names_both(recording)
    for file in tmp_path.glob("rec*"):
        recording = neuroscan.read(file)
        assert (recording.warnings, sorted(recording.files)) == ((), sorted(tmp_path.glob("rec*")))
    found = search([tmp_path])
    assert [sorted(entry.files) for entry in found if entry.role is not Role.COMPANION] == [
        own_files,
        sorted(tmp_path.glob("rec*")),
    ]


@pytest.mark.parametrize("write", NAMING)
def test_the_rule_and_its_warning_hold_in_a_zip_and_for_uploads(tmp_path, write):
    main = beside_neighbour(write, tmp_path / "in")
    archive = tmp_path / shutil.make_archive(tmp_path / "ward", "zip", main.parent)
    paths, batches = [archive / main.name], []
    for files in ([archive], sorted(main.parent.iterdir())):
        batches.append(sort_uploads([receive(file.name, io.BytesIO(file.read_bytes()), tmp_path) for file in files]))
        assert [entry.name for entry in batches[-1]] == [main.name, f"rec{main.suffix}"]
        paths.append(batches[-1][0].found.path)
    for path in paths:
        recording = neuroscan.read(path)
        assert_holds(recording, OWN)
        assert names_both(recording)


@pytest.mark.parametrize("write", [*NAMING, split_fif])
def test_a_neighbours_samples_are_never_read_without_a_word(tmp_path, write):
    main = beside_neighbour(write, tmp_path)
    for file in set(tmp_path.glob("p02*")) - {main}:
        file.unlink()
    warning = neuroscan.read(main).warnings[0]
    assert f"belongs to {main.name.replace('p02', 'rec')}" in warning and "another patient's" in warning


def test_a_neighbours_markers_are_not_put_on_a_renamed_recording(tmp_path):
    main = beside_neighbour(writers.brainvision, tmp_path)
    writers.brainvision(tmp_path, OTHER, markers=["Comment,seizure,401,1,0"])
    assert neuroscan.read(main).annotations == ()
    (tmp_path / "p02.vmrk").unlink()
    recording = neuroscan.read(main)
    assert (recording.annotations, recording.start) == ((), None)
    assert "rec.vmrk, which p02.vhdr names, belongs to another recording and was not read." in recording.warnings
    assert "p02.vmrk is missing" in recording.warnings[2]


def test_markers_stay_with_the_samples_that_were_passed_over_even_without_their_header(tmp_path):
    main = beside_neighbour(writers.brainvision, tmp_path)
    writers.brainvision(tmp_path, OTHER, markers=["Comment,seizure,401,1,0"]).unlink()
    (tmp_path / "p02.vmrk").unlink()
    recording = neuroscan.read(main)
    assert (recording.annotations, recording.start) == ((), None)
    assert "rec.vmrk, which p02.vhdr names, belongs to another recording and was not read." in recording.warnings


def test_a_neighbour_of_another_format_owns_its_samples_too(tmp_path):
    main = writers.persyst(tmp_path).rename(tmp_path / "p02.lay")
    writers.brainvision(tmp_path, OTHER, data_file="rec.dat")
    (tmp_path / "rec.eeg").replace(tmp_path / "rec.dat")
    assert "rec.dat, which p02.lay names but which belongs to rec.vhdr" in neuroscan.read(main).warnings[0]


@pytest.mark.parametrize("write", NAMING)
def test_a_header_that_alone_was_renamed_finds_its_samples_without_a_warning(tmp_path, write):
    main = write(tmp_path)
    recording = neuroscan.read(main.rename(main.with_stem("p02")))
    assert_holds(recording)
    assert recording.warnings == ()


@pytest.mark.parametrize("write", NAMING)
def test_a_record_that_was_stored_with_a_neighbours_samples_keeps_them(tmp_path, write):
    main = beside_neighbour(write, tmp_path)
    others = [file for file in tmp_path.glob("rec*") if file.suffix != main.suffix]
    assert_holds(open_files({file.name: file for file in (main, *others)}), OTHER)


@pytest.mark.parametrize("stated", ["D:\\study\\müller.{}", "/old/MÜLLER.{}", "C:müller.{}"])
@pytest.mark.parametrize(("write", "suffix"), list(zip(NAMING, ["eeg", "fdt", "dat"], strict=True)))
def test_case_accents_and_old_folders_in_a_name_do_not_matter(tmp_path, write, suffix, stated):
    main = write(tmp_path, data_file=stated.format(suffix))
    samples = (tmp_path / f"rec.{suffix}").rename(tmp_path / unicodedata.normalize("NFD", f"Müller.{suffix.upper()}"))
    for file in (main, samples):
        recording = neuroscan.read(file)
        assert_holds(recording)
        assert recording.warnings == ()


def test_a_file_of_the_headers_stem_and_another_suffix_comes_last_and_is_said(tmp_path):
    main = writers.brainvision(tmp_path, data_file="export.eeg")
    (tmp_path / "rec.eeg").rename(tmp_path / "export.eeg")
    writers.persyst(tmp_path, OTHER)
    assert_holds(neuroscan.read(main), OWN)
    (tmp_path / "export.eeg").unlink()
    assert "export.eeg is missing, so the samples were read from rec.dat" in neuroscan.read(main).warnings[0]


def test_names_that_differ_only_in_case_are_different_recordings(tmp_path):
    writers.persyst(tmp_path, OWN)
    renamed(tmp_path, "REC")
    writers.persyst(tmp_path, OTHER)
    if len(list(tmp_path.iterdir())) < 4:
        pytest.skip("this file system ignores case")
    for name, data in (("REC.lay", OWN), ("REC.dat", OWN), ("rec.dat", OTHER)):
        assert_holds(neuroscan.read(tmp_path / name), data)


@pytest.mark.parametrize(
    ("name", "naming", "rename"),
    [
        ("rec_raw.fif", "neuromag", lambda name: name.replace("rec", "p07")),
        ("rec_raw.fif", "neuromag", lambda name: name.replace(".fif", " (2).FIF")),
        ("rec_raw.fif", "neuromag", lambda name: name.replace("rec_raw.fif", "z.fif")),
        ("sub-01_eeg.fif", "bids", lambda name: name.replace("sub-01", "sub-07")),
    ],
)
def test_the_parts_of_a_fif_find_each_other_after_renaming(tmp_path, name, naming, rename):
    split_fif(tmp_path, name=name, split_naming=naming)
    parts = [file.rename(tmp_path / rename(file.name)) for file in sorted(tmp_path.iterdir())]
    assert len(parts) > 2
    for part in parts:
        recording = neuroscan.read(part)
        assert_holds(recording, np.tile(DATA, 3))
        assert recording.warnings == ()
    assert [entry.role for entry in search([tmp_path])].count(Role.RECORDING) == 1


def test_a_fif_that_lacks_a_part_says_so(tmp_path):
    first = split_fif(tmp_path)
    (tmp_path / "rec_raw-1.fif").unlink()
    with pytest.raises(UnreadableFileError, match=r"^rec_raw-1\.fif, which holds its later samples, is missing"):
        neuroscan.read(first)
    assert "later part of a split recording" in neuroscan.read(tmp_path / "rec_raw-2.fif").warnings[0]
