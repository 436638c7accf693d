"""Sets a seizure clip into its own person's seizure-free EEG, as a whole recording would hold it.

A bare clip flatters a detector that ignores the background, and starves one that reads it. The background repeats, so
a joined recording serves to count the seizures found, and never the false events.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from neuroscan.dsp.spans import runs
from neuroscan.dsp.types import Floats, Mask
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ArraySource, Recording
from neuroscan.training.datasets.scalp import LabelledFile

# The lead is the background that is put before the clip, and the tail that after it.
_LEAST_LEAD_S = 240
_LEAD_S_PER_SEIZURE_S = 4
_TAIL_S = 60
_LEAST_PIECE_S = 10


def _read_centred(recording: Recording, start_s: int, stop_s: int) -> Floats:
    signals = recording.read_many(recording.eeg_indices, start_s, stop_s)
    return signals - np.median(signals, axis=1, keepdims=True)


def _faded_together(pieces: Sequence[Floats], fade: int) -> Floats:
    """Each piece fades in over the mirror image of the one before, so that no time shifts."""
    whole = np.hstack(pieces)
    rising = np.sin(np.linspace(0, np.pi / 2, fade))
    for at in np.cumsum([piece.shape[1] for piece in pieces[:-1]]):
        before = whole[:, at - fade : at][:, ::-1]
        whole[:, at : at + fade] = rising * whole[:, at : at + fade] + rising[::-1] * before
    return whole


def _background_pieces(recording: Recording, files: Sequence[LabelledFile], enough_s: int) -> list[Floats]:
    pieces, found_s = [], 0
    for file in files:
        other = open_recording(file.path)
        if other.channels != recording.channels or other.gaps:
            continue
        for start, stop in runs(~file.truth(int(other.span_s + 1e-6))):
            if stop - start >= _LEAST_PIECE_S and found_s < enough_s:
                pieces.append(_read_centred(other, start, min(stop, start + enough_s)))
                found_s += stop - start
    return pieces


def joined(file: LabelledFile, files: Sequence[LabelledFile]) -> tuple[Recording, Mask]:
    """The recording and its labels by second. One that has background enough, or none to be had, stays as it is."""
    recording = open_recording(file.path)
    truth = file.truth(int(recording.span_s + 1e-6))
    rates = list(recording.by_rate(recording.eeg_indices))
    if (~truth).sum() >= _LEAST_LEAD_S or len(rates) > 1 or recording.gaps:
        return recording, truth
    own = [other for other in files if (other.dataset, other.person) == (file.dataset, file.person)]
    order = np.random.default_rng(list(file.path.name.encode())).permutation(len(own))
    lead_s = max(_LEAST_LEAD_S, _LEAD_S_PER_SEIZURE_S * int(truth.sum()))
    pieces = _background_pieces(recording, [own[i] for i in order], lead_s + _TAIL_S)
    if not pieces:
        return recording, truth

    fade, lead, total = (round(seconds * rates[0]) for seconds in (0.5, lead_s, lead_s + _TAIL_S))
    quiet = np.pad(_faded_together(pieces, fade), ((0, 0), (0, total)), "symmetric")
    signals = _faded_together([quiet[:, :lead], _read_centred(recording, 0, len(truth)), quiet[:, lead:total]], fade)
    truth = np.pad(truth, (lead_s, _TAIL_S))
    channels = tuple(recording.channels[index] for index in recording.eeg_indices)
    return replace(recording, channels=channels, span_s=float(len(truth)), source=ArraySource(signals)), truth
