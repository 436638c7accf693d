"""Where a recording comes from: an upload, pasted values, a synthetic example, or the import folder."""

import time
import uuid
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from neuroscan.demo import SEGMENT_CLASSES, SEGMENT_DURATION_S, synthetic_segment, write_demo
from neuroscan.io.folders.search import Found, Role, search
from neuroscan.io.folders.uploads import Folder, Received, Sorted, receive, sort_uploads
from neuroscan.io.formats.registry import NAMES
from neuroscan.io.limits import MAX_UPLOAD_MB
from neuroscan.io.wording import listed
from neuroscan.store.database import explained
from neuroscan.store.filing.recordings import identifying_hash
from neuroscan.store.owners import scratch_folder
from neuroscan.ui.analyse import uploading
from neuroscan.ui.common import widgets
from neuroscan.ui.common.answers import Answers
from neuroscan.ui.common.escaping import literal
from neuroscan.ui.common.state import remembered

UPLOAD = "Upload files"
PASTE = "Paste values"
DEMO = "Synthetic demo"
SEGMENT = "Synthetic segment"
FOLDER = "Import folder"
_FOLDER_FRESH_S = 10
_GROWING_WITHIN_S = 60
_VALUES_IN_A_RUN = 4
_HIDE_UPLOADER = "<style>[data-testid=stElementContainer]:has([data-testid=stFileUploader]) { display: none; }</style>"


@dataclass(frozen=True, eq=False)
class Source:
    """One recording.

    Attributes:
        path: Its main file, one of its `files`.
        identity: What is typed for the recording belongs to this. It outlasts an added file or an edited value.
        lineage: Changes when the content may have become another patient's. None where any change may mean that.
        folder: Holds what was uploaded or written, and is removed when nothing refers to the source.
    """

    name: str
    path: Path
    files: tuple[Path, ...]
    identity: object
    lineage: str | None = None
    folder: Folder | None = None

    @property
    def is_synthetic(self) -> bool:
        return self.identity in (DEMO, SEGMENT)

    @property
    def copies(self) -> tuple[Path, ...]:
        """The files that were written for this recording's card alone."""
        return self.files if self.folder and not self.is_synthetic else ()

    @property
    def may_be_growing(self) -> bool:
        """Whether it lies in the import folder, and was written to a moment ago."""
        return not self.folder and any(time.time() - at_ns / 1e9 < _GROWING_WITHIN_S for _, at_ns in self.version())

    def version(self) -> list[tuple[int, int]]:
        """The size of each file and the time of its last change."""
        found = []
        for file in self.files:
            with suppress(OSError):
                status = file.stat()
                found.append((status.st_size, status.st_mtime_ns))
        return found


def _written(name: str, identity: object, lineage: str, write: Callable[[Path], object]) -> Source:
    with explained():
        folder = Folder(scratch_folder())
        write(folder.path / name)
    return Source(name, folder.path / name, (folder.path / name,), identity, lineage, folder)


def _uploaded_sources(received: list[Received]) -> tuple[list[Source], list[Sorted]]:
    """The recordings, and the files that are none."""
    entries = sort_uploads(received)
    by_role = {role: [entry for entry in entries if entry.found.role is role] for role in Role}
    # With nothing else to read, a file that looks like a side file was meant as the recording.
    chosen = by_role[Role.RECORDING] or by_role[Role.SIDE_FILE][:5]
    sources = []
    seen: Counter[object] = Counter()
    for entry in chosen:
        files = entry.found.files or (entry.found.path,)
        samples = identifying_hash(files)
        seen[same := (entry.found.path.name, samples)] += 1
        sources.append(Source(entry.name, entry.found.path, files, (same, seen[same]), samples, entry.folder))
    return sources, [entry for entry in entries if entry not in chosen]


def _are_mostly_the_same(one: str, other: str) -> bool:
    """Whether two texts share half of their runs of values, as when one is the other with a few edits."""

    def runs(text: str) -> set[int]:
        values = text.replace(",", " ").replace(";", " ").split()
        return set(map(hash, zip(*(values[first:] for first in range(_VALUES_IN_A_RUN)), strict=False)))

    own, others = runs(one), runs(other)
    return 2 * len(own & others) >= min(len(own), len(others))


def _in_folder(folder: Path) -> dict[Path, Found]:
    """What may be opened there. A link may point out of the folder, and is then not offered."""
    return {
        found.path: found
        for found in search([folder], open_zips=False)
        if found.role in (Role.RECORDING, Role.UNREADABLE)
        and all(file.is_file() and file.resolve().is_relative_to(folder) for file in (found.path, *found.files))
    }


