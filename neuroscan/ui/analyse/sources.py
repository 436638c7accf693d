"""Where a recording comes from: an upload, pasted values, the demo, or the import folder."""

import hashlib
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import streamlit as st

from neuroscan.demo import write_demo
from neuroscan.io.folders.search import Found, Role, search
from neuroscan.io.folders.uploads import Folder, Sorted, receive, sort_uploads
from neuroscan.io.formats.registry import NAMES
from neuroscan.io.limits import MAX_UPLOAD_MB
from neuroscan.io.wording import listed
from neuroscan.store.database import explained
from neuroscan.store.owners import scratch_folder
from neuroscan.ui.common import widgets
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.state import page_state, remembered

UPLOAD = "Upload files"
PASTE = "Paste values"
DEMO = "Synthetic demo"
FOLDER = "Import folder"
_FOLDER_FRESH_S = 10


@dataclass(frozen=True, eq=False)
class Source:
    """One recording. `path` is its main file, and `key` stays the same for as long as its content does.

    What was uploaded or written lies in `folder`, which is removed when the page lets go of the source.
    """

    name: str
    path: Path
    key: str
    folder: Folder | None = None


Offers = dict[object, Callable[[], Source]]


def _written(name: str, write: Callable[[Path], object]) -> Source:
    with explained():
        folder = Folder(scratch_folder())
        write(folder.path / name)
    return Source(name, folder.path / name, folder.path.name, folder)


def _sorted_uploads() -> list[Sorted]:
    uploads = st.file_uploader(
        f"EEG files: {NAMES}",
        accept_multiple_files=True,
        max_upload_size=MAX_UPLOAD_MB,
        help="Choose all the files of a recording together, or upload them as a zip.",
    )
    state = page_state()
    known = state.get("uploads", {})
    with explained():
        received = {u.file_id: known.get(u.file_id) or receive(u.name, u, scratch_folder()) for u in uploads}
        state["uploads"] = received
        return remembered("sorted uploads", list(received), lambda: sort_uploads(list(received.values())))


def _uploaded() -> Offers:
    entries = _sorted_uploads()
    by_role = {role: [entry for entry in entries if entry.found.role is role] for role in Role}
    for entry in by_role[Role.UNREADABLE]:
        st.error(literal(f"{entry.name}: {entry.found.reason}."))
    # With nothing else to read, a file that looks like a side file was meant as the recording.
    chosen = by_role[Role.RECORDING] or by_role[Role.SIDE_FILE][:5]
    if passed := [f"{e.name} ({e.found.reason})" for e in by_role[Role.SIDE_FILE] if e not in chosen]:
        widgets.warnings([f"Not taken as a recording: {listed(passed, 5)}."])
    return {e.key: partial(Source, e.name, e.found.path, uuid.uuid4().hex, e.folder) for e in chosen}


def _pasted() -> Offers:
    text = st.text_area("Values", placeholder="One value a line, one row of values, or one column a channel").encode()
    if not text.strip():
        return {}
    return {hashlib.sha256(text).digest(): partial(_written, "pasted values.txt", lambda path: path.write_bytes(text))}


def _demo() -> Offers:
    st.info("A synthetic five-minute recording with two simulated seizures. It is not from a patient.")
    return {DEMO: partial(_written, "synthetic demo.edf", write_demo)}


def _in_folder(folder: Path) -> dict[Path, Found]:
    """What may be opened there. A link may point out of the folder, and is then not offered."""
    return {
        found.path: found
        for found in search([folder], open_zips=False)
        if found.role in (Role.RECORDING, Role.UNREADABLE)
        and all(file.is_file() and file.resolve().is_relative_to(folder) for file in (found.path, *found.files))
    }


def _imported(folder: Path) -> Offers:
    offered = remembered("import folder", (folder, time.time() // _FOLDER_FRESH_S), lambda: _in_folder(folder))
    chosen = st.multiselect(
        "Files in the import folder", list(offered), format_func=lambda file: str(file.relative_to(folder))
    )
    offers: Offers = {}
    for path in chosen:
        if offered[path].role is Role.UNREADABLE:
            st.error(literal(f"{path.name}: {offered[path].reason}."))
        elif all(file.exists() for file in offered[path].files):
            changed = tuple(file.stat().st_mtime_ns for file in offered[path].files)
            offers[path, changed] = partial(Source, path.name, path, uuid.uuid4().hex)
    return offers


def choose_sources(import_folder: str) -> list[Source]:
    """Draws the choice of a source, and gives the recordings that were chosen."""
    ways: dict[str, Callable[[], Offers]] = {UPLOAD: _uploaded, PASTE: _pasted, DEMO: _demo}
    if import_folder:
        ways[FOLDER] = partial(_imported, Path(import_folder).resolve())
    way = st.radio("Source", list(ways), horizontal=True, label_visibility="collapsed")
    state = page_state()
    if way != UPLOAD:
        state.pop("uploads", None)
        state.pop("sorted uploads", None)
    known = state.get("sources", {})
    state["sources"] = {key: known.get(key) or make() for key, make in ways[way]().items()}
    return list(state["sources"].values())
