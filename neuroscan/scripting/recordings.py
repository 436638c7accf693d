"""Makes a recording of whatever a script has: a path, a recording or MNE-Python's Raw."""

import os
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, TypeGuard

from neuroscan.errors import InvalidValueError, UnreadableFileError
from neuroscan.io.formats.native.mne_raw import read_raw
from neuroscan.io.reader import open_recording, settled
from neuroscan.io.recording import ArraySource, ReadOptions, Recording
from neuroscan.scripting.clock import Clock
from neuroscan.scripting.to_mne import raw_of

if TYPE_CHECKING:
    from mne.io import BaseRaw, RawArray

Source: TypeAlias = "str | os.PathLike[str] | Recording | BaseRaw"


@dataclass(frozen=True, kw_only=True)
class ScriptRecording(Recording):
    """A recording as the public functions give it."""

    _clock: Clock
    _origin: "tuple[Path | BaseRaw, ReadOptions] | None" = field(repr=False, compare=False)

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """A pickle or a copy opens its file anew. Readers cannot be pickled, and unpacked files do not last."""
        from neuroscan.io.formats.tables.holes import RowSource

        if self._origin is None or isinstance(self.source, ArraySource | RowSource):
            return super().__reduce_ex__(protocol)
        return recording_of, self._origin

    def to_mne(self) -> "RawArray":
        """All of it as an `mne.io.Raw` in memory: volts, with types, bad channels, start, mains and annotations.

        Slower channels are brought up to the highest rate. Gaps are zeros under `BAD_ACQ_SKIP`, and values that
        single channels lack are zeros under `BAD_missing`.
        """
        return raw_of(self)


def is_raw(source: object) -> "TypeGuard[BaseRaw]":
    """Whoever has a Raw has imported MNE, so nobody else need wait for it."""
    base = sys.modules.get("mne.io.base")
    return base is not None and isinstance(source, base.BaseRaw)


def for_scripts(
    recording: Recording, origin: "tuple[Path | BaseRaw, ReadOptions] | None" = None, clock: Clock | None = None
) -> ScriptRecording:
    if isinstance(recording, ScriptRecording):
        return recording
    return ScriptRecording(**vars(recording), _clock=clock or Clock(recording.span_s), _origin=origin)


def _of_raw(raw: "BaseRaw", options: ReadOptions) -> ScriptRecording:
    recording = settled(read_raw(raw, options), options)
    if options.rate_hz not in (None, raw.info["sfreq"]):
        unused = "A Raw states its own rate; the given one was not used."
        recording = replace(recording, warnings=(*recording.warnings, unused))
    meas_date = raw.info["meas_date"]
    return for_scripts(
        recording, (raw, options), Clock(recording.span_s, meas_date, raw.first_time if meas_date else 0.0)
    )


def _path_of(source: str | os.PathLike[str]) -> Path:
    """A BIDSPath looks for its file only now."""
    try:
        return Path(source)
    except (OSError, RuntimeError) as error:
        raise UnreadableFileError(f"the path fits no file, or several; name one recording ({error})") from error


def recording_of(source: Source, options: ReadOptions | None = None) -> ScriptRecording:
    """One of a Raw reads from that very Raw, which must not change meanwhile."""
    options = options or ReadOptions()
    if isinstance(source, Recording):
        if options != ReadOptions():
            raise InvalidValueError("a recording has its rate and its unit already; give them when its file is read")
        return for_scripts(source)
    if isinstance(source, str | os.PathLike):
        path = _path_of(source)
        return for_scripts(open_recording(path, options), (path.absolute(), options))
    if is_raw(source):
        return _of_raw(source, options)
    raise InvalidValueError(
        f"expected a path, a recording or a continuous MNE Raw, not {type(source).__name__}; "
        "for an array of samples, use neuroscan.from_array"
    )
