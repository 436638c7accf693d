import json

import pytest

from neuroscan.dsp.electrodes import side_of_trace
from neuroscan.dsp.layouts import Layout
from neuroscan.errors import AccessDeniedError, InvalidValueError
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ReadOptions
from neuroscan.store.site.machines import Machine
from neuroscan.workflows import machines
from neuroscan.workflows.access import Role, User
from tests.signals import noise, write_column, write_edf

TECHNICIAN = User("Tech", Role.TECHNICIAN)
LABELS = ("Ch1", "Ch2", "Ch2", "Ch4")
WARD = Machine("Ward 3", LABELS, {"Ch1": "T3", "Ch2": "Fp1-F7", "Ch2 (2)": "A1", "Ch4": "ECG"})


def test_a_mapping_is_found_by_its_labels_until_it_is_forgotten():
    machines.keep(TECHNICIAN, WARD)
    changed = machines.keep(TECHNICIAN, Machine(" ward  3 ", LABELS, {}, Layout.INTRACRANIAL))
    assert machines.matching(TECHNICIAN, LABELS[::-1]) == [changed]
    assert machines.matching(TECHNICIAN, LABELS[:3]) == []
    machines.forget(TECHNICIAN, "Ward 3")
    assert machines.matching(TECHNICIAN, LABELS) == []


@pytest.mark.parametrize(
    ("machine", "cause"),
    [
        (Machine(" ", LABELS, {}), "give the machine a name"),
        (Machine("ICU", LABELS, {"Ch1": "Q7"}), "'Q7' is neither an electrode nor a kind"),
        (Machine("ICU", LABELS, {}, unit="furlong"), "'furlong' is not an allowed unit"),
        (Machine("WARD 3", ("C3",), {}), "kept for files with other labels"),
    ],
)
def test_what_cannot_be_kept_is_refused_and_changes_nothing(machine, cause):
    machines.keep(TECHNICIAN, WARD)
    with pytest.raises(InvalidValueError, match=cause):
        machines.keep(TECHNICIAN, machine)
    assert machines.matching(TECHNICIAN, LABELS) == [WARD]


def test_a_machine_kept_under_labels_that_were_misread_is_still_found_and_can_be_kept_anew():
    former = machines.keep(TECHNICIAN, Machine("Rig", ("'Ch1'", "Ch2 (micro"), {"'Ch1'": "F7"}))
    assert machines.matching(TECHNICIAN, ("Ch1", "Ch2")) == [former]
    machines.keep(TECHNICIAN, Machine("Rig", ("Ch1", "Ch2"), former.mapping))


def test_a_stranger_cannot_keep_a_mapping():
    with pytest.raises(AccessDeniedError):
        machines.keep(User("Nobody", None), WARD)


def test_the_command_line_uses_a_kept_mapping_only_when_told_and_says_so(cli, tmp_path):
    machines.keep(TECHNICIAN, WARD)
    path = write_edf(tmp_path / "a.edf", LABELS, noise((4, 2560)))

    def info(*options):
        found = json.loads(cli("info", path, "--json", *options).stdout)
        return [channel["electrodes"] or channel["kind"] for channel in found["channels"]], " ".join(found["warnings"])

    assert info()[0] == ["eeg"] * 4
    taken_as, warnings = info("--machine", "ward 3", "--map", "Ch1=T4", "--map", "Ch9=Cz")
    assert taken_as == ["T8", "Fp1-F7", "A1", "ecg"]
    assert "mapping was applied: Ch1 as T4" in warnings and "does not have: Ch9" in warnings
    assert "use one of: Ward 3" in cli("info", path, "--machine", "ICU").stderr


def test_the_command_line_takes_the_kept_rate_and_unit_unless_others_are_given(cli, tmp_path):
    machines.keep(TECHNICIAN, Machine("Rig", ("Channel 1",), {}, rate_hz=250.0, unit="mV"))
    path = write_column(tmp_path / "a.txt", noise(3000) / 1000)

    def rate_and_unit(*options):
        (channel,) = json.loads(cli("info", path, "--json", "--machine", "Rig", *options).stdout)["channels"]
        return channel["rate_hz"], channel["unit"]

    assert (rate_and_unit(), rate_and_unit("--rate", 500)) == ((250, "mV"), (500, "mV"))


@pytest.mark.parametrize(("kept", "given"), [({"unit": "mV"}, ("--rate", 100)), ({"rate_hz": 100.0, "unit": "mV"}, ())])
def test_a_machine_replaces_a_stated_rate_only_with_override(cli, tmp_path, kept, given):
    machines.keep(TECHNICIAN, Machine("Rig", ("C3",), {}, **kept))
    rows = (f"{row / 200},{value / 1000}" for row, value in enumerate(noise(3000)))
    (path := tmp_path / "a.csv").write_text("\n".join(["time,C3", *rows]))

    def rate_and_unit(*options):
        (channel,) = json.loads(cli("info", path, "--json", "--machine", "Rig", *given, *options).stdout)["channels"]
        return channel["rate_hz"], channel["unit"]

    assert (rate_and_unit(), rate_and_unit("--override")) == ((200, "mV"), (100, "mV"))


def test_no_trace_is_named_for_a_place_that_its_channel_does_not_have(tmp_path):
    path = write_edf(tmp_path / "a.edf", ["EEG 01", "EEG 02", "EEG 03"], noise((3, 2560)))
    recording = open_recording(path, ReadOptions(mapping={"EEG 01": "F8"}))
    names = [recording.trace_name(index, standard=False) for index in range(3)]
    assert (names, list(map(side_of_trace, names))) == (["F8", "Input EEG 02", "EEG 03"], [1, 0, 0])
