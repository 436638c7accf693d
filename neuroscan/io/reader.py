"""The one reader of recordings, for the app, the command line and training. It goes by content, not by name."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from neuroscan.errors import UnreadableFileError, UnsupportedFileError, UnusableSignalError
from neuroscan.io import limits
from neuroscan.io.bids.sidecars import is_sidecar_of, read_sidecars
from neuroscan.io.channels.curated import with_curation
from neuroscan.io.channels.overruling import with_given_unit
from neuroscan.io.channels.survey import amplitude_warnings, statistics, survey
from neuroscan.io.channels.zero_reference import with_zero_reference
from neuroscan.io.folders import archives
from neuroscan.io.folders.search import Role, cannot_open, search
from neuroscan.io.formats.format import head_of
from neuroscan.io.formats.registry import NAMES, locate, may_be_companion, recognise
from neuroscan.io.recording import ReadOptions, Recording
from neuroscan.io.scratch import Scratch, ScratchSource
from neuroscan.io.wording import listed


def _read_unpacked(path: Path, options: ReadOptions) -> Recording:
    format, main = locate(path)
    files = (main, *format.companions(main))
    recording = format.read(main, options)
    warnings = (*(doubt.warning for doubt in format.doubts(main)), *recording.warnings)
    recording = replace(recording, files=files, patient=recording.patient.without_placeholders(), warnings=warnings)
    if options.rate_hz and not format.is_table and all(c.rate_hz != options.rate_hz for c in recording.channels):
        unused = "The file states its own rate; the given one was not used."
        return replace(recording, warnings=(*recording.warnings, unused))
    return recording


def _only_recording(folder: Path) -> Path:
    """In the folder that a zip archive was unpacked into."""
    found = search([folder], within_zip=True)
    recordings = [entry.path for entry in found if entry.role is Role.RECORDING]
    if len(recordings) > 1:
        names = listed([path.relative_to(folder.resolve()).as_posix() for path in recordings])
        raise UnreadableFileError(
            f"the archive holds {len(recordings)} recordings ({names}); name one, as in archive.zip/file.edf"
        )
    if recordings:
        return recordings[0]
    for entry in found:
        if entry.role is Role.UNREADABLE:
            raise UnreadableFileError(f"{entry.path.name} in the archive: {entry.reason}")
    raise UnsupportedFileError(f"it is a zip archive with no recording in it; use {NAMES}")


def _needed_with(path: Path, others: list[PurePosixPath]) -> list[PurePosixPath]:
    """Of an archive's files: all where it may have companions, else its sidecars."""
    format = recognise(path, head_of(path))
    if may_be_companion(path) or (format and format.companion_suffixes):
        return others
    return [other for other in others if is_sidecar_of(other, path)]


def with_sidecars(options: ReadOptions, path: Path) -> ReadOptions:
    """The options with what the BIDS sidecars of that file say, unless they have that already or are a record's."""
    return options if options.stored or options.curation else replace(options, curation=read_sidecars(path))


def settled(recording: Recording, options: ReadOptions) -> Recording:
    """What a format read, with the corrections and the checks that are the same for every format."""
    if not recording.channels:
        return replace(recording, warnings=(*recording.warnings, "It holds no signals, only annotations."))
    recording = with_zero_reference(with_given_unit(with_curation(recording, options), options))
    return replace(recording, warnings=(*recording.warnings, *amplitude_warnings(recording)))


def _read_maybe_gzipped(path: Path, options: ReadOptions) -> Recording:
    """A plain file, or one in gzip."""
    options = with_sidecars(options, path)
    if not archives.is_gzip(head_of(path)):
        return settled(_read_unpacked(path, options), options)
    scratch = Scratch()
    archives.unpack(path, scratch.path)
    recording = _read_unpacked(scratch.path / archives.inner_name(path), options)
    return _keeping_scratch_alive(scratch, settled(recording, options))


def _keeping_scratch_alive(scratch: Scratch, recording: Recording) -> Recording:
    return replace(recording, source=ScratchSource(recording.source, scratch))


def _read_maybe_zipped(path: Path, options: ReadOptions) -> Recording:
    if within := archives.split_at_zip(path):
        scratch = Scratch()
        inner = archives.unpack_member(*within, scratch.path, _needed_with)
    elif archives.is_zip(path, head_of(path)):
        scratch = Scratch()
        archives.unpack(path, scratch.path)
        inner = _only_recording(scratch.path)
    else:
        return _read_maybe_gzipped(path, options)
    return _keeping_scratch_alive(scratch, _read_maybe_gzipped(inner, options))


def open_recording(path: Path, options: ReadOptions | None = None) -> Recording:
    """Opens a recording, even one with nothing to analyse. Where its format allows, the samples stay on disk.

    `path` is any of its files, a zip or gzip archive that holds it, or a path through a zip (`ward.zip/bed1.edf`).
    """
    options = options or ReadOptions()
    if options.rate_hz is not None:
        limits.check_rate(options.rate_hz)
    try:
        return _read_maybe_zipped(path, options)
    except OSError as error:
        raise UnreadableFileError(cannot_open(path, error)) from error


def open_files(files: Mapping[str, Path], options: ReadOptions | None = None) -> Recording:
    """Opens a recording whose files are kept under other names. The keys are their own names, the main file first."""
    scratch = Scratch()
    main, *_ = [scratch.link(Path(name).name, path) for name, path in files.items()]
    return _keeping_scratch_alive(scratch, open_recording(main, options))


def require_eeg(recording: Recording) -> None:
    """Refuses a recording that holds nothing to analyse."""
    if not recording.channels:
        raise UnusableSignalError("it holds no signals, only annotations; choose the file with the recording")
    if not recording.eeg_indices:
        found = ", ".join(f"{c.label} ({c.set_aside or c.kind})" for c in recording.channels[:4])
        raise UnusableSignalError(f"it has no usable EEG channel, only {found}; choose a file with EEG in it")
    limits.check_points(max(round(recording.duration_s * recording.channels[i].rate_hz) for i in recording.eeg_indices))
    if any(found.amplitude_uv for found in survey(recording).values()):
        return
    spreads = statistics(recording)
    for index in recording.eeg_indices:
        mean, deviation = spreads[index] or (0.0, 0.0)
        if deviation > 1e-9 * abs(mean):
            return
    raise UnusableSignalError("the signal is constant, so it is not EEG; check the electrodes and the export")
