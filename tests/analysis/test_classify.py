import json
import shutil

import numpy as np
import pytest
import pywt

import neuroscan
from neuroscan import paths
from neuroscan.analysis.segments.classify import classify, deciding_segment
from neuroscan.analysis.segments.result import SegmentResult
from neuroscan.catalog.grid import Experiment
from neuroscan.dsp.resampling import resample
from neuroscan.dsp.spans import Span
from neuroscan.dsp.transforms import Preprocessing, transform
from neuroscan.errors import IncompatibleModelError, InvalidOutputError, ModelUnavailableError
from neuroscan.files import sha256_of
from neuroscan.labels import Label, Status
from tests.signals import BONN_HZ, bonn_like, noise, scalp, write_column

CHOICE = {"preprocessing": "raw", "architecture": "cnn", "options": "both"}
WANTED = "Raw_Data/CNN/Exp6/With_Options.keras"


def answer(signal, rate_hz=BONN_HZ, **options):
    return neuroscan.classify(neuroscan.from_array(signal, rate_hz=rate_hz), **options)


def test_the_transforms_have_the_papers_values():
    signal = noise(4097).astype(np.float32)
    assert [len(transform(signal, kind)) for kind in Preprocessing] == [4097, 16382, 4129]
    np.testing.assert_allclose(transform(signal, Preprocessing.DERIVATIVE)[-4094:], np.diff(signal, 3))
    np.testing.assert_allclose(
        transform(signal, Preprocessing.WAVELET), np.concatenate(pywt.wavedec(signal, "db4", level=5))
    )


@pytest.mark.parametrize("kind", ["healthy", "epileptic", "seizure"])
def test_the_class_survives_another_rate_an_offset_and_a_short_signal(kind):
    signal = bonn_like(kind)
    assert answer(signal).diagnosis == kind
    assert answer(resample(signal.astype(np.float32), BONN_HZ, 256), 256).diagnosis == kind
    assert answer(signal + 5000).diagnosis == kind
    short = answer(signal[:1400])
    assert short.label == kind
    assert "shorter than the model's 23.6 s" in " ".join(short.warnings)


def test_a_long_signal_is_covered_to_its_last_sample_and_its_worst_segment_decides():
    result = answer(np.concatenate([bonn_like("healthy"), bonn_like("seizure"), bonn_like("healthy", 1, 6000)]))
    assert [segment.label for segment in result.segments] == ["healthy", "seizure", "healthy", "healthy"]
    assert (result.diagnosis, result.not_analysed) == (Label.SEIZURE, ())
    assert result.segments[-1].span.stop_s == pytest.approx(14194 / BONN_HZ)


def test_no_segment_crosses_a_gap():
    result = answer(np.concatenate([bonn_like("healthy"), np.full(500, np.nan), bonn_like("healthy", 1)]))
    assert [round(span.duration_s * BONN_HZ) for span in result.not_analysed] == [500]
    assert len(result.segments) == 2


def test_healthy_is_not_the_answer_while_a_worse_segment_went_unjudged():
    def segment(label, status):
        return SegmentResult(Span(0, 1), label, 0.9, {}, status)

    healthy, doubtful = segment(Label.HEALTHY, Status.ACCEPTED), segment(Label.SEIZURE, Status.OUT_OF_DOMAIN)
    assert deciding_segment([healthy, healthy, doubtful]) is doubtful
    assert deciding_segment([segment(Label.EPILEPTIC, Status.ACCEPTED), doubtful, doubtful]) is doubtful


def test_under_the_least_confidence_there_is_no_diagnosis():
    result = classify(neuroscan.from_array(bonn_like("epileptic"), rate_hz=BONN_HZ), min_confidence=1.01)
    assert (result.status, result.diagnosis) == (Status.LOW_CONFIDENCE, None)
    assert "verify" in result.refusal


@pytest.mark.parametrize("experiment", Experiment)
def test_noise_sines_ecg_and_wrong_units_are_never_accepted(experiment):
    time = np.arange(4097) / BONN_HZ
    ecg = resample(scalp()[1][-1], 256, BONN_HZ)[:4097]
    shapes = [noise(4097, size=1), ecg / ecg.std(), *(np.sin(2 * np.pi * hz * time) for hz in (1, 3, 10, 50))]
    foreign = [shape * size for shape in shapes for size in (10, 50, 300)]
    foreign += [bonn_like(kind) * factor for kind in ("healthy", "seizure") for factor in (1e-6, 1e-3, 1e3)]
    assert {answer(signal, experiment=experiment).status for signal in foreign} == {Status.OUT_OF_DOMAIN}


def test_an_experiment_says_what_it_cannot_see_and_refuses_it():
    result = answer(bonn_like("seizure"), experiment=3)
    assert result.status is Status.OUT_OF_DOMAIN
    assert "never saw a seizure" in " ".join(result.warnings)


