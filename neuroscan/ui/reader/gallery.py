"""The search for similar waves, for the browser: a line of JSON for each of its steps, and one with its matches."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from neuroscan.analysis.display.page_montages import Montage, Trace, TraceKind
from neuroscan.analysis.display.page_signals import Filters, read_signals
from neuroscan.analysis.display.similar import WaveSearch
from neuroscan.analysis.registry import kind_named
from neuroscan.dsp.spans import Span
from neuroscan.errors import NeuroScanError
from neuroscan.io.recording import Recording
from neuroscan.jsonio import to_plain
from neuroscan.logs import log_error
from neuroscan.ui.reader.blocks import View, traces_of
from neuroscan.ui.reader.opened import Opened, opened
from neuroscan.workflows import browse, reading
from neuroscan.workflows.access import User

_MOST_MATCHES = 48
# Enough weak matches to show where the likeness gives out.
_WEAK_MATCHES = 6
_TRACES_SHOWN = 6
_SHOWN_AROUND_WAVE_S = 0.35


@dataclass(frozen=True)
class Query:
    """The marked wave, and the view in which its matches are to be shown."""

    kind: str
    span: Span
    channels: tuple[str, ...]
    view: View


def _waves(recording: Recording, traces: Sequence[Trace], span: Span, filters: Filters) -> list[np.ndarray]:
    """Equally long for equally long spans, and about their own baselines."""
    shown = Span(span.start_s - _SHOWN_AROUND_WAVE_S, span.stop_s + _SHOWN_AROUND_WAVE_S + 0.1)
    waves = []
    for signal in read_signals(recording, traces, shown, filters):
        values = signal.values[: int(round(span.duration_s + 2 * _SHOWN_AROUND_WAVE_S, 2) * signal.rate_hz)]
        waves.append(values if np.isnan(values).all() else values - np.nanmedian(values))
    return waves


def _as_json_lists(waves: Sequence[np.ndarray]) -> list[list[float | None]]:
    return [[round(value, 1) if np.isfinite(value) else None for value in wave.tolist()] for wave in waves]


def _marked_traces(source: Opened, query: Query) -> list[Trace]:
    """The mark may have been made in another montage than the one on screen."""
    montages = [*Montage, *filter(None, [query.view.montage])]
    named = {trace.name: trace for montage in montages for group in source.groups(montage) for trace in group}
    return [named[name] for name in query.channels if name in named]


def _traces_to_show(source: Opened, query: Query) -> list[Trace]:
    """Of the traces on screen, the marked ones and then those where the wave is largest, in the screen's order."""
    traces = [t for t in traces_of(source, query.view) if t.kind is TraceKind.EEG or t.name in query.channels]
    waves = _waves(source.recording, traces, query.span, query.view.filters)
    sizes = [float(np.ptp(np.nan_to_num(wave[len(wave) // 4 : -len(wave) // 4]))) for wave in waves]
    best = sorted(range(len(traces)), key=lambda row: (traces[row].name not in query.channels, -sizes[row]))
    return [traces[row] for row in sorted(best[:_TRACES_SHOWN])]


def _result(source: Opened, query: Query, search: WaveSearch) -> dict[str, Any]:
    recording, filters, traces = source.recording, query.view.filters, _traces_to_show(source, query)
    matches = search.matches()
    close = sum(match.is_close for match in matches)
    return {
        "traces": [{"name": trace.name, "side": trace.side} for trace in traces],
        "shown_s": query.span.duration_s + 2 * _SHOWN_AROUND_WAVE_S,
        "marked": _as_json_lists(_waves(recording, traces, query.span, filters)),
        "matches": [
            to_plain(match) | {"waves": _as_json_lists(_waves(recording, traces, match.span, filters))}
            for match in matches[: min(close + _WEAK_MATCHES, _MOST_MATCHES)]
        ],
        "has_more": close > _MOST_MATCHES,
    }


def search_lines(user: User, record_id: int, query: Query) -> Iterator[str]:
    """A wave that cannot be searched for is refused at once. The search itself stops when its lines are not read."""
    source, kind = opened(user, record_id), kind_named(query.kind)
    marks = browse.get_record(user, record_id).findings.of_kind(kind)
    known_s = [(mark.span.start_s + mark.span.stop_s) / 2 for mark in marks]
    known_s += reading.dismissed_matches(user, record_id, kind)
    marked = [trace.derivation for trace in _marked_traces(source, query)]
    search = WaveSearch(source.recording, query.span, marked, known_s)

    def lines() -> Iterator[dict[str, Any]]:
        try:
            for share in search.steps():
                yield {"progress": share}
            yield {"result": _result(source, query, search)}
        except NeuroScanError as error:
            log_error(error, "search")
            yield {"error": str(error)}

    return (json.dumps(line) + "\n" for line in lines())
