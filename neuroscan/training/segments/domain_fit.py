"""Fits the check that keeps unfamiliar signals from getting a diagnosis."""

import warnings
from collections.abc import Sequence

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from neuroscan.catalog.domain import DomainCheck, Envelope, LengthCheck, domain_features
from neuroscan.dsp.transforms import SEGMENT_SAMPLES
from neuroscan.dsp.types import Floats
from neuroscan.labels import Label
from neuroscan.training.datasets import bonn, scalp
from neuroscan.training.datasets.scalp import LabelledFile
from neuroscan.training.segments.scalp_examples import asleep, recoloured, scalp_segments

# Below 5 s, healthy scalp EEG from unfamiliar equipment passes for epileptic too often.
CHECKED_LENGTHS = (SEGMENT_SAMPLES, 2048, 1365, 860)
_COVARIANCE_RIDGE = 0.02
_ENVELOPE_QUANTILE = 0.98
_ENVELOPE_WIDENING = 1.25
_SEGMENTS_A_DATASET = 400
_SLEEP_DAMPING = 1.3
_HIDDEN_UNITS = 16
_L2_PENALTY = 1e-3
# A refusal costs less than a disease label on ordinary EEG.
_LOG_ODDS_TOWARDS_SCALP = 0.5


def _gaussian(features: np.ndarray, limit: float = 0.0) -> Envelope:
    precision = np.linalg.inv(np.cov(features.T) + _COVARIANCE_RIDGE * np.eye(features.shape[1]))
    return Envelope(features.mean(axis=0).round(5).tolist(), precision.round(5).tolist(), round(limit, 2))


def _envelope(features: np.ndarray) -> Envelope:
    """`features` is (segments, pieces, features). The limit comes from distances of segments left out of the fit."""
    flat = features.reshape(-1, features.shape[-1])
    folds = np.repeat(np.arange(len(features)) % 10, features.shape[1])
    distances = [_gaussian(flat[folds != fold]).distance(flat[folds == fold]) for fold in np.unique(folds)]
    return _gaussian(flat, _ENVELOPE_WIDENING * float(np.quantile(np.concatenate(distances), _ENVELOPE_QUANTILE)))


def _features_by_piece(segments: Floats, samples: int) -> np.ndarray:
    pieces = SEGMENT_SAMPLES // samples
    found = domain_features(segments[:, : pieces * samples].reshape(-1, samples))
    return found.reshape(len(segments), pieces, -1)


def _scalp_boundary(
    intracranial: np.ndarray, scalp_like: np.ndarray, seed: int
) -> tuple[list[float], list[list[float]]]:
    """A small network that scores scalp EEG above 0, as `LengthCheck` keeps it. A straight line cannot part them."""
    repeats = max(round(len(scalp_like) / len(intracranial)), 1)
    features = np.vstack([np.repeat(intracranial, repeats, axis=0), scalp_like])
    is_scalp = np.arange(len(features)) >= repeats * len(intracranial)
    mean, deviation = features.mean(axis=0), features.std(axis=0)
    network = MLPClassifier((_HIDDEN_UNITS,), alpha=_L2_PENALTY * len(features), solver="lbfgs", random_state=seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit((features - mean) / deviation, is_scalp)
    first = network.coefs_[0] / deviation[:, None]
    layer = np.vstack([first, network.intercepts_[0] - mean @ first])
    output = np.append(network.coefs_[1], network.intercepts_[1] + _LOG_ODDS_TOWARDS_SCALP)
    return output.round(5).tolist(), layer.round(5).tolist()


def fit_domain(segments: bonn.Segments, files: Sequence[LabelledFile], seed: int) -> DomainCheck:
    """From Bonn's training part and the seizure-free time of scalp recordings, as they are and put to sleep."""
    rng = np.random.default_rng(seed)
    signals, kinds = segments.signals[segments.parts == "train"], segments.kinds[segments.parts == "train"]
    groups = [signals[kinds == Label.HEALTHY]]
    for dataset in sorted({file.dataset for file in files}):
        own = scalp_segments([file for file in files if file.dataset == dataset])
        groups.append(rng.permutation(own)[:_SEGMENTS_A_DATASET])
    awake = np.concatenate(groups)
    outside = np.concatenate([awake, recoloured(awake, rng), recoloured(asleep(awake, rng), rng) / _SLEEP_DAMPING])
    checks = []
    for samples in CHECKED_LENGTHS:
        features = _features_by_piece(signals, samples)
        intracranial = np.concatenate(features[kinds != Label.HEALTHY])
        boundary = _scalp_boundary(intracranial, domain_features(outside[:, :samples]), seed)
        envelopes = {Label(kind): _envelope(features[kinds == kind]) for kind in np.unique(kinds)}
        checks.append(LengthCheck(samples, envelopes, *boundary))
    return DomainCheck(training_data="; ".join(filter(None, [bonn.CREDIT, scalp.credit(files)])), lengths=checks)
