"""What a scan says of the electrodes and regions that it could not see."""

import numpy as np
import pytest

import neuroscan
from neuroscan.dsp.electrodes import electrodes_of, side_of
from tests.signals import scalp

LABELS, DATA = scalp()
NAMES = [electrodes_of(label)[0] for label in LABELS[:19]]
LEFT_TEMPORAL = [NAMES.index(name) for name in ("F7", "T7", "P7")]


def summary_of(data, names=NAMES):
    return neuroscan.scan(neuroscan.from_array(data, rate_hz=256, labels=names)).summary


def without(rows, first_s=0):
    data = DATA[:19].copy()
    data[rows, 256 * first_s :] = 0
    return data


def test_a_whole_head_has_no_unscanned_region():
    assert summary_of(DATA[:19]).unscanned_regions == ()


def test_a_dead_half_of_the_head_is_named_with_every_electrode():
    right = [name for name in NAMES if side_of(name) == 1]
    summary = summary_of(without([NAMES.index(name) for name in right]))
    assert summary.unscanned_regions == ("right half of the head",)
    assert f"No usable signal, and so not scanned: {', '.join(right)}." in summary.warnings


@pytest.mark.parametrize(("first_s", "named"), [(0, "left temporal"), (92, "left temporal (25% of the time)")])
def test_a_dead_chain_is_named_with_its_share_of_the_time(first_s, named):
    summary = summary_of(without(LEFT_TEMPORAL, first_s))
    assert summary.unscanned_regions == (named,)
    assert any(named in warning for warning in summary.warnings)


def test_electrodes_that_were_never_applied_are_named_by_region():
    kept = [row for row, name in enumerate(NAMES) if name not in ("O1", "O2")]
    assert summary_of(DATA[kept], [NAMES[row] for row in kept]).unscanned_regions == (
        "left occipital",
        "right occipital",
    )


def test_a_side_cannot_lead_one_that_was_not_scanned():
    right = [row for row, name in enumerate(NAMES) if side_of(name) == 1]
    assert [event.side for event in summary_of(without(right)).events] == [None]


def test_electrodes_that_work_only_briefly_are_scanned_while_they_do():
    data = scalp(900, ((100, 130, "T7"),))[1][:19].copy()
    data[LEFT_TEMPORAL, : 256 * 92] = data[LEFT_TEMPORAL, 256 * 150 :] = 0
    summary = summary_of(data)
    assert [event.span.start_s for event in summary.events] == pytest.approx([100], abs=6)
    assert "T7" in summary.events[0].channels[0]


def test_hum_that_is_common_to_all_inputs_cancels_however_large():
    hum = 2500 * np.sin(2 * np.pi * 50 * np.arange(DATA.shape[1]) / 256)
    summary = summary_of(DATA[:19] + hum)
    assert (summary.analysed_s, len(summary.events)) == (120, 1)
