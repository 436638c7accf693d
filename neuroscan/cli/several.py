"""The one loop of the commands that print a result for each of several recordings."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from neuroscan.cli.common import REFUSED, about_file, say
from neuroscan.errors import UnreadableFileError, cause_of
from neuroscan.io.folders.search import Found, Role, as_searched, search
from neuroscan.io.recording import ReadOptions
from neuroscan.io.wording import listed
from neuroscan.logs import log_error
from neuroscan.words import counted

Paths = Annotated[list[Path], typer.Argument(metavar="PATH...", help="Recordings, or folders to search.")]


def side_files_among(files: Sequence[Found], paths: Sequence[Path]) -> list[str]:
    """Their names. Refuses a search that found nothing else."""
    names = [found.path.name for found in files if found.role is Role.SIDE_FILE]
    if len(names) == len(files):
        only = f", only {listed(names)}" if names else ""
        raise UnreadableFileError(f"{paths[0]}: no recordings in this folder{only}; check the path")
    return names


def _as_given(found: Found, paths: Sequence[Path]) -> Found:
    """With its path spelt as the user began it."""
    for given in paths:
        searched = as_searched(given)
        if found.path.is_relative_to(searched):
            return replace(found, path=given / found.path.relative_to(searched))
    return found


def for_each_recording(
    paths: Sequence[Path],
    options: Callable[[], ReadOptions],
    show: Callable[[Path, ReadOptions, bool], None],
    *,
    as_json: bool,
) -> None:
    """Calls `show` with each recording's path, the options, and whether it may be one of several.

    One that fails is named, in a line of JSON too, and sets the exit status once the others are done.
    """
    files = [_as_given(found, paths) for found in search(paths)]
    wanted = [found for found in files if found.role in (Role.RECORDING, Role.UNREADABLE)]
    if len(paths) == 1 and not paths[0].is_dir() and len(wanted) <= 1:
        with about_file(paths[0]):
            show(paths[0], options(), False)
        return
    side_files, chosen, failures = side_files_among(files, paths), options(), 0
    for found in wanted:
        try:
            if found.role is Role.UNREADABLE:
                raise UnreadableFileError(found.reason)
            show(found.path, chosen, True)
        except BrokenPipeError:
            raise
        except Exception as error:
            log_error(error, "command line")
            say(cause_of(error), found.path)
            failures += 1
            if as_json:
                typer.echo(json.dumps({"file": str(found.path), "error": cause_of(error)}))
    if side_files:
        say(f"{counted(len(side_files), 'side file')} not analysed ({listed(side_files)})")
    if failures:
        if len(wanted) > 1:
            say(f"{failures} of {len(wanted)} files failed")
        raise typer.Exit(REFUSED)
