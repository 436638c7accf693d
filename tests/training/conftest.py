import pandas as pd
import pytest

from neuroscan.dsp.electrodes import electrodes_of
from neuroscan.io.formats.tables.parquet import HMS_COLUMNS
from neuroscan.training.datasets import hms_data
from tests.signals import bonn_like, scalp, write_column, write_edf

_SETS = {"Z": "healthy", "O": "healthy", "N": "epileptic", "F": "epileptic", "S": "seizure"}


@pytest.fixture(scope="session")
def bonn_folder(tmp_path_factory):
    folder, lines = tmp_path_factory.mktemp("bonn"), ["file,set,class,split"]
    for name, kind in _SETS.items():
        for n, part in enumerate(["train"] * 6 + ["validation"] * 2 + ["test"] * 2):
            write_column(folder / f"{name}{n}.txt", bonn_like(kind, len(lines)))
            lines.append(f"{name}{n}.txt,{name},{kind},{part}")
    (folder / "split.csv").write_text("\n".join(lines))
    return folder


def _write_people(folder, duration_s, onset_s, end_s):
    """Six patients with one seizure each in CHB-MIT's own layout, and two healthy people in BIDS."""
    for n in range(1, 7):
        signals = scalp(duration_s, ((onset_s, end_s, "T7"),), seed=n)
        file = write_edf(folder / "chbmit" / f"chb0{n}" / f"chb0{n}_01.edf", *signals)
        file.with_name(f"chb0{n}-summary.txt").write_text(
            f"Data Sampling Rate: 256 Hz\n\nFile Name: {file.name}\nNumber of Seizures in File: 1\n"
            f"Seizure 1 Start Time: {onset_s} seconds\nSeizure 1 End Time:  {end_s} seconds\n\n"
            "File Name: not_downloaded.edf\nNumber of Seizures in File: 0\n"
        )
    for n in (1, 2):
        file = write_edf(
            folder / "volunteers" / f"sub-0{n}" / "ses-01" / "eeg" / f"sub-0{n}_ses-01_eeg.edf",
            *scalp(30, (), seed=10 + n),
        )
        file.with_name(f"sub-0{n}_ses-01_events.tsv").write_text("onset\tduration\teventType\n0\t30\tbckg\n")
    return folder


@pytest.fixture(scope="session")
def scalp_folder(tmp_path_factory):
    return _write_people(tmp_path_factory.mktemp("scalp"), duration_s=50, onset_s=10, end_s=30)


@pytest.fixture(scope="session")
def long_seizures_folder(tmp_path_factory):
    return _write_people(tmp_path_factory.mktemp("long_seizures"), duration_s=140, onset_s=20, end_s=120)


@pytest.fixture(scope="session")
def hms_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hms")
    (folder / "train_eegs").mkdir()
    rows = []
    for n in range(4):
        labels, data = scalp(60, ((5, 55, "T7"),) * (n % 2), 200, n)
        names = {electrodes_of(name): name for name in HMS_COLUMNS}
        pd.DataFrame({names[electrodes_of(label)]: row for label, row in zip(labels, data, strict=True)}).to_parquet(
            folder / "train_eegs" / f"{n}.parquet"
        )
        votes = dict.fromkeys(hms_data.VOTES, 0) | {"seizure_vote": 3 * (n % 2), "other_vote": 1}
        rows += [{"eeg_id": n, "eeg_label_offset_seconds": offset, "patient_id": n, **votes} for offset in (0, 10)]
    pd.DataFrame(rows).to_csv(folder / "train.csv")
    return folder
