"""What every model of an experiment says of the same segment."""

from contextlib import suppress

from neuroscan.analysis.segments.classify import judge
from neuroscan.analysis.segments.cutting import segments_of
from neuroscan.analysis.segments.result import Classification, SegmentResult
from neuroscan.catalog import library
from neuroscan.catalog.cards import SegmentCard
from neuroscan.catalog.grid import Cell, Experiment
from neuroscan.catalog.loading import load
from neuroscan.catalog.selection import Selected
from neuroscan.errors import NeuroScanError
from neuroscan.io.recording import Recording
from neuroscan.labels import MIN_CONFIDENCE


def agreement(recording: Recording, result: Classification, experiment: Experiment) -> dict[Cell, SegmentResult]:
    """For the result's deciding segment. A model that does not work is left out."""
    segment = next(segments_of(recording, result.channel_index, result.deciding_span))
    answers = {}
    for entry in library.installed(SegmentCard):
        if entry.card.cell and entry.card.experiment is experiment:
            with suppress(NeuroScanError):
                selected = Selected(entry, load(entry, may_convert=False))
                answers[entry.card.cell] = next(judge(selected, library.domain_check(entry), [segment], MIN_CONFIDENCE))
    return answers
