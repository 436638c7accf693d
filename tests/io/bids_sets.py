"""Small BIDS data sets."""

import edfio

from tests.io.writers import DATA, LABELS, RATE_HZ, START
from tests.signals import write_edf

STEM = "sub-01/ses-a/eeg/sub-01_ses-a_task-rest"


def write_channels(path, names=LABELS, *, bad=(), types=None, unit="µV", encoding="utf-8"):
    rows = [f"{name}\t{(types or {}).get(name, 'EEG')}\t{unit}\t{'bad' if name in bad else 'good'}" for name in names]
    path.write_text("\n".join(["name\ttype\tunits\tstatus", *rows, ""]), encoding)


def data_set(root, labels=LABELS, data=DATA, header_unit="uV", *, rate_hz=RATE_HZ, stem=STEM, **table):
    dated = edfio.Recording(startdate=START.date())
    path = write_edf(root / f"{stem}_eeg.edf", labels, data, rate_hz, header_unit, recording=dated)
    write_channels(root / f"{stem}_channels.tsv", **{"names": labels} | table)
    return path
