"""The commands that take many recordings: their loop, and a scan's BIDS derivative."""

import json
import shutil

import mne
import mne_bids
import numpy as np
import pytest

from tests.io.bids_sets import STEM, data_set, write_channels
from tests.signals import scalp, write_edf

RESULTS = f"{STEM}_desc-neuroscan"


@pytest.fixture
def ward(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "ward/a.edf", *scalp(20, ()))
    (tmp_path / "ward/b.edf").write_bytes((tmp_path / "ward/a.edf").read_bytes()[:300])
    shutil.copy(tmp_path / "ward/a.edf", tmp_path / "ward/c.edf")
    (tmp_path / "ward/notes.md").write_text("Synthetic.")


@pytest.mark.parametrize("command", ["background", "spikes", "patterns"])
def test_a_folder_gives_a_line_for_each_recording_and_a_bad_one_stops_none(cli, ward, command):
    outcome = cli(command, "ward", "--json")
    first, failed, last = map(json.loads, outcome.stdout.splitlines())
    assert first == json.loads(cli(command, "ward/a.edf", "--json").stdout)
    assert (outcome.status, last["file"], failed["file"], list(failed)) == (
        2,
        "ward/c.edf",
        "ward/b.edf",
        ["file", "error"],
    )
    assert f"ward/b.edf: {failed['error']}\n" in outcome.stderr
    assert outcome.stderr.endswith("1 side file not analysed (notes.md)\n1 of 3 files failed\n")


def test_a_background_is_headed_by_its_file_only_among_several(cli, ward):
    alone, together = cli("background", "ward/a.edf"), cli("background", "ward/a.edf", "ward/c.edf")
    assert (together.status, together.stdout) == (0, f"ward/a.edf:\n{alone.stdout}ward/c.edf:\n{alone.stdout}")


def test_one_file_is_refused_in_one_line_and_so_is_a_wrong_option(cli, ward):
    for arguments in (["ward/b.edf"], ["absent.edf"], ["ward", "--map", "C3"]):
        outcome = cli("spikes", *arguments, "--json")
        assert (outcome.status, outcome.stdout, outcome.stderr.count("\n")) == (2, "", 1)


def test_a_zip_is_searched_or_its_members_are_named(cli, ward):
    shutil.make_archive("ward", "zip", "ward")
    for arguments, names in ((["ward.zip"], "abc"), (["ward.zip/c.edf", "ward.zip/a.edf"], "ca")):
        lines = list(map(json.loads, cli("spikes", *arguments, "--json").stdout.splitlines()))
        assert [(line["file"], "error" in line) for line in lines] == [(f"ward.zip/{n}.edf", n == "b") for n in names]


def scalp_set(root, seizures=(), **options):
    return data_set(root, *scalp(60, seizures), rate_hz=256, **options)


def test_mne_bids_finds_and_reads_the_derivative_of_a_data_set_that_it_wrote(cli, tmp_path):
    labels, data = scalp(60, ((20, 45, "T7"),))
    data = np.where(np.arange(data.shape[1]) < 54 * 256, data, 0)
    raw = mne.io.RawArray(data * 1e-6, mne.create_info(labels, 256, ["eeg"] * 19 + ["ecg"]), verbose="error")
    raw.info["bads"] = [labels[0]]
    place = mne_bids.BIDSPath("01", "a", "rest", datatype="eeg", root=tmp_path / "set")
    mne_bids.write_raw_bids(raw, place, format="BrainVision", allow_preload=True, verbose="error")
    write_edf(tmp_path / "set/sourcedata/original.edf", labels, data)
    out = tmp_path / "set/derivatives/neuroscan"
    assert cli("scan", tmp_path / "set", "--out", out, "--bids").status == 0

    (found,) = mne_bids.find_matching_paths(out, descriptions="neuroscan", suffixes="events", extensions=".tsv")
    assert found.fpath == out / f"{RESULTS}_events.tsv"
    events = mne_bids.events_file_to_annotation_kwargs(found.fpath, verbose="error")
    assert events["description"].tolist() == ["seizure", "BAD_not_analysed"]
    assert abs(events["onset"][0] - 20) < 5 and events["onset"][1] + events["duration"][1] == 60
    sidecar = json.loads((out / f"{RESULTS}_events.json").read_text())
    assert ["Description", *found.fpath.read_text().split("\n")[0].split("\t"), "NeuroScan"] == list(sidecar)
    assert "marked as bad" in sidecar["NeuroScan"]["ChannelsLeftOut"].values()
    description = json.loads((out / "dataset_description.json").read_text())
    assert (description["DatasetType"], description["GeneratedBy"][0]["Name"]) == ("derivative", "NeuroScan")
    assert "finished earlier" in cli("scan", tmp_path / "set", "--out", out, "--bids").stdout


