"""Tells a reference electrode that was kept as a channel of zeros from a dead one."""

import re
from dataclasses import replace

import numpy as np

from neuroscan.dsp.electrodes import label_words
from neuroscan.dsp.filters import butterworth
from neuroscan.dsp.potentials import likeness, points_of
from neuroscan.dsp.quality import Quality
from neuroscan.dsp.types import Floats
from neuroscan.io.channels.survey import survey, surveyed_samples
from neuroscan.io.recording import Recording

# Integer formats may have no step at exactly zero.
_ZERO_WITHIN_UV = 1.0
_FEWEST_OTHERS = 7
_BAND_HZ = (1.0, 30.0)
# Against the average, the channels' mean is far smaller than this share of a channel.
_LEAST_COMMON_SHARE = 0.3
_USUAL_REFERENCES = ("Cz", "FCz", "CPz")
# The less often an electrode serves as the reference, the better it must fit. None of the lateral chains is here:
# taken for the reference, a dead one would hide an unscanned region and make the two sides differ.
_LEAST_FITS = {
    **dict.fromkeys(_USUAL_REFERENCES, -0.2),
    **dict.fromkeys(("Fpz", "AFz", "Fz", "Pz", "POz", "Oz"), -0.1),
    **dict.fromkeys(("TP9", "TP10", "P9", "P10"), 0.4),
}
# They also grow with the distance from a dead electrode that lies beside the true reference.
_WEIGHT_OF_GROWTH = 0.3
_NAMES_A_REFERENCE = re.compile(r"V?REF(ERENCE)?( CZ)?|VERTEX( REFERENCE)?|CZ|FCZ|CPZ")
_GEODESIC_NETS = (32, 64, 128, 256)
_OTHER_REFERENCES = {"LE", "AVG", "AV", "AR", "CAR"}
_VARIANCE_OF_AN_OFFSET = 100.0


def _sizes(signals: np.ndarray) -> np.ndarray:
    """From (channels, seconds, samples) to each channel's size in its median second."""
    return np.nanmedian(signals.std(axis=-1), axis=-1)


def _misfits(signals: np.ndarray, points: np.ndarray) -> np.ndarray:
    """How far each channel is from what the others predict for it, on a scale that suits its place."""
    precision = np.linalg.inv(likeness(points, points) + _VARIANCE_OF_AN_OFFSET)
    return _sizes(np.tensordot(precision / np.sqrt(np.diag(precision))[:, None], signals, 1))


def _fit(electrode: str, others: dict[str, Floats]) -> float:
    """Mostly above 0 if the others were recorded against this electrode, and below it if against another.

    Then they grow with their distance from it, and zero is as likely a value there as theirs are at their places.
    """
    signals, points = np.stack(list(others.values())), points_of((electrode, *others))
    sizes = _sizes(signals)
    if _sizes(signals.mean(axis=0)) < _LEAST_COMMON_SHARE * np.median(sizes) or not np.ptp(sizes):
        return -np.inf
    growth = np.corrcoef(np.linalg.norm(points[1:] - points[0], axis=1), np.log(sizes))[0, 1]
    own = _misfits(np.concatenate([np.zeros_like(signals[:1]), signals]), points)[0]
    return float(_WEIGHT_OF_GROWTH * growth - np.log((own + 1e-9) / (np.median(_misfits(signals, points[1:])) + 1e-9)))


def _by_pattern(recording: Recording, zeros: list[int], working: list[int]) -> int | None:
    """Among channels that name no reference."""
    referential = {
        index: site.electrode
        for index, site in recording.sites.items()
        if not (site.reference or site.ear or _OTHER_REFERENCES & set(label_words(recording.channels[index].label)))
    }
    # Unless Cz works, it is a likelier reference than its neighbours, which then fit nearly as well.
    possible = _LEAST_FITS if "Cz" in map(referential.get, working) else _USUAL_REFERENCES
    candidates = [index for index in zeros if referential.get(index) in possible]
    alike = max(recording.by_rate(index for index in working if index in referential).values(), key=len, default=[])
    if not candidates or len(alike) < _FEWEST_OTHERS:
        return None
    by_second = surveyed_samples(recording, alike)
    by_second = by_second[:, ~np.isnan(by_second).any(axis=(0, 2))]
    if not by_second.size:
        return None
    rate_hz, (low_hz, high_hz) = by_second.shape[-1], _BAND_HZ
    joined = (by_second - by_second.mean(axis=(1, 2), keepdims=True)).reshape(len(alike), -1)
    filtered = butterworth(joined, rate_hz, low_hz=low_hz, high_hz=high_hz, order=2).reshape(by_second.shape)
    others = {referential[index]: row for index, row in zip(alike, filtered, strict=True)}
    margins = {
        index: _fit(referential[index], others) - _LEAST_FITS[referential[index]]
        for index in candidates
        if referential[index] not in others
    }
    return max((index for index, margin in margins.items() if margin > 0), key=margins.__getitem__, default=None)


def _by_name(recording: Recording, zeros: list[int]) -> int | None:
    """Where channels have no places. EGI counts a net's reference after its last electrode, as E129 or E257."""
    names = {index: " ".join(label_words(recording.channels[index].label)) for index in recording.eeg_indices}
    after_the_last = {f"E{size + 1}" for size in _GEODESIC_NETS if f"E{size + 2}" not in names.values()}
    return next((i for i in zeros if _NAMES_A_REFERENCE.fullmatch(names[i]) or names[i] in after_the_last), None)


def _begin_near_zero(recording: Recording) -> list[int]:
    """A glance, which spares most recordings a survey."""
    start_s = recording.stretches[0].start_s if recording.stretches else 0
    return [
        index
        for indices in recording.by_rate(recording.eeg_indices).values()
        for index, row in zip(indices, recording.read_many(indices, start_s, start_s + 1), strict=True)
        if not (np.abs(row) >= _ZERO_WITHIN_UV).any()
    ]


def reference_warnings(recording: Recording) -> list[str]:
    """What was assumed, if a channel of zeros was taken for the reference."""
    return [
        f"{channel.label} holds only zeros, and was taken as the reference of the other EEG channels. "
        "If it is a dead electrode instead, a seizure under it could be missed."
        for channel in recording.channels
        if channel.is_reference
    ]


def with_zero_reference(recording: Recording) -> Recording:
    """With that channel marked, if there is one, and a warning that says what was assumed."""
    near_zero = _begin_near_zero(recording)
    surveys = survey(recording) if near_zero else {}
    working = [index for index, found in surveys.items() if found.amplitude_uv]
    zeros = [i for i in near_zero if i in surveys and i not in working and surveys[i].shares[Quality.FLAT]]
    if not zeros or not working:
        return recording
    index = _by_pattern(recording, zeros, working) if recording.sites else _by_name(recording, zeros)
    if index is None:
        return recording
    channels = list(recording.channels)
    channels[index] = replace(channels[index], is_reference=True)
    recording = replace(recording, channels=tuple(channels))
    return replace(recording, warnings=(*recording.warnings, *reference_warnings(recording)))