@pytest.fixture
def models(tmp_path, monkeypatch):
    """A folder with the wanted model, a wavelet one of its experiment, and one of another."""
    for path in (WANTED, "Wavelet_dec/ANN/Exp6/No_Options.keras", "Raw_Data/CNN/Exp1/With_Options.keras"):
        (tmp_path / "Models" / path).parent.mkdir(parents=True)
        for suffix in (".keras", ".json"):
            shutil.copy((paths.bundled("Models") / path).with_suffix(suffix), (tmp_path / "Models" / path).parent)
    monkeypatch.setenv("NEUROSCAN_MODELS", str(tmp_path / "Models"))
    return tmp_path / "Models"


def replace_model(file, content):
    file.write_bytes(content) if isinstance(content, bytes) else content.save(file)
    card = json.loads(file.with_suffix(".json").read_text())
    file.with_suffix(".json").write_text(json.dumps(card | {"sha256": sha256_of(file)}))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda file: file.unlink(), "is missing"),
        (lambda file: file.write_bytes(file.read_bytes()[:-9]), "is damaged"),
        (lambda file: replace_model(file, b"not a model"), "is damaged"),
        (lambda file: file.with_suffix(".json").write_text("{"), "damaged card"),
    ],
)
def test_a_spoilt_model_falls_back_within_its_experiment_with_the_stand_ins_preprocessing(models, spoil, cause):
    assert answer(bonn_like("seizure"), **CHOICE).fallback is None
    spoil(models / WANTED)
    result = answer(bonn_like("seizure"), **CHOICE)
    assert (result.model.path, result.label) == ("Wavelet_dec/ANN/Exp6/No_Options.keras", Label.SEIZURE)
    assert cause in result.fallback


def test_another_experiment_never_stands_in(models):
    shutil.rmtree(models / "Wavelet_dec")
    (models / WANTED).unlink()
    with pytest.raises(ModelUnavailableError, match="experiment 6 has no other"):
        answer(bonn_like("seizure"))


@pytest.mark.parametrize(
    ("length", "weight", "error"), [(4000, 0.0, IncompatibleModelError), (4097, np.nan, InvalidOutputError)]
)
def test_a_wrong_shape_or_nan_is_refused(models, length, weight, error):
    from neuroscan.training.fitting import keras

    model = keras.Sequential([keras.Input((length,)), keras.layers.Dense(3, activation="softmax")])
    model.set_weights([np.full((length, 3), weight), np.zeros(3)])
    replace_model(models / WANTED, model)
    with pytest.raises(error, match=r"^(Configuration incompatible|Invalid output detected): "):
        answer(bonn_like("seizure"), **CHOICE)


def test_a_model_dropped_into_the_data_folder_is_listed_and_can_be_chosen(cli, home, tmp_path):
    (home / "Models" / "Mine").mkdir(parents=True)
    for suffix in (".keras", ".json"):
        shutil.copy((paths.bundled("Models") / WANTED).with_suffix(suffix), home / "Models" / "Mine" / f"own{suffix}")
    assert "Mine/own.keras" in [model["path"] for model in json.loads(cli("models", "--json").stdout)]
    file = write_column(tmp_path / "s.txt", bonn_like("seizure"))
    assert json.loads(cli("classify", file, "--model", "Mine/own.keras", "--json").stdout)["model"] == "Mine/own.keras"


def test_one_bad_file_does_not_stop_the_others_and_the_log_names_no_file(cli, home, tmp_path):
    good, bad = (
        write_column(tmp_path / "good.txt", bonn_like("healthy")),
        write_column(tmp_path / "Kowalska.txt", ["1", "Kowalska"]),
    )
    outcome = cli("classify", bad, good, "--json")
    line = json.loads(outcome.stdout)
    assert (outcome.status, line["file"], line["label"], line["status"], line["fallback"]) == (
        2,
        str(good),
        "healthy",
        "accepted",
        None,
    )
    assert sum(line["probabilities"].values()) == pytest.approx(1, abs=1e-5)
    log = (home / "logs" / "errors.jsonl").read_text()
    assert json.loads(log)["error"] == "NonNumericError"
    assert "Kowalska" not in log


def test_real_bonn_segments_keep_their_class_when_cut_or_resampled(real_data):
    for name, label in (("S/S001.txt", "seizure"), ("Z/Z001.txt", "healthy"), ("N/N001.TXT", "epileptic")):
        signal = neuroscan.read(real_data / "bonn" / name).read(0)
        assert answer(signal).diagnosis == answer(resample(signal, BONN_HZ, 500), 500).diagnosis == label
        assert answer(signal[:1736]).label == label