def test_a_channel_that_is_marked_bad_after_a_scan_leads_no_event_in_the_next(cli, tmp_path):
    path, table = scalp_set(tmp_path / "set", ((20, 45, "T7"),)), tmp_path / "out/sub-01_ses-a_task-rest_events.tsv"
    cli("scan", path, "--out", tmp_path / "out")
    assert "T7" in table.read_text()
    labels = scalp(60, ())[0]
    write_channels(tmp_path / f"set/{STEM}_channels.tsv", labels, bad=[n for n in labels if "T3" in n or "T7" in n])
    assert "and so not scanned" in cli("scan", path, "--out", tmp_path / "out").stderr
    assert "T7" not in table.read_text()


def test_no_subject_is_made_up_and_namesakes_do_not_share_results(cli, tmp_path):
    paths = [data_set(tmp_path / "one"), data_set(tmp_path / "two"), data_set(tmp_path / "three", stem="bed1")]
    outcome = cli("scan", *paths, "--out", tmp_path / "out", "--bids")
    assert (outcome.status, outcome.stderr.count("the same BIDS name")) == (2, 2)
    assert "bed1_eeg.edf: its name is not a BIDS name" in outcome.stderr
    assert not list((tmp_path / "out").rglob("*.tsv"))


def test_a_raw_data_set_is_never_made_a_derivative(cli, tmp_path):
    path, description = data_set(tmp_path), tmp_path / "dataset_description.json"
    description.write_text('{"Name": "Synthetic"}')
    outcome = cli("scan", path, "--out", tmp_path, "--bids")
    assert (outcome.status, description.read_text()) == (2, '{"Name": "Synthetic"}')
    assert "is another BIDS data set" in outcome.stderr


@pytest.mark.parametrize(
    ("label", "maps", "is_used"),
    [
        ("EEG T3-REF", ["EEG T3-REF=T7"], True),
        ("X1", ["X1=T7", "X1=X1"], True),
        ("X1", ["X1=T7"], False),
        ("X1", ["X1=eeg"], False),
    ],
)
def test_only_a_mapping_to_itself_takes_a_bad_channel_back(cli, tmp_path, label, maps, is_used):
    path = data_set(tmp_path, ["Fp1", label, "C4", "O2"], bad=[label])
    channel = json.loads(cli("info", path, "--json", *(f"--map={entry}" for entry in maps)).stdout)["channels"][1]
    assert (channel["quality"] != "marked as bad") == is_used
    assert not is_used or channel["electrodes"] == "T7"


def test_only_a_data_sets_own_side_folders_are_passed_over(cli, tmp_path):
    study = tmp_path / "home/code/study"
    scalp_set(study)
    scalp_set(study / "derivatives/clean", stem="sub-02/eeg/sub-02_task-rest")
    for searched, subject in ((tmp_path / "home", "sub-01"), (study / "derivatives/clean", "sub-02")):
        out = tmp_path / f"out-{subject}"
        assert cli("scan", searched, "--out", out, "--bids").status == 0
        assert [folder.name for folder in out.glob("sub-*")] == [subject]
