import json
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit

import neuroscan
from neuroscan.catalog import library
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.spans import Span
from neuroscan.io.reader import open_recording
from neuroscan.training.datasets.scalp import LabelledFile, find_labelled
from neuroscan.training.detector import runs
from neuroscan.training.detector.answers import Answer
from neuroscan.training.detector.calibration import calibrate, false_alarms, ordinary_time
from neuroscan.training.detector.clips import clips_of
from neuroscan.training.detector.examples import ExampleMaker
from neuroscan.training.detector.joining import joined
from neuroscan.training.detector.scoring import figures


def test_chbmit_summaries_and_bids_folders_are_read(scalp_folder):
    found = {file.person: file.seizures for file in find_labelled(scalp_folder)}
    assert found == {f"chb0{n}": (Span(10, 30),) for n in range(1, 7)} | {
        "01": (),
        "02": (),
    }


def test_nobody_is_on_both_sides_of_a_split(tmp_path):
    files = [
        LabelledFile(tmp_path / f"{n}", name, f"{name}/{n % 5}", (Span(0, 1),)) for name in "ab" for n in range(15)
    ]
    plan = runs.design(files, 4, 1, 0)
    for run in plan.folds + plan.across:
        assert not {file.person for file in run.train} & {file.person for file in run.test}
    assert sum(len(run.test) for run in plan.folds) == 30
    assert [{file.dataset for file in run.train} for run in plan.across] == [{"b"}, {"a"}]


def test_a_person_in_two_folders_stays_on_one_side(tmp_path):
    for folder in ("2023", "2024"):
        for person in "abcd":
            stem = tmp_path / folder / f"sub-{person}" / f"sub-{person}_run-{folder}"
            stem.parent.mkdir(parents=True)
            stem.with_name(f"{stem.name}_eeg.edf").touch()
            stem.with_name(f"{stem.name}_events.tsv").write_text("onset\tduration\teventType\n0\t9\tsz\n")
    for run in runs.design(find_labelled(tmp_path), 2, 1, 0).folds:
        assert len(run.test) == 4
        assert not {file.path.parent.name for file in run.train} & {file.path.parent.name for file in run.test}


def test_position_in_an_example_does_not_give_its_label_away(scalp_folder):
    clips = [clip for file in find_labelled(scalp_folder) for clip in clips_of(file)]
    maker = ExampleMaker(clips, np.random.default_rng(0))
    shares = np.mean([maker.example(60 * 64)[2][20 * 64 : 40 * 64] for _ in range(500)], axis=0)
    assert shares.min() > 0.12
    assert abs(shares[:320].mean() - shares[-320:].mean()) < 0.06


def answer(dataset, truth, probability):
    seizures = (Span(0, 1),) if truth.any() else ()
    return Answer(LabelledFile(Path(dataset), dataset, dataset, seizures), "whole", truth, probability)


def test_thresholds_go_by_the_rate_in_seizure_free_people_and_not_by_postictal_minutes():
    day = np.full(86400, 0.01, np.float32)
    for number, height in enumerate(expit(np.linspace(2, 8, 40))):
        day[1000 * number : 1000 * number + 5] = height
    truth, patient = np.arange(4000) < 2000, np.full(4000, 0.95, np.float32)
    patient[2400:] = 0.01
    answers = [answer("volunteers", np.zeros(86400, bool), day), answer("patients", truth, patient)]
    calibration = calibrate(answers)
    ordinary = ordinary_time([calibration.applied(one) for one in answers])
    assert list(ordinary) == ["volunteers"]
    rates = [false_alarms(ordinary, threshold)[0] for threshold in calibration.thresholds.values()]
    assert rates[:2] == pytest.approx([24, 6], abs=1) and rates[2] <= 2


def test_a_joined_clip_keeps_its_seizure_and_gains_the_persons_background(scalp_folder):
    files = find_labelled(scalp_folder)
    recording, truth = joined(files[0], files)
    assert (recording.span_s, np.flatnonzero(truth)[[0, -1]].tolist()) == (350, [250, 269])
    moved = recording.read(0, 250, 270) - open_recording(files[0].path).read(0, 10, 30)
    assert moved.std() < 1e-3


def test_figures_match_a_hand_count():
    truth, probability = np.zeros(3660, bool), np.zeros(3660, np.float32)
    truth[100:130] = truth[1000:1030] = True
    probability[110:140] = probability[2000:2026] = 0.9
    row = figures([(answer("a", truth, probability), dict.fromkeys(OperatingPoint, 0.5))], "test", "line length")[0]
    assert (row.seizures, row.found, row.false_events, row.false_per_hour, row.flagged_share) == (
        2,
        1,
        1,
        1,
        0.01,
    )
    assert (row.szcore_sensitivity, row.szcore_precision, row.szcore_f1) == (0.5, 0.5, 0.5)
    assert (row.onset_error_s, row.covered_share) == (10, pytest.approx(1 / 3, abs=1e-4))


@pytest.mark.slow
def test_a_tiny_detector_learns_is_measured_on_unseen_people_and_is_used(
    cli, home, monkeypatch, long_seizures_folder, scalp_file
):
    from neuroscan.training.detector import fit

    # With brief seizures, or at the full rate in so few steps, a network may settle on never saying "seizure".
    monkeypatch.setattr(fit, "PEAK_LEARNING_RATE", 1e-3)
    # Making the examples takes longer than learning from them.
    monkeypatch.setattr(fit, "_EXAMPLES_A_STEP", 1)
    data, folds, steps, seed = long_seizures_folder, 2, 150, 3
    options = ["--data", data, "--folds", folds, "--steps", steps, "--seed", seed, "--jobs", 1]
    assert cli("train", *options).status == 0

    # Calibration can turn any leaning of an untrained network into good figures, so its own answers come first.
    for fold in runs.design(find_labelled(data), folds, steps, seed).folds:
        for unseen in (one for one in fold.answers() if one.view == "whole"):
            assert np.median(unseen.probability[~unseen.truth]) < 0.1
            if unseen.file.seizures:
                assert np.median(unseen.probability[unseen.truth]) > 0.5

    card = library.read_entry(home / "Models", "Scan/detector.keras").card
    pooled = [row for row in card.metrics if (row.evaluation, row.dataset) == ("cross-validation over people", "all")]
    assert [(row.detector, row.seizures) for row in pooled] == [
        (detector, 6) for detector in ("network", "line length", "previous detector") for _ in range(3)
    ]
    assert card.reads_usual_state and set(card.curves) == {"network", "line length", "previous detector"}
    assert pooled[0].auroc > 0.95
    assert [(row.found, row.false_events) for row in pooled[:3]] == [(6, 0)] * 3

    monkeypatch.setattr(fit, "fit_detector", None)
    assert len(json.loads(cli("evaluate", "--cross-validate", *options, "--json").stdout)) == len(card.metrics)
    assert json.loads(cli("evaluate", "--data", data, "--json").stdout)[0]["seizures"] == 6
    cli("analyse", scalp_file, "--patient-id", "A")
    assert json.loads(cli("records", "--json").stdout)[0]["model_sha256"] == card.sha256
    edges = [
        (event.span.start_s, event.span.stop_s) for event in neuroscan.scan(open_recording(scalp_file)).summary.events
    ]
    assert edges == [pytest.approx((20, 45), abs=5)]
