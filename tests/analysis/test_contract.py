"""What every analysis must hold to. A new one is tested here without a word being added."""

import ast
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import neuroscan
from neuroscan.analysis import registry
from neuroscan.analysis.contract import LeadingAnalysis
from neuroscan.analysis.plan import Kind, Plan
from neuroscan.analysis.registry import ANALYSES, analyses_of
from neuroscan.analysis.running import run_plan
from neuroscan.dsp.spans import Span
from neuroscan.presentation.track_rows import rows_of
from neuroscan.store.results import documents
from tests.signals import scalp

PACKAGE = Path(neuroscan.__file__).parent
SPAN = Span(60, 180)

every_analysis = pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)


@cache
def run_of(kind):
    """Of the middle of a recording that has a seizure before that span, and one within it."""
    labels, data = scalp(200, ((10, 40, "T7"), (100, 130, "T8")))
    shares = []
    plan = Plan(kind=kind, extras=tuple(ANALYSES))
    return run_plan(neuroscan.from_array(data, rate_hz=256, labels=labels), plan, shares.append, SPAN), shares


def result_of(analysis):
    (result,) = run_of(analysis.kind)[0].results_of(analysis)
    return result


def test_no_analysis_is_left_out_of_the_registry():
    assert {file.parent.name for file in PACKAGE.glob("analysis/*/analysis.py")} == set(ANALYSES)


@pytest.mark.parametrize("kind", Kind)
def test_each_kind_of_record_has_one_leading_analysis_and_progress_that_only_rises(kind):
    assert sum(isinstance(analysis, LeadingAnalysis) for analysis in analyses_of(kind)) == 1
    shares = run_of(kind)[1]
    assert kind.wording and shares == sorted(shares) and shares[0] > 0 and shares[-1] == pytest.approx(1)


def test_a_name_is_registered_once_and_after_what_it_needs():
    class Early(type(ANALYSES["trends"])):
        name = "early"
        needs = ("late",)

    with pytest.raises(ValueError, match="two analyses have the name 'trends'"):
        registry.register(ANALYSES["trends"])
    with pytest.raises(ValueError, match="'early' needs 'late'"):
        registry.register(Early())


@every_analysis
def test_it_answers_for_its_span_alone_and_in_the_recordings_time(analysis):
    result = result_of(analysis)
    assert result.span == SPAN and analysis.title and analysis.when_failed
    assert all(SPAN.start_s <= found.span.start_s <= found.span.stop_s <= SPAN.stop_s for found in result.findings)
    assert all(SPAN.start_s <= one.at_s < SPAN.stop_s for one in result.statements if one.at_s is not None)
    assert all((track.start_s, track.stop_s) == (SPAN.start_s, SPAN.stop_s) for track in result.tracks)
    assert not any(np.isnan(track.values).any() for track in result.tracks)


def test_the_scan_of_a_span_finds_the_seizure_in_it_and_misses_no_time():
    result = result_of(ANALYSES["seizures"])
    (seizure,) = result.findings
    assert (seizure.span.start_s, seizure.side) == (pytest.approx(100, abs=5), "right")
    assert (result.details.analysed_s, result.details.not_analysed, result.notices) == (120, (), ())


@every_analysis
def test_it_declares_the_kinds_that_it_returns_and_its_tracks_can_be_drawn(analysis):
    result = result_of(analysis)
    assert {found.kind for found in result.findings} <= set(analysis.finding_kinds)
    assert {track.kind for track in result.tracks} == set(analysis.track_kinds)
    assert len({statement.key for statement in result.statements}) == len(result.statements)
    for row in rows_of(result.tracks):
        assert (row.curves or row.image is not None) and all(0 <= height <= 1 for height in row.ticks.values())


@every_analysis
def test_its_result_comes_back_from_the_store_as_it_was(analysis):
    result = result_of(analysis)
    tracks = tuple(documents.track_from(*documents.packed_track(track)) for track in result.tracks)
    stored = documents.result_from(analysis, SPAN, documents.document_of(analysis, result), tracks)
    assert vars(stored) | {"tracks": ()} == vars(result) | {"tracks": ()}
    for before, after in zip(result.tracks, stored.tracks, strict=True):
        assert vars(after) | {"values": None} == vars(before) | {"values": None}
        np.testing.assert_array_equal(after.values, before.values)


def imported_modules(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_the_store_the_reader_the_pdf_and_the_exports_import_no_analysis():
    folders = ("store", "ui/reader", "ui/review", "ui/report", "presentation", "report", "workflows")
    of_one_analysis = re.compile(rf"neuroscan\.analysis\.({'|'.join(ANALYSES)})\b")
    files = [file for folder in folders for file in (PACKAGE / folder).rglob("*.py")]
    naming = {file.name for file in files if any(map(of_one_analysis.match, imported_modules(file)))}
    # The first reads results from before the contract, and the second is the command `scan`, which stores nothing.
    assert naming == {"old_formats.py", "archive.py"}