class Chooser:
    """The choice of a source. Each way in keeps what it was given while another is shown.

    `unreadable` has the name of each chosen file that cannot be read, and why. `is_uploading` says whether the browser
    is still sending a file.
    """

    def __init__(self) -> None:
        self.unreadable: dict[str, str] = {}
        self.is_uploading = False
        self._way = UPLOAD
        self._choice = Answers()
        self._given = {way: Answers() for way in (UPLOAD, PASTE, DEMO, SEGMENT, FOLDER)}
        self._received: dict[str, Received] = {}
        self._upload_ids: list[str] = []
        self._last_pasted: tuple[str, Source] | None = None

    def collect(self, state: Mapping[str, Any]) -> None:
        """As `Answers.collect`."""
        for answers in (self._choice, *self._given.values()):
            answers.collect(state)
        self._upload_ids = [upload.file_id for upload in state.get(self._given[UPLOAD].id) or ()]
        self.is_uploading = uploading.is_under_way(self._given[UPLOAD].id, state)

    @property
    def holds_recordings(self) -> bool:
        """Whether any way in, shown or not, has been given something of the user's."""
        given = self._given[PASTE].get("values", "").strip() or self._given[FOLDER].get("files")
        return bool(given or self._upload_ids or self.is_uploading)

    @property
    def awaits_upload(self) -> bool:
        """Whether emptying the way that is shown would cut an upload short."""
        return self.is_uploading and self._way == UPLOAD

    @property
    def choice(self) -> object:
        """Changes whenever the user chooses other recordings, even before their cards are drawn."""
        way = self._choice.get("way", UPLOAD)
        return way, self._upload_ids, [self._given[way].get(name) or None for name in ("values", "class", "files")]

    def empty(self) -> None:
        """Makes the way that is shown ready for the next patient."""
        self._given[self._way] = Answers()
        if self._way == UPLOAD:
            self._upload_ids = []
        elif self._way == PASTE:
            self._last_pasted = None
        elif self._way in (DEMO, SEGMENT):
            self._choice = Answers()

    def show(self, import_folder: str) -> list[Source]:
        """Draws the choice, and gives the recordings that were chosen."""
        ways: dict[str, Callable[[], list[Source]]] = {
            UPLOAD: self._uploaded,
            PASTE: self._pasted,
            DEMO: self._demo,
            SEGMENT: self._segment,
        }
        if import_folder:
            ways[FOLDER] = partial(self._imported, Path(import_folder).resolve())
        key = self._choice.key("way", UPLOAD, list(ways))
        self._way = st.radio("Source", list(ways), key=key, horizontal=True, label_visibility="collapsed")
        # An uploader that is not drawn loses its files, so it is only hidden.
        self._receive_uploads()
        uploading.watch(self._given[UPLOAD].id)
        if self._way != UPLOAD:
            st.html(_HIDE_UPLOADER)
        self.unreadable = {}
        sources = ways[self._way]()
        for name, reason in self.unreadable.items():
            st.error(literal(f"{name}: {reason}."))
        return sources

    def _receive_uploads(self) -> None:
        uploads = st.file_uploader(
            f"EEG files: {NAMES}",
            accept_multiple_files=True,
            key=self._given[UPLOAD].id,
            max_upload_size=MAX_UPLOAD_MB,
            help="Choose all the files of a recording together, or upload them as a zip.",
        )
        with explained():
            known = self._received
            self._received = {u.file_id: known.get(u.file_id) or receive(u.name, u, scratch_folder()) for u in uploads}

    def _uploaded(self) -> list[Source]:
        with explained():
            sort = partial(_uploaded_sources, list(self._received.values()))
            sources, others = remembered("uploads", list(self._received), sort)
        self.unreadable = {e.name: e.found.reason for e in others if e.found.role is Role.UNREADABLE}
        if passed := [f"{e.name} ({e.found.reason})" for e in others if e.found.role is Role.SIDE_FILE]:
            widgets.warnings([f"Not taken as a recording: {listed(passed, 5)}."])
        return sources

    def _pasted(self) -> list[Source]:
        answers = self._given[PASTE]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            hint = "One value a line, one row of values, or one column a channel"
            text = st.text_area("Values", key=answers.key("values", ""), placeholder=hint)
            # Leaving the field for the button is what sends the values.
            is_pressed = st.button("Use these values")
        if not text.strip():
            if is_pressed:
                st.warning("There are no values yet. Paste them into the field.")
            return []
        earlier_text, source = self._last_pasted or ("", None)
        if source is None or text != earlier_text:
            kept = source.lineage if source and _are_mostly_the_same(text, earlier_text) else None
            content = text.encode("utf-8", "replace")
            source = _written(
                "pasted values.txt", answers.id, kept or uuid.uuid4().hex, lambda p: p.write_bytes(content)
            )
            self._last_pasted = text, source
        return [source]

    def _demo(self) -> list[Source]:
        st.info("A synthetic five-minute recording with two simulated seizures. It is not from a patient.")
        return [remembered(DEMO, None, partial(_written, "synthetic demo.edf", DEMO, DEMO, write_demo))]

    def _segment(self) -> list[Source]:
        key = self._given[SEGMENT].key("class", SEGMENT_CLASSES[-1])
        with st.container(horizontal=True, vertical_alignment="center"):
            label = st.radio("Made to resemble", SEGMENT_CLASSES, format_func=str.capitalize, key=key, horizontal=True)
            st.info(
                f"{SEGMENT_DURATION_S} s of noise with the mean spectrum of that class in the models' training data. "
                "It is not from a patient, and no test of the models."
            )
        name = f"synthetic {label} segment.edf"
        make = partial(_written, name, SEGMENT, SEGMENT, lambda path: write_demo(path, synthetic_segment(label)))
        return [remembered(SEGMENT, label, make)]

    def _imported(self, folder: Path) -> list[Source]:
        offered = remembered("import folder", (folder, time.time() // _FOLDER_FRESH_S), lambda: _in_folder(folder))
        answers = self._given[FOLDER]
        answers.set("files", [path for path in answers.get("files", []) if path in offered])
        chosen = st.multiselect(
            "Files in the import folder",
            list(offered),
            format_func=lambda file: file.relative_to(folder).as_posix(),
            key=answers.key("files"),
        )
        names, sources = Counter(path.name.casefold() for path in chosen), []
        for path in chosen:
            name = path.name if names[path.name.casefold()] == 1 else path.relative_to(folder).as_posix()
            if offered[path].role is Role.UNREADABLE:
                self.unreadable[name] = offered[path].reason
            else:
                sources.append(Source(name, path, offered[path].files, path))
        return sources
