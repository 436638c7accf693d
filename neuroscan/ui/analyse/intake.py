"""Reads a card's file as its machine and its user's corrections have it. Nothing is drawn here."""

import re
from dataclasses import dataclass, field, replace

from neuroscan.errors import MissingRateError, NeuroScanError
from neuroscan.io.channels.survey import unit_doubt
from neuroscan.io.reader import open_recording, require_eeg
from neuroscan.io.recording import ReadOptions, Recording
from neuroscan.store.site.machines import Machine
from neuroscan.ui.analyse.draft import Draft
from neuroscan.workflows import machines
from neuroscan.workflows.access import User

_AS_IN_THE_FILE = ReadOptions(override=True)
# What the readers call a channel that its file does not name.
_INVENTED_LABEL = re.compile(r"EEG|(Channel|Column) \d+")


@dataclass
class Intake:
    """A file as far as it could be read. `fault` says why it went no further.

    Attributes:
        lacks_rate: Whether the file gives none.
        has_doubtful_unit: Whether its own unit gives the EEG an implausible size.
        labelled: The file without any correction, but for a rate where it needs one.
        candidates: The machines that it may come from; `usual_machine` is the name of the one to propose.
        to_confirm: The one that is proposed or chosen, if nothing in the file speaks for its rate and unit.
        machine: The one whose corrections are used.
        before_typing: The file with every correction but the channels that the user typed or took back.
        recording: With them all, if it can be analysed so.
    """

    lacks_rate: bool = False
    has_doubtful_unit: bool = False
    own_rate_hz: float | None = None
    labelled: Recording | None = None
    candidates: dict[str, Machine] = field(default_factory=dict)
    usual_machine: str | None = None
    to_confirm: Machine | None = None
    machine: Machine | None = None
    options: ReadOptions = _AS_IN_THE_FILE
    before_typing: Recording | None = None
    recording: Recording | None = None
    fault: NeuroScanError | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(channel.label for channel in self.labelled.channels) if self.labelled else ()

    @property
    def kept(self) -> Machine:
        """The corrections that hold where the user makes none."""
        return self.machine or Machine("", self.labels, {})

    @property
    def corrected(self) -> Machine:
        """All the corrections, as they would be kept."""
        options = self.options
        own_rate_hz = self.own_rate_hz if options.rate_hz else None
        return Machine(
            self.kept.name, self.labels, options.mapping, options.layout, options.rate_hz, options.unit, own_rate_hz
        )


def _opened(draft: Draft, stage: str, options: ReadOptions) -> Recording:
    return draft.remembered(stage, options, lambda: open_recording(draft.source.path, options))


def _read_labels(user: User, draft: Draft, intake: Intake) -> ReadOptions:
    """Returns the options that it took."""
    try:
        intake.labelled = _opened(draft, "as in the file", _AS_IN_THE_FILE)
    except NeuroScanError as refusal:
        intake.lacks_rate = isinstance(refusal, MissingRateError)
        # The labels tell which machine's rate applies, and any rate will do to read them.
        kept_rates = (machine.rate_hz for machine in machines.listing(user) if machine.rate_hz and intake.lacks_rate)
        options = replace(_AS_IN_THE_FILE, rate_hz=draft.answers.get("rate") or max(kept_rates, default=None))
        if options.rate_hz is None:
            raise
        intake.labelled = _opened(draft, "with a rate", options)
        return options
    intake.own_rate_hz = max((channel.rate_hz for channel in intake.labelled.channels), default=None)
    return _AS_IN_THE_FILE


def _choose_machine(user: User, draft: Draft, intake: Intake) -> None:
    intake.candidates = {machine.name: machine for machine in machines.matching(user, intake.labels)}
    suiting = [machine.name for machine in intake.candidates.values() if machine.suits_rate(intake.own_rate_hz)]
    # Numbered labels look the same on every machine, so with several there is no default.
    intake.usual_machine = suiting[0] if len(suiting) == 1 else None
    name = draft.answers.get("machine", intake.usual_machine, list(intake.candidates))
    if name is None:
        return
    machine = intake.candidates[name]
    if (machine.rate_hz or machine.unit) and all(map(_INVENTED_LABEL.fullmatch, intake.labels)):
        intake.to_confirm = machine
    if draft.answers.get("use machine", intake.to_confirm is None):
        intake.machine = machine


def _read(user: User, draft: Draft, intake: Intake) -> None:
    labelled_by = _read_labels(user, draft, intake)
    labelled = intake.labelled
    assert labelled is not None
    intake.has_doubtful_unit = draft.remembered("unit doubt", labelled_by, lambda: unit_doubt(labelled)) is not None
    _choose_machine(user, draft, intake)
    answers, kept = draft.answers, intake.kept
    before = ReadOptions(
        answers.get("rate", kept.rate_hz),
        answers.get("unit", kept.unit),
        override=True,
        mapping=kept.mapping,
        layout=answers.get("layout", kept.layout),
    )
    mapping, reinstated = kept.mapping | answers.get("channels", {}), tuple(answers.get("reinstated", ()))
    intake.options = options = replace(before, mapping=mapping, reinstated=reinstated)
    intake.before_typing = labelled if before == labelled_by else _opened(draft, "before typing", before)
    recording = intake.before_typing if options == before else _opened(draft, "corrected", options)
    draft.remembered("usable", options, lambda: require_eeg(recording))
    intake.recording = recording


def read(user: User, draft: Draft) -> Intake:
    """Never refuses: what could be read is needed to draw the fields that put the fault right."""
    intake = Intake()
    try:
        _read(user, draft, intake)
    except NeuroScanError as refusal:
        intake.fault = refusal
    return intake
