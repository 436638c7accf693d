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
def test_each_new_start_is_a_break_and_later_times_stay_the_files(tmp_path, monkeypatch, model):
    monkeypatch.setattr(records, "_COLUMN_BYTES", 1000)
    status = model + IN_RANGE * up((0, 1000)) + NEW_START * up((0, 200), (1000, 1300), (1550, 1551)) + up((50, 1200))
    recording = neuroscan.read(bdf(tmp_path, status, annotations=[edfio.EdfAnnotation(4, 2, "jerks")]))
    np.testing.assert_allclose([(gap.start_s, gap.stop_s) for gap in recording.gaps], [(4.995, 5), (7.745, 7.75)])
    assert_holds(recording, np.where(up((999, 1000), (1549, 1550)), np.nan, np.vstack([DATA, status])))
    assert (recording.span_s, recording.annotations) == (10, (Annotation(4, 2, "jerks"),))
    assert "2 breaks of unknown length, the first at 5 s" in " ".join(recording.warnings)


@pytest.mark.parametrize(
    ("status", "status_range"),
    [
        (NEW_START * up((0, 200)) + IN_RANGE * up((500, 900)) + 65535 * up((700, 710)), WHOLE_RANGE),
        (-1 * up((500, 510)), WHOLE_RANGE),
        (up((500, 510)), (0, 255)),
        (np.full(2000, NEW_START), WHOLE_RANGE),
        (NEW_START * (np.arange(2000) // 100 % 2), WHOLE_RANGE),
        (np.random.default_rng(0).integers(*WHOLE_RANGE, 2000), WHOLE_RANGE),
        (100 * np.arange(2000), WHOLE_RANGE),
    ],
    ids=["BioSemi's other bits", "a negative code", "scaled codes", "always up", "flicker", "noise", "a counter"],
)
def test_triggers_are_no_breaks(tmp_path, status, status_range):
    assert neuroscan.read(bdf(tmp_path, status, status_range)).stretches == [Span(0, 10)]


def test_biosemis_own_files_have_no_break(real_data):
    for name in ("eegUtils/Newtest17-256.bdf", "mne-python/test.bdf"):
        assert neuroscan.read(real_data / "formats" / name).gaps == ()
