import json

import numpy as np
import pytest

from neuroscan.catalog import library
from neuroscan.dsp.transforms import Preprocessing, transform
from neuroscan.errors import InvalidOutputError
from neuroscan.networks import soussi_abidi
from neuroscan.networks.compact import front
from neuroscan.training import metrics
from neuroscan.training.fitting import Protocol, fit_batches, fit_epochs, keras, start_run
from neuroscan.training.segments.fit import CROP_SAMPLES
from tests.signals import noise

CELL = ["--preprocessing", "wavelet", "--architecture", "ann", "--experiment", "1", "--options", "both"]
PATH = "Wavelet_dec/ANN/Exp1/With_Options.keras"


@pytest.mark.slow
def test_training_is_seeded_resumable_and_its_model_is_used(cli, home, tmp_path, bonn_folder, scalp_folder):
    command = ["train", "--data", bonn_folder, *CELL, "--steps", 120, "--jobs", 1]
    assert "1 trained" in cli(*command, "--healthy", scalp_folder).stderr
    assert "0 trained and 1 finished earlier" in cli(*command).stderr
    cli(*command, "--out", tmp_path / "again")
    card, again = (library.read_entry(root, PATH).card for root in (home / "Models", tmp_path / "again"))
    assert (card.metrics.accuracy, card.metrics.confusion, card.selection_loss) == (
        1,
        [[4, 0], [0, 2]],
        again.selection_loss,
    )
    assert "volunteers" in (home / "Models" / "domain.json").read_text()
    answer = json.loads(cli("classify", bonn_folder / "S9.txt", *CELL, "--json").stdout)
    assert (answer["model_sha256"], answer["label"]) == (card.sha256, "seizure")


@pytest.mark.slow
def test_the_papers_size_trains_beside_the_models_in_use(cli, home, bonn_folder):
    assert cli("train", "--data", bonn_folder, *CELL, "--size", "paper", "--steps", 1, "--jobs", 1).status == 0
    assert library.read_entry(home / "paper-size", PATH).card.parameters == 4129 * 512 + 512 + 131_328 + 32_896 + 258
    assert not (home / "Models").exists()


@pytest.mark.parametrize(("family", "parameters"), [("ann", 2_262_787), ("cnn", 16_769_923), ("cnn-lstm", 74_563)])
def test_the_papers_networks_have_its_layer_sizes(family, parameters):
    assert soussi_abidi.build(family, 4097, 3, None).count_params() == parameters


def test_evaluate_measures_each_experiments_default(cli, bonn_folder, scalp_folder):
    rows = json.loads(cli("evaluate", "--data", bonn_folder, "--healthy", scalp_folder, "--json").stdout)
    assert [(row["experiment"], row["accuracy"]) for row in rows] == [(n, 1) for n in range(1, 7)]
    assert rows[0]["volunteers_called_abnormal"] == "0 of 19"


def test_a_folder_without_labels_is_refused(cli, tmp_path):
    assert "no labelled recordings" in cli("train", "--data", tmp_path).stderr


def test_a_stopped_fit_resumes_to_the_same_weights(tmp_path):
    data = noise((40, 5)).astype(np.float32), np.arange(40) % 2

    def fitted(epochs, checkpoint):
        start_run(0)
        model = keras.Sequential([keras.Input((5,)), keras.layers.Dense(2, activation="softmax")])
        history = fit_epochs(model, data, data, keras.optimizers.Adam(0.01), Protocol(epochs, 8, checkpoint=checkpoint))
        return [epoch.loss for epoch in history], model.get_weights()[0].tolist()

    fitted(2, tmp_path / "fit.npz")
    assert fitted(5, tmp_path / "fit.npz") == fitted(5, None)


@pytest.mark.parametrize("fit", [fit_epochs, fit_batches])
def test_a_fit_that_diverges_is_refused_and_gets_no_figures(fit):
    data = noise((40, 5)).astype(np.float32), np.ones((40, 1), np.float32)
    model = keras.Sequential([keras.Input((5,)), keras.layers.Dense(1)])
    optimizer, loss = keras.optimizers.SGD(1e20), keras.losses.mean_squared_error
    arguments = (
        (data, data, optimizer, Protocol(3, 8, loss=loss)) if fit is fit_epochs else ([data] * 5, optimizer, loss)
    )
    with pytest.raises(InvalidOutputError, match="diverged"):
        fit(model, *arguments)


def test_metrics_match_a_hand_count():
    seizure = np.array([0.9, 0.8, 0.7, 0.2, 0.6, 0.1, 0.1, 0.1, 0.1, 0.1])
    found = metrics.measure(np.array([1] * 4 + [0] * 6), np.column_stack([1 - seizure, seizure]))
    assert found.confusion == [[5, 1], [1, 3]]
    assert (found.accuracy, found.sensitivity, found.specificity, found.auroc) == pytest.approx(
        (0.8, 0.75, 5 / 6, 23 / 24), abs=1e-4
    )
    assert found.accuracy_interval == pytest.approx((0.490, 0.943), abs=1e-3)


def test_an_overconfident_model_is_cooled_to_its_accuracy():
    truth, probabilities = (np.arange(1000) < 800).astype(int), np.tile([0.01, 0.99], (1000, 1))
    assert 1 / (1 + 99 ** (-1 / metrics.temperature(truth, probabilities))) == pytest.approx(0.8, abs=0.005)


@pytest.mark.parametrize("preprocessing", list(Preprocessing))
def test_a_crop_is_laid_out_as_the_same_stretch_of_a_whole_segment(preprocessing):
    def changes(signal):
        """Differences over time, which the removed offset leaves alone."""
        return np.diff(front(preprocessing, len(signal))(transform(signal[None], preprocessing))[0], axis=0)

    signal = np.float32(np.random.default_rng(0).normal(0, 50, 4097))
    whole, crop = changes(signal), changes(signal[1024 : 1024 + CROP_SAMPLES])
    stretches = (whole[first : first + len(crop)] for first in range(len(whole) - len(crop)))
    assert any(np.allclose(stretch, crop, atol=0.01) for stretch in stretches)
