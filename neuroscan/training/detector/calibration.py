"""Chooses a detector's calibration, and its thresholds by the rate of false events."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit
from sklearn.linear_model import LogisticRegression

from neuroscan.analysis.seizures.events import find_events
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.spans import runs
from neuroscan.dsp.types import Floats
from neuroscan.training.detector.answers import Answer

# For each operating point: the most false events a day, and the largest share of any one data set's time in them.
FALSE_ALARM_LIMITS = {
    OperatingPoint.SENSITIVE: (24.0, 0.03),
    OperatingPoint.BALANCED: (6.0, 0.01),
    OperatingPoint.SPECIFIC: (2.0, 0.01),
}
DAY_S = 86400
_POSTICTAL_S = 600
_CANDIDATE_LOG_ODDS = np.arange(-2, 9, 0.05)
# Few hours cannot tell the points apart, so they are kept at least this far apart.
_LEAST_LOG_ODDS_BETWEEN_POINTS = 0.5


@dataclass(frozen=True)
class Calibration:
    """Platt's calibration of a detector's logits, and its thresholds after that."""

    slope: float
    offset: float
    thresholds: dict[OperatingPoint, float]

    def applied(self, answer: Answer) -> Answer:
        return replace(answer, probability=expit(self.slope * logits_of(answer.probability) + self.offset))


def logits_of(probability: Floats) -> np.ndarray:
    return logit(probability.astype(float).clip(1e-7, 1 - 1e-7))


def seizure_free_datasets(answers: Sequence[Answer]) -> set[str]:
    return {answer.file.dataset for answer in answers} - {one.file.dataset for one in answers if one.file.seizures}


def ordinary_time(answers: Sequence[Answer]) -> dict[str, Floats]:
    """The probabilities that false events are counted on, by data set, with a pause between recordings.

    They are those of the data sets without any seizure. Failing such, all time but seizures and the minutes after.
    """
    free = seizure_free_datasets(answers)
    pieces: dict[str, list[Floats]] = {}
    for answer in answers:
        if free and answer.file.dataset not in free:
            continue
        probability = answer.probability.copy()
        for start, stop in runs(answer.truth):
            probability[start : stop + _POSTICTAL_S] = np.nan
        pieces.setdefault(answer.file.dataset, []).append(np.append(probability, np.full(60, np.nan)))
    return {dataset: np.concatenate(own) for dataset, own in pieces.items()}


def false_alarms(ordinary: dict[str, Floats], threshold: float) -> tuple[float, float]:
    """Events a day, and the largest share of one data set's time that lies in them."""
    count, total_s, worst_share = 0, 0, 0.0
    for probability in ordinary.values():
        events, seconds = find_events(probability, threshold), int(np.count_nonzero(~np.isnan(probability)))
        count, total_s = count + len(events), total_s + seconds
        worst_share = max(worst_share, sum(stop - start for start, stop in events) / max(seconds, 1))
    return DAY_S * count / max(total_s, 1), worst_share


def calibrate(answers: Sequence[Answer]) -> Calibration:
    """From whole recordings of people that the detector was not trained on."""
    truth = np.concatenate([answer.truth for answer in answers])
    logits = logits_of(np.concatenate([answer.probability for answer in answers]))
    line = LogisticRegression().fit(logits[~np.isnan(logits), None], truth[~np.isnan(logits)])
    calibration = Calibration(round(float(line.coef_[0, 0]), 4), round(float(line.intercept_[0]), 4), {})
    ordinary = ordinary_time([calibration.applied(answer) for answer in answers])
    alarms = np.array([false_alarms(ordinary, expit(candidate)) for candidate in _CANDIDATE_LOG_ODDS])
    thresholds, previous = {}, -np.inf
    for point, limits in FALSE_ALARM_LIMITS.items():
        # At a very low threshold events merge into few, so the search comes down from the top.
        exceeded = np.flatnonzero((alarms > limits).any(axis=1))
        lowest = min(exceeded[-1] + 1, len(_CANDIDATE_LOG_ODDS) - 1) if len(exceeded) else 0
        previous = max(_CANDIDATE_LOG_ODDS[lowest], previous + _LEAST_LOG_ODDS_BETWEEN_POINTS)
        thresholds[point] = round(float(expit(previous)), 5)
    return replace(calibration, thresholds=thresholds)
