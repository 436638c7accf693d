"""A recording on its way into the store."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from neuroscan.io.folders.other_names import without_other_names
from neuroscan.io.folders.search import doubts_about, plain_files_of
from neuroscan.io.reader import open_recording, with_sidecars
from neuroscan.io.recording import ReadOptions, Recording
from neuroscan.store.filing import recordings


def is_one_plain_file(path: Path, files: Sequence[Path]) -> bool:
    """Whether `files`, which the recording at `path` is read from, are just that file."""
    return len(files) == 1 and files[0].resolve() == path.resolve()


@contextmanager
def frozen(path: Path, options: ReadOptions) -> Iterator[tuple[Path, Recording]]:
    """The path and its recording, turned to the copies that will be stored. The originals may change meanwhile."""
    files = plain_files_of(path)
    if files is None:
        unpacked = open_recording(path, options)  # its files last for as long as it does
        files, options = unpacked.files, replace(options, curation=unpacked.curation)
    else:
        options = with_sidecars(options, files[0])
    doubts = doubts_about(files[0])
    with recordings.frozen(files) as copies:
        recording = open_recording(copies[0], options)
        warnings = dict.fromkeys((*(doubt.warning for doubt in doubts), *recording.warnings))
        yield (
            copies[0] if is_one_plain_file(path, files) else path,
            replace(recording, warnings=without_other_names(warnings, files, doubts)),
        )
