"""Figures of merit for classifiers."""

import warnings

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, xlogy
from scipy.stats import binomtest
from sklearn import metrics as sk

from neuroscan.catalog.cards import Metrics

_ROC_FALSE_POSITIVE_RATES = np.array([0, 0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1])


def _rounded(value: float) -> float:
    return round(float(value), 5)


def log_loss(truth: np.ndarray, probabilities: np.ndarray) -> float:
    return _rounded(-np.log(probabilities[np.arange(len(truth)), truth].clip(1e-7)).mean())


def divergence(votes: np.ndarray, answers: np.ndarray) -> float:
    """The mean Kullback-Leibler divergence of the answers from the shares of the votes, in nats."""
    return float((xlogy(votes, votes) - xlogy(votes, answers.clip(1e-7))).sum(axis=1).mean())


def calibration_error(right: np.ndarray, confidence: np.ndarray, bins: int = 10) -> float:
    """The mean distance between stated confidence and the share that is right, over bins of confidence."""
    where = np.minimum((confidence * bins).astype(int), bins - 1)
    return _rounded(np.abs(np.bincount(where, right - confidence.astype(float))).sum() / len(right))


def measure(truth: np.ndarray, probabilities: np.ndarray) -> Metrics:
    """With two classes the second is the positive one; with more, the figures are macro averages."""
    classes = probabilities.shape[1]
    answers = probabilities.argmax(axis=1)
    confusion = sk.confusion_matrix(truth, answers, labels=range(classes))
    positives = [1] if classes == 2 else np.unique(truth).tolist()
    precision, recall, f1, _ = sk.precision_recall_fscore_support(
        truth, answers, labels=positives, average="macro", zero_division=0
    )
    ranked = [c for c in positives if 0 < (truth == c).sum() < len(truth)]
    specificities = [(answers[truth != c] != c).mean() for c in positives if (truth != c).any()]
    curves = [sk.roc_curve(truth == c, probabilities[:, c])[:2] for c in ranked]
    heights = [np.interp(_ROC_FALSE_POSITIVE_RATES, *curve) for curve in curves]
    interval = binomtest(int(np.trace(confusion)), len(truth)).proportion_ci(method="wilson")
    with warnings.catch_warnings(action="ignore"):  # kappa is undefined when there is one class only
        kappa = np.nan_to_num(sk.cohen_kappa_score(truth, answers, labels=range(classes)))
    return Metrics(
        accuracy=_rounded((answers == truth).mean()),
        accuracy_interval=(_rounded(interval.low), _rounded(interval.high)),
        sensitivity=_rounded(recall),
        specificity=_rounded(np.mean(specificities or [0])),
        precision=_rounded(precision),
        f1=_rounded(f1),
        kappa=_rounded(kappa),
        auroc=_rounded(np.mean([sk.auc(*curve) for curve in curves])) if curves else None,
        log_loss=log_loss(truth, probabilities),
        calibration_error=calibration_error(answers == truth, probabilities.max(axis=1)),
        confusion=confusion.tolist(),
        roc=list(zip(_ROC_FALSE_POSITIVE_RATES.tolist(), map(_rounded, np.mean(heights, axis=0)), strict=True))
        if curves
        else [],
    )


def temperature(truth: np.ndarray, probabilities: np.ndarray) -> float:
    """What to divide the logits by to calibrate them.

    Targets are softened as in Platt scaling: else a validation part without errors asks for certainty.
    """
    doubt = 1 / (len(truth) + 2)
    targets = np.full(probabilities.shape, doubt / (probabilities.shape[1] - 1))
    targets[np.arange(len(truth)), truth] = 1 - doubt
    logits = np.log(probabilities.astype(float).clip(1e-30))
    best = minimize_scalar(lambda t: -(targets * log_softmax(logits / t, axis=1)).sum(), bounds=(0.5, 4))
    return float(best.x)


def beats_chance(measured: Metrics) -> bool:
    """Whether the accuracy's whole 95% interval lies above that of always answering the commonest class."""
    class_sizes = np.sum(measured.confusion, axis=1)
    return bool(measured.accuracy_interval[0] > class_sizes.max() / class_sizes.sum())
