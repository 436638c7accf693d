"""The analyses' results as the public functions give them: with the file's warnings, and with conversions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from neuroscan.analysis.background.result import Background
from neuroscan.analysis.segments.result import Classification
from neuroscan.analysis.seizures.result import Scan
from neuroscan.analysis.spikes.result import Spikes
from neuroscan.dsp.spans import Span, uncovered
from neuroscan.findings import Finding
from neuroscan.io.bids.derivative import NOT_ANALYSED, SEIZURE
from neuroscan.labels import Status
from neuroscan.notices import Notice, warning
from neuroscan.scripting.clock import Clock, Mark
from neuroscan.scripting.recordings import ScriptRecording

if TYPE_CHECKING:
    from mne import Annotations
    from pandas import DataFrame

# A script that gives a path never sees the recording, so its warnings go with the result.
_OF_THE_RECORDING = warning("recording.warning", "{text}")
_CANDIDATE = "seizure_candidate"
# Analyses go by whole seconds.
_PART_OF_A_SECOND = 0.999

_TIME_COLUMNS = {"start_s": float, "stop_s": float, "duration_s": float}
_EVENT_COLUMNS = {
    "kind": str,
    **_TIME_COLUMNS,
    "confidence": float,
    **dict.fromkeys(("channels", "side", "region"), str),
    "frequency_hz": float,
    **dict.fromkeys(("remark", "circumstance"), str),
}
_SPIKE_COLUMNS = {
    "time_s": float,
    "score": float,
    "electrode": str,
    "group": int,
    "region": str,
    "form": str,
    "duration_ms": int,
    "amplitude_uv": int,
}
_SEGMENT_COLUMNS = {
    **_TIME_COLUMNS,
    **dict.fromkeys(("channel", "diagnosis", "label"), str),
    "confidence": float,
    "status": str,
}
_BACKGROUND_COLUMNS = {
    "posterior_rhythm_hz": float,
    **dict.fromkeys(("lower_amplitude_side", "focal_slowing", "intermittent_slowing"), str),
    **dict.fromkeys(("suppressed_share", "heart_rate_bpm", "measured_s"), float),
    "not_measured": str,
}


def _notices_of(recording: ScriptRecording, own: Sequence[Notice]) -> tuple[Notice, ...]:
    return (*(_OF_THE_RECORDING(text=text) for text in recording.warnings), *own)


def _fields_of(found: Spikes | Classification | Background, recording: ScriptRecording) -> dict[str, Any]:
    return vars(found) | {"notices": _notices_of(recording, found.notices)}


def _times(span: Span) -> dict[str, float]:
    return {name: getattr(span, name) for name in _TIME_COLUMNS}


def _frame(columns: Mapping[str, type], rows: Sequence[Mapping[str, Any]], warnings: Sequence[str]) -> "DataFrame":
    """The columns have their types even without rows, so that the tables of many recordings can be joined."""
    import pandas

    types = {name: "string" if kind is str else kind for name, kind in columns.items()}
    frame = pandas.DataFrame([[row[name] for name in columns] for row in rows], columns=list(columns)).astype(types)
    frame.attrs["warnings"] = list(warnings)
    return frame


def _with_holes(frame: "DataFrame", holes: Iterable[Span]) -> "DataFrame":
    frame.attrs["not_analysed"] = [[float(hole.start_s), float(hole.stop_s)] for hole in holes]
    return frame


@dataclass(frozen=True, eq=False, kw_only=True)
class ScanResult(Scan):
    """A scan."""

    _clock: Clock

    @classmethod
    def of(cls, scan: Scan, recording: ScriptRecording) -> Self:
        summary = replace(scan.summary, notices=_notices_of(recording, scan.summary.notices))
        return cls(summary, scan.probability, _clock=recording._clock)

    def _findings(self, candidates: bool) -> list[tuple[str, Finding]]:
        found = [(SEIZURE, event) for event in self.summary.events]
        found += [(_CANDIDATE, one) for one in self.summary.candidates if candidates]
        return sorted(found, key=lambda named: named[1].span)

    def to_annotations(self, *, candidates: bool = False) -> "Annotations":
        """`seizure` for each event, `BAD_not_analysed` for the time without an answer.

        Args:
            candidates: Whether to add the borderline events, as `seizure_candidate`.
        """
        # MNE does not quote a comma when it saves annotations as text, and then cannot read them.
        marks = [
            Mark(one.span, kind, {"confidence": one.confidence, "channels": ";".join(one.channels)})
            for kind, one in self._findings(candidates)
        ]
        marks += [Mark(hole.span, NOT_ANALYSED, {"reason": hole.reason}) for hole in self.summary.not_analysed]
        return self._clock.annotations(marks)

    def to_dataframe(self, *, candidates: bool = False) -> "DataFrame":
        """A row of the `kind` `seizure` for each event, and `BAD_not_analysed` for each stretch without an answer.

        Its `attrs` hold the `warnings`, and those stretches again as `not_analysed`.

        Args:
            candidates: Whether to add the borderline events, of the `kind` `seizure_candidate`.
        """
        rows = [
            vars(one) | _times(one.span) | {"kind": kind, "channels": ",".join(one.channels)}
            for kind, one in self._findings(candidates)
        ]
        # Attrs do not outlast to_csv or concat, and an empty table would then pass for "no seizure".
        rows += [
            dict.fromkeys(_EVENT_COLUMNS) | _times(hole.span) | {"kind": NOT_ANALYSED, "remark": hole.reason}
            for hole in self.summary.not_analysed
        ]
        rows.sort(key=lambda row: row["start_s"])
        holes = (hole.span for hole in self.summary.not_analysed)
        return _with_holes(_frame(_EVENT_COLUMNS, rows, self.summary.warnings), holes)


@dataclass(frozen=True, kw_only=True)
class SpikesResult(Spikes):
    """Spike candidates."""

    _clock: Clock

    @classmethod
    def of(cls, found: Spikes, recording: ScriptRecording) -> Self:
        return cls(**_fields_of(found, recording), _clock=recording._clock)

    def _not_searched(self) -> list[Span]:
        return uncovered(self.searched, self._clock.span_s, _PART_OF_A_SECOND)

    def to_annotations(self) -> "Annotations":
        """`spike` at each peak, `BAD_not_analysed` for the time that was not searched."""
        marks = [
            Mark(Span(one.time_s, one.time_s), "spike", {"score": one.score, "electrode": one.electrode})
            for one in self.spikes
        ]
        return self._clock.annotations([*marks, *(Mark(hole, NOT_ANALYSED) for hole in self._not_searched())])

    def to_dataframe(self) -> "DataFrame":
        """A row for each spike. Its `attrs` hold the `warnings` and the time that was `not_analysed`."""
        of_group = {group.id: {"region": group.region, "form": group.form.value} for group in self.groups}
        rows = [vars(spike) | of_group[spike.group] for spike in self.spikes]
        return _with_holes(_frame(_SPIKE_COLUMNS, rows, self.warnings), self._not_searched())


@dataclass(frozen=True, kw_only=True)
class ClassificationResult(Classification):
    """A classification."""

    _clock: Clock

    @classmethod
    def of(cls, found: Classification, recording: ScriptRecording) -> Self:
        return cls(**_fields_of(found, recording), _clock=recording._clock)

    def to_annotations(self) -> "Annotations":
        """Each segment under its class, or `no_diagnosis` if that does not count; `BAD_not_analysed` for the rest."""
        marks = [
            Mark(
                segment.span,
                segment.label.value if segment.status is Status.ACCEPTED else "no_diagnosis",
                {"confidence": segment.confidence, "channel": self.channel},
            )
            for segment in self.segments
        ]
        return self._clock.annotations([*marks, *(Mark(hole, NOT_ANALYSED) for hole in self.not_analysed)])

    def to_dataframe(self) -> "DataFrame":
        """A row for each segment. Its `attrs` hold the `warnings` and the time that was `not_analysed`."""
        probability_columns = {f"probability_{label}": label for label in self.probabilities}
        rows = [
            {
                **_times(segment.span),
                "channel": self.channel,
                "diagnosis": segment.label.value if segment.status is Status.ACCEPTED else None,
                "label": segment.label.value,
                "confidence": segment.confidence,
                "status": segment.status.value,
                **{name: segment.probabilities[label] for name, label in probability_columns.items()},
            }
            for segment in self.segments
        ]
        columns = _SEGMENT_COLUMNS | dict.fromkeys(probability_columns, float)
        return _with_holes(_frame(columns, rows, self.warnings), self.not_analysed)


@dataclass(frozen=True)
class BackgroundResult(Background):
    """A background."""

    @classmethod
    def of(cls, found: Background, recording: ScriptRecording) -> Self:
        return cls(**_fields_of(found, recording))

    def to_dataframe(self) -> "DataFrame":
        """One row. A list of regions is empty text if there are none, and missing if it was not measured."""
        intermittent = ",".join(slow.region for slow in self.intermittent_slowing)
        row = {name: getattr(self, name) for name in _BACKGROUND_COLUMNS} | {
            "focal_slowing": None if self.focal_slowing is None else ",".join(self.focal_slowing),
            "intermittent_slowing": None if "intermittent_slowing" in self.not_measured else intermittent,
            "not_measured": ",".join(self.not_measured),
        }
        return _frame(_BACKGROUND_COLUMNS, [row], self.warnings)
