"""Where the shipped files and the user's data live."""

import os
from pathlib import Path

import platformdirs

# In the data folder: compiled copies of models, which are made again when they are missing.
COMPILED_FOLDER = "compiled-models"


def package() -> Path:
    return Path(__file__).resolve().parent


def bundled(name: str) -> Path:
    """`app.py`, `pages`, `Models` or `db`: beside the package in a checkout, inside it in a wheel."""
    checkout = package().parent
    return (checkout if (checkout / "pyproject.toml").is_file() else package() / "bundled") / name


def home() -> Path:
    """The user's data folder. Asking does not create it."""
    return Path(os.environ.get("NEUROSCAN_HOME") or platformdirs.user_data_dir("neuroscan")).expanduser()


def private_home() -> Path:
    """The user's data folder, created if need be and closed to other users."""
    folder = home()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if folder.stat().st_mode & 0o077:
        folder.chmod(0o700)
    return folder


def shipped_models() -> Path:
    """The models that come with NeuroScan, or those that NEUROSCAN_MODELS names instead."""
    return Path(os.environ.get("NEUROSCAN_MODELS") or bundled("Models")).expanduser()


def user_models() -> Path:
    """The models that the user trained."""
    return home() / "Models"
