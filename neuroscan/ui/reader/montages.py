"""What the reader can show of a recording's channels."""

from typing import Any

from neuroscan.analysis.display.page_montages import AnyMontage, TraceKind, available_montages, input_names
from neuroscan.dsp.electrodes import position
from neuroscan.jsonio import to_plain
from neuroscan.ui.reader.opened import Opened
from neuroscan.workflows import reading
from neuroscan.workflows.access import User


def montage_choices(user: User, source: Opened) -> list[dict[str, Any]]:
    """The recording's standard montages, the default first, and then the user's own, whether they fit it or not."""

    def choice(montage: AnyMontage) -> dict[str, Any]:
        groups = [[trace for trace in group if trace.kind is TraceKind.EEG] for group in source.groups(montage)]
        terms = [term for group in groups for trace in group for term in trace.derivation.terms]
        shown = {index for index, weight in terms if abs(weight) == 1}
        return {
            "name": str(montage),
            "montage": to_plain(montage),
            "groups": [[trace.name for trace in group] for group in groups],
            "usable": bool(groups[0]) or not source.recording.eeg_indices,
            "left_out": len(set(source.recording.eeg_indices) - shown),
        }

    montages: list[AnyMontage] = [*available_montages(source.recording), *reading.montages(user)]
    return [choice(montage) for montage in montages]


def of_channels(user: User, source: Opened) -> dict[str, Any]:
    """The fields of the `Opening` that change if a further file brings more channels."""
    sites = source.recording.sites.values()
    return {
        "block_s": source.block_s,
        "montages": montage_choices(user, source),
        "inputs": input_names(source.recording),
        "electrodes": {name: position(name) for site in sites for name in (site.electrode, site.reference) if name},
        "has_field": bool(source.field_traces),
    }
