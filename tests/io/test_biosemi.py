import edfio
import numpy as np
import pytest

import neuroscan
from neuroscan.dsp.spans import Span
from neuroscan.io.formats import records
from neuroscan.io.recording import Annotation
from tests.io.writers import DATA, LABELS, RATE_HZ, assert_holds

WHOLE_RANGE = (-(2**23), 2**23 - 1)
NEW_START, IN_RANGE, MODEL_2 = 2**16, 2**20, -(2**23)


def bdf(folder, status, status_range=WHOLE_RANGE, **options):
    signals = [
        edfio.BdfSignal(row, RATE_HZ, label=label, physical_dimension="uV", physical_range=WHOLE_RANGE)
        for label, row in zip(LABELS, DATA, strict=True)
    ]
    signals.append(edfio.BdfSignal(status.astype(float), RATE_HZ, label="Status", physical_range=status_range))
    edfio.Bdf(signals, **options).write(folder / "rec.bdf")
    return folder / "rec.bdf"


def up(*spans):
    return sum((np.arange(2000) >= first) & (np.arange(2000) < stop) for first, stop in spans)


@pytest.mark.parametrize("model", [0, MODEL_2])
def test_each_new_start_is_a_break_and_notes_keep_their_samples(tmp_path, monkeypatch, model):
    monkeypatch.setattr(records, "_COLUMN_BYTES", 1000)
    status = model + IN_RANGE * up((0, 1000)) + NEW_START * up((0, 200), (1000, 1300), (1550, 1551)) + up((50, 1200))
    recording = neuroscan.read(bdf(tmp_path, status, annotations=[edfio.EdfAnnotation(4, 2, "jerks")]))
    assert [(gap.start_s, gap.stop_s) for gap in recording.gaps] == [(5, 5.005), pytest.approx((7.755, 7.76))]
    assert_holds(recording, np.insert(np.vstack([DATA, status]), [1000, 1550], np.nan, axis=1))
    assert recording.annotations == (Annotation(4, 2.005, "jerks"),)
    assert "2 breaks of unknown length, the first at 5 s" in " ".join(recording.warnings)


@pytest.mark.parametrize(
    ("status", "status_range"),
    [
        (NEW_START * up((0, 200)) + IN_RANGE * up((500, 900)) + 65535 * up((700, 710)), WHOLE_RANGE),
        (-1 * up((500, 510)), WHOLE_RANGE),
        (up((500, 510)), (0, 255)),
    ],
    ids=["BioSemi's other bits", "a negative code", "scaled codes"],
)
def test_triggers_are_no_breaks(tmp_path, status, status_range):
    assert neuroscan.read(bdf(tmp_path, status, status_range)).stretches == [Span(0, 10)]


def test_biosemis_own_files_have_no_break(real_data):
    for name in ("eegUtils/Newtest17-256.bdf", "mne-python/test.bdf"):
        assert neuroscan.read(real_data / "formats" / name).gaps == ()
