"""What only a reader marks."""

from neuroscan.findings.kind import FindingKind


def _mark(name: str, wording: str, plural: str, colour: str, severity: int) -> FindingKind:
    return FindingKind(name=name, wording=wording, plural=plural, colour=colour, severity=severity, markable=True)


SPIKE = _mark("spike", "Spike or sharp wave", "spikes or sharp waves", "#d6336c", 2)
SLOWING = _mark("slowing", "Slowing", "runs of slowing", "#0b7285", 1)
ARTEFACT = _mark("artefact", "Artefact", "artefacts", "#7a6a58", 0)
SLEEP_FEATURE = _mark("sleep", "Sleep feature", "sleep features", "#4c6ef5", 0)
CLINICAL_EVENT = _mark("clinical", "Clinical event", "clinical events", "#d9480f", 0)
NOTE = _mark("note", "Note", "notes", "#495057", 0)

MARKS = (SPIKE, SLOWING, ARTEFACT, SLEEP_FEATURE, CLINICAL_EVENT, NOTE)
