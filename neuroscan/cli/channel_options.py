"""The options that say what a file's channels are."""

from typing import Annotated

import typer

from neuroscan.dsp.electrodes import ear_of, site_of
from neuroscan.dsp.layouts import Layout
from neuroscan.errors import InvalidValueError
from neuroscan.io.channels.describe import given_meaning
from neuroscan.io.recording import ReadOptions

Maps = Annotated[
    list[str] | None,
    typer.Option("--map", metavar="LABEL=WHAT", help="What a channel is, as in 'Ch1=Fp1' or 'X1=ecg'. Repeatable."),
]
Labels = Annotated[Layout | None, typer.Option("--layout", help="What the labels are, where they were misjudged.")]
MachineName = Annotated[str | None, typer.Option(metavar="NAME", help="Use the channels, rate and unit kept for it.")]


def _names_itself(label: str, meaning: str) -> bool:
    """As T7=T7 and "EEG T3-REF=T7" do. To say which electrode Ch1 is says nothing of its worth."""
    place = ear_of(label) or site_of(label)
    return meaning.casefold() == label.casefold() or (bool(place) and place == (ear_of(meaning) or site_of(meaning)))


def read_options(
    rate: float | None,
    unit: str | None,
    override: bool,
    maps: list[str] | None,
    layout: Layout | None,
    machine: str | None,
) -> ReadOptions:
    """What is given goes before what is kept for the machine. Only `override` replaces a rate that a file states."""
    mapping, reinstated = {}, []
    if machine is not None:
        from neuroscan.workflows import machines
        from neuroscan.workflows.access import local_user

        kept = machines.named(local_user(), machine)
        mapping, layout = dict(kept.mapping), layout or kept.layout
        rate = kept.rate_hz if rate is None else rate
        if unit is None and kept.unit:
            # One switch serves the rate and the unit, so a kept unit may set it only where there is no rate.
            unit, override = kept.unit, override or rate is None
    for entry in maps or ():
        label, _, meaning = (part.strip() for part in entry.rpartition("="))
        if not label:
            raise InvalidValueError(f"--map takes LABEL=WHAT, as in 'Ch1=Fp1', not {entry!r}")
        if _names_itself(label, meaning):
            reinstated.append(label)
        try:
            given_meaning(meaning)
            mapping[label] = meaning
        except InvalidValueError:
            # Ch1=Ch1 names no electrode, and only takes the channel back.
            if meaning != label:
                raise
    return ReadOptions(rate, unit, override, mapping=mapping, layout=layout, reinstated=tuple(reinstated))
