"""A recording that is deleted from the data folder, before its record is opened or while it is."""

import json

import pytest

from neuroscan.ui.reader.routes import HANDLERS
from neuroscan.workflows import browse
from tests.signals import scalp
from tests.store.helpers import PHYSICIAN, store_scan, store_segment
from tests.ui.driver import errors, page, press
from tests.ui.server.test_access import ask

MISSING = "recording of record 1 is missing"
VIEW = {"montage": "As recorded", "filters": {"low_cut_hz": 0.5, "high_cut_hz": 35, "notch_hz": 50}}
SPAN = {"start_s": 30, "stop_s": 30.2}
NEED_THE_SIGNAL = {
    "/block/0": VIEW,
    "/trends": {"start_s": 0, "stop_s": 50},
    "/similar": {"kind": "spike", "span": SPAN, "channels": ["T7"], "view": VIEW},
    "/clip": {"start_s": 30, "stop_s": 40},
    "/command": {"type": "keep_page", "page": {"span": {"start_s": 0, "stop_s": 10}} | VIEW},
}


def delete_recording():
    max((file.path for file in browse.get_record(PHYSICIAN, 1).files), key=lambda path: path.stat().st_size).unlink()


def brainvision_scalp(folder):
    labels, data = scalp(60)
    channels = "".join(f"Ch{number}={label},,1,uV\n" for number, label in enumerate(labels, 1))
    (folder / "eeg.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=eeg.eeg\nDataFormat=BINARY\n"
        f"DataOrientation=MULTIPLEXED\nNumberOfChannels={len(labels)}\nSamplingInterval={1e6 / 256}\n"
        f"[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n{channels}"
    )
    data.T.astype("<f4").tofile(folder / "eeg.eeg")
    return folder / "eeg.vhdr"


@pytest.mark.parametrize("was_open", [False, True], ids=["closed", "open"])
@pytest.mark.parametrize("format", ["EDF", "BrainVision"])
def test_each_of_the_readers_routes_answers_or_says_that_it_is_missing(scalp_file, tmp_path, format, was_open):
    store_scan(scalp_file if format == "EDF" else brainvision_scalp(tmp_path))
    if was_open:
        assert ask("/api/reader/1/opening").is_success
    delete_recording()
    for method, route, _ in HANDLERS:
        path = route.partition("{")[0] + ("0" if "{" in route else "")
        answer = ask(f"/api/reader/1{path}", method, json.dumps(NEED_THE_SIGNAL.get(path)))
        assert answer.status_code in (200, 400), path
        if path in NEED_THE_SIGNAL:
            assert MISSING in answer.text, path


@pytest.mark.parametrize("was_open", [False, True], ids=["closed", "open"])
@pytest.mark.parametrize("store", [store_scan, store_segment])
def test_the_report_says_that_it_is_missing(scalp_file, store, was_open):
    store(scalp_file)
    app = page("review", record="1", view="report") if was_open else None
    delete_recording()
    app = press(app, "Draft report") if app else page("review", record="1", view="report")
    assert errors(app) and all(MISSING in error for error in errors(app))


def test_each_export_of_the_signal_says_that_it_is_missing(scalp_file):
    store_scan(scalp_file)
    app = page("review", record="1", view="details")
    delete_recording()
    for button in ("Original file", "EDF+ with annotations", "Anonymised EDF+"):
        (error,) = errors(press(app, button))
        assert MISSING in error


@pytest.mark.parametrize("store", [store_scan, store_segment])
def test_no_other_page_meets_an_unexpected_error(scalp_file, store):
    store(scalp_file)
    delete_recording()
    for name in ("home", "records", "patient", "review", "audit"):
        assert all(MISSING in error for error in errors(page(name, record="1"))), name
