"""The drafted lines on hyperventilation and photic stimulation."""

import re
from collections.abc import Sequence

from neuroscan import times
from neuroscan.analysis.activation import LONGEST_PAUSE_S, Procedure, words_of
from neuroscan.findings import Finding
from neuroscan.io.recording import Annotation
from neuroscan.io.wording import listed
from neuroscan.words import counted

_FLASH_RATE = re.compile(r"(\d+(?:\.\d+)?) ?hz", re.I)


def _runs(notes: Sequence[Annotation]) -> list[tuple[float, float]]:
    runs: list[tuple[float, float]] = []
    for note in sorted(notes, key=lambda note: note.onset_s):
        start_s = max(note.onset_s, 0)
        stop_s = start_s + (note.duration_s or 0)
        if runs and start_s - runs[-1][1] <= LONGEST_PAUSE_S:
            runs[-1] = (runs[-1][0], max(stop_s, runs[-1][1]))
        else:
            runs.append((start_s, stop_s))
    return runs


def describe(
    procedure: Procedure, annotations: Sequence[Annotation], seizures: Sequence[Finding] = (), *, normal: bool
) -> tuple[str, float | None]:
    """The draft for one procedure, and when it began. With `normal`, the reader has called the EEG normal."""
    notes, done = procedure.notes(annotations), procedure.done(annotations)
    if not notes:
        return "Not noted in the recording.", None
    if not done:
        return f"The recording notes: “{notes[0].text}”.", None
    runs = _runs(done)
    spans = [
        f"from {times.elapsed_range(start_s, stop_s)}" if stop_s - start_s >= 1 else f"at {times.elapsed(start_s)}"
        for start_s, stop_s in runs
    ]
    text = f"Noted {' and '.join(spans)}"
    rates = sorted({float(rate) for note in done for rate in _FLASH_RATE.findall(words_of(note))})
    if rates:
        text += f", at {rates[0]:g} Hz" if len(rates) == 1 else f", at {rates[0]:g} to {rates[-1]:g} Hz"
    periods = procedure.periods(annotations)
    if provoked := [one for one in seizures if any(map(one.span.overlaps, periods))]:
        noun = "seizure" if all(one.verdict for one in provoked) else "possible seizure"
        onsets = listed([times.elapsed(one.span.start_s) for one in provoked])
        text += f". {counted(len(provoked), noun)} during {procedure.name}, at {onsets}"
    return f"{text}. No abnormal response." if normal else f"{text}.", runs[0][0]
