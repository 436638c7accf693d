"""The beds as the board draws them. Each is the `Tile` of `frontend/tile.js`."""

from typing import Any

from neuroscan import times
from neuroscan.analysis.seizures.analysis import PROBABILITY
from neuroscan.analysis.tracks import Track, condensed
from neuroscan.analysis.trends.analysis import SPECTROGRAM
from neuroscan.dsp.spans import Span, within
from neuroscan.findings import Finding
from neuroscan.findings.notes import generic_names_in
from neuroscan.store.site.settings import Settings, load_settings
from neuroscan.ui.beds import wording
from neuroscan.ui.reader.strips import strips_of
from neuroscan.workflows.access import User
from neuroscan.workflows.live.beds import LAST_HOURS_S, Bed, every_bed

# A young record would be a sliver in the longest.
_SHOWN_LENGTHS_S = (900, 1800, 3600, 7200, LAST_HOURS_S)
_MOST_COLUMNS = 600


def _shown(bed: Bed) -> Span:
    """It ends now, so that a silence is a blank that grows."""
    now_s = bed.span_s + bed.silent_s
    length_s = next((length_s for length_s in _SHOWN_LENGTHS_S if now_s <= length_s), LAST_HOURS_S)
    return Span(now_s - length_s, now_s)


def _strips(tracks: list[Track], shown: Span) -> list[dict[str, Any]]:
    wanted = [track for kind in (PROBABILITY, SPECTROGRAM) for track in tracks if track.kind is kind]
    return strips_of(condensed(wanted, _MOST_COLUMNS, shown))


def _drug(drug: Finding) -> dict[str, Any]:
    """By its generic name, as its own words may name the patient."""
    return {"at_s": drug.span.start_s, "text": ", ".join(generic_names_in(drug.comment)).capitalize() or drug.wording}


def _tile(bed: Bed, settings: Settings, with_names: bool) -> dict[str, Any]:
    state, shown, patient = wording.state_of(bed, settings), _shown(bed), bed.summary.patient
    return {
        "record": bed.summary.id,
        "bed": bed.name,
        "patient": (patient.name or patient.code) if with_names else "",
        "tone": state.tone,
        "state": state.words,
        "cautions": state.cautions,
        "freshness": "older signal" if bed.followed.is_behind else f"signal {wording.age(bed.silent_s)} ago",
        "figures": [wording.last_seizure(bed), wording.present_burden(bed)],
        "is_held": bed.followed.held is not None,
        "shown": vars(shown),
        "analysed": [vars(span) for span in within(bed.analysed, shown)],
        "clock_s": times.time_of_day_s(bed.started) if bed.started else None,
        "seizures": [vars(one.span) | {"colour": one.colour} for one in bed.seizures if one.span.overlaps(shown)],
        "drugs": [_drug(one) for one in bed.drugs if one.span.start_s >= shown.start_s],
        "strips": None if bed.tracks is None else _strips(bed.tracks, shown),
    }


def tiles(user: User, *, with_names: bool, with_trends: bool) -> list[dict[str, Any]]:
    """Without `with_names`, nothing in them names a patient."""
    settings = load_settings()
    return [_tile(bed, settings, with_names) for bed in every_bed(user, with_tracks=with_trends)]
