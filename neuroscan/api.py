"""The public functions. They take plain values, so that callers need no internal type."""

from collections.abc import Sequence
from enum import Enum
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from neuroscan.analysis.background.measure import scan_and_measure
from neuroscan.analysis.segments import classify as classifying
from neuroscan.analysis.seizures import scan as scanning
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.spikes.search import find_spikes
from neuroscan.catalog.grid import Architecture, Experiment, ModelChoice, Options
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.dsp.transforms import Preprocessing
from neuroscan.errors import InvalidValueError, not_allowed
from neuroscan.io import limits
from neuroscan.io.channels.zero_reference import with_zero_reference
from neuroscan.io.recording import ReadOptions, array_recording
from neuroscan.scripting.recordings import ScriptRecording, Source, for_scripts, is_raw, recording_of
from neuroscan.scripting.results import BackgroundResult, ClassificationResult, ScanResult, SpikesResult

Choice = TypeVar("Choice", bound=Enum)


def _chosen(kind: type[Choice], name: str, value: object) -> Choice:
    try:
        return kind(value)
    except ValueError:
        raise not_allowed(name, value, [member.value for member in kind]) from None


def read(
    path: Source, *, rate_hz: float | None = None, unit: str | None = None, override: bool = False
) -> ScriptRecording:
    """Opens an EEG file. Its samples are read when they are asked for.

    Args:
        path: The file, in any format that docs/formats.md lists; or an MNE Raw, which is copied.
        rate_hz: Samples a second, for a file that states none.
        unit: "uV", "mV", "V" or "nV", for a file that states none, or one in which its EEG is impossible.
        override: Lets `unit` replace any stated unit, and `rate_hz` a table's own rate.

    Raises:
        NeuroScanError: If the file cannot be read. The text names the cause.
    """
    return recording_of(path.copy() if is_raw(path) else path, ReadOptions(rate_hz, unit, override))


def from_array(microvolts: ArrayLike, *, rate_hz: float, labels: Sequence[str] | None = None) -> ScriptRecording:
    """Makes a recording of samples in memory.

    Args:
        microvolts: (channels, samples), or one row of samples. NaN marks what is missing.
        rate_hz: Samples a second.
        labels: One for each channel, such as "Fp1", "F7-T3" or "ECG". Montages, sides and regions need them.
    """
    data = np.atleast_2d(np.asarray(microvolts, np.float32))
    if data.ndim != 2 or (labels is not None and len(labels) != len(data)):
        raise InvalidValueError(
            f"expected (channels, samples) and one label a channel, not an array of shape {data.shape}"
        )
    limits.check_rate(rate_hz)
    limits.check_signals(len(data))
    recording = array_recording(np.where(np.isfinite(data), data, np.nan), rate_hz=rate_hz, labels=labels)
    limits.check_channels(len(recording.eeg_indices))
    return for_scripts(with_zero_reference(recording))


def classify(
    recording: Source,
    *,
    channel: str | int | None = None,
    experiment: int = 6,
    preprocessing: str | None = None,
    architecture: str | None = None,
    options: str | None = None,
) -> ClassificationResult:
    """Classifies one channel in segments of 23.6 s. Settings left open go to the best model on validation.

    Args:
        recording: A path, a recording or an MNE Raw.
        channel: A label or an index; by default the first EEG channel.
        experiment: Which classes to tell apart, 1 to 6; see docs/command-line.md.
        preprocessing: "raw", "derivative" or "wavelet".
        architecture: "ann", "cnn" or "cnn-lstm".
        options: The training options of the model, as `neuroscan classify --help` lists them.

    Returns:
        The answer for each segment and for the whole. Its `diagnosis` is None unless the answer counts.
    """
    choice = ModelChoice(
        _chosen(Preprocessing, "preprocessing", preprocessing) if preprocessing else None,
        _chosen(Architecture, "architecture", architecture) if architecture else None,
        _chosen(Experiment, "experiment", experiment),
        _chosen(Options, "option", options) if options else None,
    )
    opened = recording_of(recording)
    return ClassificationResult.of(classifying.classify(opened, choice=choice, channel=channel), opened)


def scan(recording: Source, *, operating_point: str = "balanced") -> ScanResult:
    """Finds seizures in scalp EEG.

    Args:
        recording: A path, a recording or an MNE Raw, sampled at 100 Hz or more.
        operating_point: "sensitive", "balanced" or "specific". The first suggests the most events.

    Returns:
        The seizure probability of every second, and a summary with the events. Times are in seconds.
    """
    point, opened = _chosen(OperatingPoint, "operating point", operating_point), recording_of(recording)
    return ScanResult.of(scanning.scan(Signal(opened), operating_point=point), opened)


def background(recording: Source) -> BackgroundResult:
    """Measures the EEG between the events, away from artefacts and from the seizures that `scan` suggests.

    Args:
        recording: A path, a recording or an MNE Raw, sampled at 100 Hz or more.

    Returns:
        The posterior rhythm in Hz, the side of lower amplitude, the slow regions, the suppressed share of the time
        and the heart rate. A measure that the recording does not allow is None, with its reason in `not_measured`.
        `intermittent_slowing` lists the regions with runs of slow waves, each with its share of the time.
    """
    opened = recording_of(recording)
    return BackgroundResult.of(scan_and_measure(Signal(opened)), opened)


def spikes(recording: Source) -> SpikesResult:
    """Suggests sharp transients that may be epileptiform, in groups. They are candidates for a reader to judge.

    Args:
        recording: A path, a recording or an MNE Raw, with 8 or more named scalp electrodes sampled at 100 Hz or more.

    Returns:
        The `spikes`, each with the time of its peak, a score, an electrode and its group; and the `groups`, the
        largest first. Discharges within seizures are among them. Finding none does not show that there are none.
    """
    opened = recording_of(recording)
    return SpikesResult.of(find_spikes(Signal(opened)), opened)
