import pytest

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


@pytest.fixture(scope="session")
def scalp_folder(tmp_path_factory):
    """Six people in CHB-MIT's own layout, and two healthy ones in BIDS. Each patient has a seizure from 10 to 30 s."""
    folder = tmp_path_factory.mktemp("scalp")
    for n in range(1, 7):
        file = write_edf(folder / "chbmit" / f"chb0{n}" / f"chb0{n}_01.edf", *scalp(50, ((10, 30, "T7"),), seed=n))
        file.with_name(f"chb0{n}-summary.txt").write_text(
            f"Data Sampling Rate: 256 Hz\n\nFile Name: {file.name}\nNumber of Seizures in File: 1\n"
            "Seizure 1 Start Time: 10 seconds\nSeizure 1 End Time:  30 seconds\n\n"
            "File Name: not_downloaded.edf\nNumber of Seizures in File: 0\n"
        )
    for n in (1, 2):
        file = write_edf(
            folder / "volunteers" / f"sub-0{n}" / "ses-01" / "eeg" / f"sub-0{n}_ses-01_eeg.edf",
            *scalp(30, (), seed=10 + n),
        )
        file.with_name(f"sub-0{n}_ses-01_events.tsv").write_text("onset\tduration\teventType\n0\t30\tbckg\n")
    return folder
