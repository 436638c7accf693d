import re
import shutil

import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.io.recording import ReadOptions
from neuroscan.store.database import writing
from neuroscan.store.filing.submission import without_file_names
from neuroscan.workflows import analyse, browse, rereading
from tests.io import writers
from tests.io.test_companions import NAMING, OWN, beside_neighbour, split_fif
from tests.io.test_frames import smooth
from tests.store.helpers import PATIENT, PHYSICIAN, pdf_text


def stored(path):
    request = analyse.Request(path=path, file_name=path.name, patient=PATIENT, plan=Plan(kind=Kind.SCAN))
    return browse.get_record(PHYSICIAN, analyse.submit(PHYSICIAN, request, later=True)[0])


@pytest.mark.parametrize("zipped", [False, True])
def test_a_record_keeps_the_doubt_about_its_samples_though_it_holds_only_its_own_files(tmp_path, zipped):
    path = beside_neighbour(writers.persyst, tmp_path / "in")
    if zipped:
        path = tmp_path / shutil.make_archive(tmp_path / "ward", "zip", path.parent) / path.name
    record = stored(path)
    assert [file.original_name for file in record.files] == ["p02.lay", "p02.dat"]
    assert sum("names [other name].dat for its samples, but p02.dat" in warning for warning in record.warnings) == 1
    writers.assert_holds(browse.recording_of(record), OWN)


@pytest.mark.parametrize("write", [*NAMING, split_fif])
def test_a_record_that_was_read_from_a_neighbours_files_says_so_without_their_name(tmp_path, write):
    main = beside_neighbour(write, tmp_path / "in")
    for file in set(main.parent.glob("p02*")) - {main}:
        file.unlink()
    said = " ".join(stored(main).warnings)
    assert "may be another patient's" in said and main.name in said
    assert not re.search(r"\brec[._]", said)


def test_a_moved_record_forgets_the_names_of_a_fifs_parts(tmp_path):
    submission = stored(beside_neighbour(split_fif, tmp_path / "in")).submission
    assert "p02_raw-1.fif" in submission.warnings[0]
    assert "p02" not in " ".join(without_file_names(submission, 1).warnings)


def test_a_corrected_unit_keeps_the_doubt_and_brings_no_name_back(tmp_path):
    main = beside_neighbour(writers.persyst, tmp_path / "in")
    main.with_suffix(".dat").unlink()
    with main.with_name("rec.dat").open("ab") as file:
        file.write(b"\0")
    record = stored(main)
    doubt, cut_short = record.submission.warnings
    assert "belongs to [other name].lay" in doubt and cut_short.startswith("[other name].dat is cut short")
    with writing() as connection:
        analyse.note_failure(connection, PHYSICIAN.name, record.id, RuntimeError())
    rereading.correct(PHYSICIAN, record.id, None, "uV")
    assert browse.get_record(PHYSICIAN, record.id).warnings == record.warnings


def test_the_command_names_the_neighbour_and_the_report_does_not(cli, tmp_path):
    main = beside_neighbour(lambda folder, data: writers.eeglab(folder, np.tile(data, 2)), tmp_path / "in")
    told = cli("analyse", main, "--patient-id", "P1", "--report", tmp_path / "a.pdf").stderr
    assert told.count("p02.set names") == 1 and "p02.set names rec.fdt" in told
    printed = pdf_text((tmp_path / "a.pdf").read_bytes())
    assert "p02.set names [other name].fdt" in printed and "rec.fdt" not in printed


def test_the_reader_is_told_of_a_records_samples_that_would_be_refused_today(tmp_path):
    path = writers.eeglab(tmp_path)
    (tmp_path / "rec.fdt").write_bytes(smooth(5, 2000).T.astype("<f4").tobytes())
    as_before = Plan(kind=Kind.SCAN, read=ReadOptions(stored=True))
    request = analyse.Request(path=path, file_name=path.name, patient=PATIENT, plan=as_before)
    record = browse.get_record(PHYSICIAN, analyse.submit(PHYSICIAN, request, later=True)[0])
    (warning,) = browse.file_warnings(record, browse.recording_of(record))
    assert "The traces are mixed up" in warning


@pytest.mark.parametrize("write", NAMING)
def test_samples_that_two_renamed_headers_name_are_doubted(tmp_path, write):
    first = write(tmp_path)
    main = first.rename(first.with_stem("p02"))
    assert "another patient's" not in " ".join(neuroscan.read(main).warnings)
    other = shutil.copyfile(main, main.with_stem("p03"))
    assert f"which both {main.name} and {other.name} name" in " ".join(neuroscan.read(main).warnings)
    said = " ".join(stored(main).warnings)
    assert "may be another patient's" in said and "p03" not in said


def naming_others(folder):
    main = writers.brainvision(folder)
    main.write_text(main.read_text().replace("rec.", "OTHER."))
    return main


def test_missing_markers_are_not_called_by_another_recordings_name(tmp_path):
    main = naming_others(tmp_path)
    main.with_suffix(".vmrk").unlink()
    assert stored(main).warnings == ("rec.vmrk is missing, so its markers, pauses and start are unknown.",)


def test_a_name_that_only_the_header_has_stays_out_of_a_corrected_record(tmp_path):
    main = naming_others(tmp_path)
    main.with_suffix(".eeg").rename(main.with_suffix(".dat"))
    record = stored(main)
    assert "[other name].eeg is missing" in record.warnings[0]
    with writing() as connection:
        analyse.note_failure(connection, PHYSICIAN.name, record.id, RuntimeError())
    rereading.correct(PHYSICIAN, record.id, None, "uV")
    assert browse.get_record(PHYSICIAN, record.id).warnings == record.warnings


def test_the_reader_is_told_of_doubtful_values_without_another_recordings_name(tmp_path):
    main, values = naming_others(tmp_path), smooth(5, 4000)
    main.with_suffix(".eeg").unlink()
    (tmp_path / "OTHER.eeg").write_bytes((values / values.std() * 60).T.astype("<i2").tobytes())
    record = stored(main)
    (warning,) = browse.file_warnings(record, browse.recording_of(record))
    assert warning.startswith("The values in [other name].eeg look like 5 channels")
