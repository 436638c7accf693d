"""How each channel's values become the 16 bits of an exported EDF+, and what is lost by that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from neuroscan.dsp.electrodes import ChannelKind
from neuroscan.io.channels.units import MICROVOLTS_PER, microvolts_per
from neuroscan.io.exports.edf_header import LARGEST_NUMBER, Signal, header_number
from neuroscan.io.recording import Annotation, Channel
from neuroscan.io.wording import listed

_DIGITAL_MAX = 32767
_CODES = 2**16
# Above this, float32 no longer tells one code from the next.
_LARGEST_CODE = 2**24
_FLOAT32_ERROR = 2e-7
# A trigger is held for a while, whereas a counter or a sensor changes with most samples.
_MOST_CHANGES_A_SAMPLE = 0.1
_MOST_NOTES_A_CHANNEL = 10_000
_COARSE_STEP_UV = 1.0
_FEWEST_STEPS = 256


def _may_hold_codes(channel: Channel) -> bool:
    return channel.kind is ChannelKind.OTHER and not channel.ear


def _code_unit(channel: Channel) -> str:
    """The unit in which its values may be whole. Some files call their triggers volts."""
    return channel.unit if _may_hold_codes(channel) or channel.unit not in MICROVOLTS_PER else "uV"


@dataclass
class Survey:
    """What one pass over a channel finds.

    `changes` counts the samples that differ from the one before. While the values are all whole, `divisor` is their
    greatest common one, and `carries` has the sample and the value wherever the bits above the 16th change.
    """

    channel: Channel
    known: int = 0
    low: float = np.inf
    high: float = -np.inf
    changes: int = 0
    least_change: float = np.inf
    is_whole: bool = True
    divisor: int = 0
    carries: list[tuple[int, int]] = field(default_factory=list)
    _samples: int = 0
    _last: float = np.nan

    @property
    def is_like_triggers(self) -> bool:
        return _may_hold_codes(self.channel) and self.changes <= _MOST_CHANGES_A_SAMPLE * self.known

    def add(self, values: np.ndarray) -> None:
        """The channel's next samples."""
        places = np.flatnonzero(~np.isnan(values))
        if len(places):
            known = values[places].astype(np.float64)
            self.low, self.high = min(self.low, float(known.min())), max(self.high, float(known.max()))
            if _may_hold_codes(self.channel):
                self._add_changes(known)
            if self.is_whole:
                self._add_codes(known, self._samples + places)
            self._last = float(known[-1])
        self.known += len(places)
        self._samples += len(values)

    def _add_changes(self, values: np.ndarray) -> None:
        sizes = np.abs(np.diff(values, prepend=self._last))
        self.changes += int(np.count_nonzero(sizes > 0))
        self.least_change = float(sizes.min(where=sizes > 0, initial=self.least_change))

    def _add_codes(self, values: np.ndarray, samples: np.ndarray) -> None:
        scale = microvolts_per(_code_unit(self.channel))
        codes = (values / scale).round()
        sizes, errors = np.abs(codes), np.abs(values / scale - codes)
        self.is_whole = bool(sizes.max() <= _LARGEST_CODE and (errors <= _FLOAT32_ERROR * sizes).all())
        if not self.is_whole:
            return
        self.divisor = int(np.gcd.reduce(codes.astype(np.int64), initial=self.divisor))
        before = round(self._last / scale) if self.known else 0
        carries = np.flatnonzero(np.diff(codes // _CODES, prepend=before // _CODES))
        room = _MOST_NOTES_A_CHANNEL - len(self.carries)
        self.carries += [(int(samples[at]), int(codes[at])) for at in carries[:room]]


@dataclass(frozen=True)
class Encoding:
    """`is_exact` puts whole numbers on digital steps. `is_wrapped` keeps only their lower 16 bits."""

    survey: Survey
    signal: Signal
    is_exact: bool = False
    is_wrapped: bool = False

    @property
    def step(self) -> float:
        """In the recording's terms, which are microvolts for a voltage."""
        (low, high), (least, most) = self.signal.physical_range, self.signal.digital_range
        return (high - low) / (most - least) * microvolts_per(self.signal.unit)

    @property
    def is_clipped(self) -> bool:
        return max(-self.survey.low, self.survey.high) / microvolts_per(self.signal.unit) > LARGEST_NUMBER

    def digital(self, values: np.ndarray) -> np.ndarray:
        """Where nothing was recorded, a channel of codes is at its value nearest to 0, which is no trigger."""
        signal = self.signal
        values = values.astype(np.float64) / microvolts_per(signal.unit)
        if self.is_wrapped:
            values = values.round() % _CODES
        level = 0.0 if self.is_exact or _may_hold_codes(signal.channel) else sum(signal.physical_range) / 2
        filled = np.where(np.isnan(values), level, values)
        return np.interp(filled, signal.physical_range, signal.digital_range).round().astype("<i2")

    def notes(self) -> list[Annotation]:
        """The bits that a wrapped channel lacks."""
        channel = self.signal.channel
        carries = self.survey.carries if self.is_wrapped else []
        return [Annotation(sample / channel.rate_hz, None, f"{channel.label} = {code}") for sample, code in carries]


def _whole_signal(channel: Channel, samples: int, low: int, high: int, step: int = 1) -> Signal:
    """Where they fit, the digital values are the codes themselves, since some programs read triggers unscaled."""
    high = max(high, low + 1)
    least, most = low // step, high // step
    shift = 0 if least >= -_DIGITAL_MAX - 1 and most <= _DIGITAL_MAX else least + _DIGITAL_MAX + 1
    return Signal(channel, samples, _code_unit(channel), (low, high), (least - shift, most - shift))


def _whole_encoding(survey: Survey, samples: int) -> Encoding | None:
    channel = survey.channel
    low, high = (round(value / microvolts_per(_code_unit(channel))) for value in (survey.low, survey.high))
    fits_header = max(-low, high) <= LARGEST_NUMBER
    step = 1 if high - low < _CODES else survey.divisor
    if fits_header and high - low < _CODES * step:
        return Encoding(survey, _whole_signal(channel, samples, low, high, step), is_exact=True)
    # A voltage of that size is whole only because float32 has no room for its fraction.
    if survey.is_like_triggers and (fits_header or channel.unit not in MICROVOLTS_PER):
        return Encoding(survey, _whole_signal(channel, samples, 0, _CODES - 1), is_exact=True, is_wrapped=True)
    return None


def encoding_of(survey: Survey, samples: int) -> Encoding:
    """For a channel with so many samples in a record."""
    if survey.known and survey.is_whole and (whole := _whole_encoding(survey, samples)):
        return whole
    low, high = (survey.low, survey.high) if survey.known else (-1.0, 1.0)
    unit = survey.channel.unit
    if unit in MICROVOLTS_PER:
        unit = "uV" if max(-low, high) <= LARGEST_NUMBER else "mV"
    scale = microvolts_per(unit)
    physical_range = header_number(low / scale, upwards=False), header_number(high / scale, upwards=True)
    return Encoding(survey, Signal(survey.channel, samples, unit, physical_range, (-_DIGITAL_MAX, _DIGITAL_MAX)))


def _labels(encodings: Sequence[Encoding]) -> str:
    return listed([encoding.signal.channel.label for encoding in encodings], 20)


def remarks_on_values(encodings: Sequence[Encoding], source_format: str) -> Iterator[str]:
    """Each way in which the file's values differ from the recording's."""
    if wrapped := [one for one in encodings if one.is_wrapped]:
        is_cut = any(len(one.survey.carries) == _MOST_NOTES_A_CHANNEL for one in wrapped)
        places = f"at the first {_MOST_NOTES_A_CHANNEL} changes" if is_cut else "at each change"
        yield (
            f"Only the lower 16 bits of the codes are kept, and a note gives the whole value {places} of the higher "
            f"bits: {_labels(wrapped)}"
        )
    rounded = [one for one in encodings if not one.is_exact and one.survey.known]
    if clipped := [one for one in rounded if one.is_clipped]:
        yield f"Values beyond {LARGEST_NUMBER}, which the header cannot hold, were cut off in: {_labels(clipped)}"
    if faint := [one for one in rounded if 0 < one.survey.high - one.survey.low < _FEWEST_STEPS * one.step]:
        yield f"Too faint for the header's decimals, and so rounded coarsely or to a level line: {_labels(faint)}"
    if merged := [one for one in rounded if one.survey.is_like_triggers and one.survey.least_change < one.step / 2]:
        yield f"Levels that 16 bits cannot tell apart, and which may be triggers, were merged in: {_labels(merged)}"
    if counts := [one for one in rounded if one.signal.unit not in MICROVOLTS_PER and one.survey.is_whole]:
        yield f"Whole numbers that 16 bits cannot hold were rounded in: {_labels(counts)}"
    coarse = [one for one in rounded if one.signal.unit in MICROVOLTS_PER and one.step > _COARSE_STEP_UV]
    # An EDF's own steps are at least as coarse.
    if coarse and source_format != "EDF":
        yield f"Rounded to 16 bits, in steps of up to {max(one.step for one in coarse):.2g} uV: {_labels(coarse)}"
