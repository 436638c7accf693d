import os
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest

from neuroscan.cli.main import main
from tests.signals import bonn_like, noise, scalp, write_column, write_edf

_NAMED_DATA = os.environ.get("NEUROSCAN_TEST_DATA")
_DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
SHARED_DATA = Path(_NAMED_DATA).expanduser().resolve() if _NAMED_DATA else _DEFAULT_DATA


def pytest_configure(config):
    # A mistyped folder would otherwise skip the tests that it was named for, and the run would pass.
    if _NAMED_DATA and not SHARED_DATA.is_dir():
        raise pytest.UsageError(f"NEUROSCAN_TEST_DATA names {SHARED_DATA}, which is not a folder")
    if config.getoption("numprocesses"):
        # The workers fill the cores, so these pools would only fight over them. NeuroScan's own threads stay.
        for name in ("TF_NUM_INTRAOP_THREADS", "TF_NUM_INTEROP_THREADS", "OPENBLAS_NUM_THREADS"):
            os.environ.setdefault(name, "1")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("browser"):
            item.add_marker(pytest.mark.slow)
    # Begun last, a slow file would leave the other workers idle.
    slow_files = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow_files)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Every test has its own data folder."""
    monkeypatch.setenv("NEUROSCAN_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NEUROSCAN_MODELS", raising=False)
    yield tmp_path / "home"
    # A job that outlived its test would go on in another data folder.
    for thread in threading.enumerate():
        if thread.name == "jobs":
            thread.join(60)


@pytest.fixture(autouse=True)
def main_module(monkeypatch):
    """Streamlit leaves a page's script as `__main__`, which a later test's worker processes would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(scope="session")
def real_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("needs real EEG in ../shared/data, or in the folder that NEUROSCAN_TEST_DATA names")
    return SHARED_DATA


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def segment_file(tmp_path):
    return write_column(tmp_path / "segment.txt", bonn_like("seizure"))


@pytest.fixture
def scalp_file(tmp_path):
    """A minute of EEG with a seizure from 20 to 45 s."""
    return write_edf(tmp_path / "scalp.edf", *scalp(60, ((20, 45, "T7"),)))


@pytest.fixture
def small_file(tmp_path):
    """A minute of one channel, which is quick to store."""
    return write_edf(tmp_path / "small.edf", ["C3"], noise((1, 6000)), 100)
