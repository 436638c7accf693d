"""The installation's settings, in settings.json, and the hospital's logo."""

import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from neuroscan import paths, web_address
from neuroscan.catalog.operating_points import OperatingPoint
from neuroscan.errors import InvalidValueError, StoreError, UnsupportedFileError
from neuroscan.files import write_whole
from neuroscan.jsonio import from_json, to_json
from neuroscan.labels import MIN_CONFIDENCE
from neuroscan.store.database import explained

LONGEST_STALL_S = 3600
_LOGO_PIXELS = (900, 300)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`clinician` is the name on reviews and signatures where nobody signs in."""

    format_version: Literal[1] = 1
    hospital: str = ""
    watermark: str = "Confidential"
    require_password: bool = False
    clinician: str = ""
    min_confidence: float = MIN_CONFIDENCE
    operating_point: OperatingPoint = OperatingPoint.BALANCED
    notch_hz: Literal[50, 60] | None = None
    import_folder: str = ""
    day_begins_h: int = 0
    burden_alert_share: float = 0.1
    stall_after_s: float = 60.0
    alert_address: str = field(default="", repr=False)


def _file() -> Path:
    return paths.home() / "settings.json"


def _logo_file() -> Path:
    return paths.home() / "logo.png"


def load_settings() -> Settings:
    """The defaults, until some are saved."""
    try:
        return from_json(Settings, _file().read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return Settings()
    except ValueError as error:
        # Falling back to the defaults could silently drop a required password.
        raise StoreError(f"{_file()} is damaged or from a newer release; correct or delete it") from error


def save_settings(settings: Settings) -> None:
    """Refuses values that cannot work."""
    if not MIN_CONFIDENCE <= settings.min_confidence < 1:
        raise InvalidValueError(f"the least confidence must be from {MIN_CONFIDENCE:.0%} to below 100%")
    if settings.day_begins_h not in range(24):
        raise InvalidValueError(f"a day must begin at a whole hour from 0 to 23, not at {settings.day_begins_h}")
    if settings.import_folder and not (
        Path(settings.import_folder).is_absolute() and Path(settings.import_folder).is_dir()
    ):
        raise InvalidValueError(f"{settings.import_folder} is not a folder on this machine; give a full path")
    if not 0.01 <= settings.burden_alert_share <= 1:
        raise InvalidValueError("the seizure burden that raises an alert must be from 1% to 100%")
    if not 1 <= settings.stall_after_s <= LONGEST_STALL_S:
        raise InvalidValueError(f'the wait before "no new signal" must be from 1 to {LONGEST_STALL_S} s')
    if settings.alert_address:
        web_address.checked(settings.alert_address)
    with explained():
        paths.private_home()
        write_whole(_file(), to_json(settings))


def load_logo() -> bytes | None:
    """As PNG, if there is one."""
    return _logo_file().read_bytes() if _logo_file().is_file() else None


def save_logo(picture: bytes | None) -> None:
    """None removes the logo."""
    from PIL import Image

    if picture is None:
        _logo_file().unlink(missing_ok=True)
        return
    png = io.BytesIO()
    try:
        with Image.open(io.BytesIO(picture), formats=("PNG", "JPEG")) as image:
            image.thumbnail(_LOGO_PIXELS)
            image.convert("RGBA").save(png, "PNG")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise UnsupportedFileError("the logo is not a readable PNG or JPEG picture; choose another") from error
    with explained():
        paths.private_home()
        write_whole(_logo_file(), png.getvalue())
