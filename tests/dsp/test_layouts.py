import pytest

from neuroscan.demo import ELECTRODES
from neuroscan.dsp import montages
from neuroscan.dsp.electrodes import ChannelKind, Site, site_of
from neuroscan.dsp.layouts import Layout, interpret

TEN_TWENTY = list(ELECTRODES)
TEN_TEN = [f"{row}{n}" for row in ("F", "FC", "C", "CP", "P") for n in "z123456"] + ["Fp1", "Fp2", "F7", "F8"]


def contacts(series, count, form="{}{}"):
    return [form.format(name, number) for name in series for number in range(1, count + 1)]


def eeg_and_placed(labels, layout=None):
    meanings = interpret(labels, layout)[1]
    described = list(zip(labels, meanings, strict=True))
    return [x for x, m in described if m.kind is ChannelKind.EEG], [x for x, m in described if m.site]


@pytest.mark.parametrize(
    "labels",
    [
        TEN_TWENTY,
        TEN_TEN,
        [*TEN_TWENTY, "T1", "T2"],
        [name for name in [*TEN_TWENTY, "T1", "T2"] if "z" not in name],
        ["F7", "T3", "T5", "F8", "T4", "T6"],
        ["T3", "T4", "T5", "T6"],
        ["T1", "T2", "T3", "T4", "T5", "T6", "F7", "F8"],
        ["C1", "C2", "C3", "C4", "C5", "C6", "Cz"],
        ["F1", "F2", "F3", "F4", "F5", "F6", "F7", "F8", "Fz"],
        [name.replace("O", "0") for name in TEN_TWENTY],
        [f"Ch{number} {name}" for number, name in enumerate(TEN_TWENTY, 1)],
        ["C3-P3", "C4-P4"],
        ["Fp1-F7", "F7-T3", "T3-T5", "T5-01", "Fp2-F8", "F8-T4", "T4-T6", "T6-02"],
        ["С3-А1", "С4-А2", "О1-А1", "О2-А2"],
    ],
)
def test_every_electrode_of_a_scalp_montage_has_its_place(labels):
    assert interpret(labels)[0] is Layout.SCALP
    assert eeg_and_placed(labels) == (labels, labels)


@pytest.mark.parametrize(
    ("labels", "layout"),
    [
        (contacts("FTCAH", 8), Layout.INTRACRANIAL),
        (contacts("FP", 8), Layout.INTRACRANIAL),
        (contacts(["A'", "B'", "T'", "O"], 12), Layout.INTRACRANIAL),
        (contacts(["FP", "TP", "E", "PG"], 10, "EEG {}{}-Ref"), Layout.INTRACRANIAL),
        (contacts(["LAT", "ROC", "LH"], 6, "POL {} {:02}"), Layout.INTRACRANIAL),
        ([*contacts("G", 64), *contacts("OF", 4)], Layout.INTRACRANIAL),
        ([*contacts("H", 8), "F1", "F2", "F4", "F5", "F7", "C3", "C4"], Layout.INTRACRANIAL),
        ([f"{shaft}{n}-{shaft}{n + 1}" for shaft in "FTH" for n in range(1, 8)], Layout.INTRACRANIAL),
        (contacts("FTH", 3), Layout.INTRACRANIAL),
        (["LH1", "LH3", "LH5", "LH7", "F3", "T1"], Layout.INTRACRANIAL),
        (contacts("ABCD", 32, "1-{}{}"), Layout.DENSE_CAP),
        (contacts("C", 16), Layout.NUMBERED),
        (contacts("E", 8), Layout.NUMBERED),
        (["SEEG F3", "SEEG F4"], Layout.INTRACRANIAL),
        (contacts("ABCD", 32), Layout.DENSE_CAP),
        (contacts("AB", 32), Layout.DENSE_CAP),
        ([*contacts("E", 128), "Cz"], Layout.DENSE_CAP),
        (contacts(["EEG "], 19, "{}{:02}"), Layout.NUMBERED),
        (contacts([""], 8, "{}{:02}"), Layout.NUMBERED),
        (["EEG 01", "EEG 02"], Layout.NUMBERED),
        (contacts(["Ch"], 32), Layout.NUMBERED),
        (contacts(["EXG Channel "], 8), Layout.NUMBERED),
        (["left", "right"], Layout.NUMBERED),
    ],
)
def test_labels_that_count_are_all_eeg_and_none_has_a_place(labels, layout):
    assert interpret([*labels, "ECG1", "ECG2", *contacts(["DC"], 4, "{}{:02}")])[0] is layout
    assert eeg_and_placed([*labels, "ECG1", "Status"]) == (labels, [])


def test_contacts_beside_a_scalp_montage_stay_eeg_and_the_scalp_keeps_its_places():
    labels = [*TEN_TWENTY, *contacts(["LH", "RH"], 6)]
    assert interpret(labels)[0] is Layout.MIXED
    assert eeg_and_placed([*labels, *contacts("X", 8)]) == (labels, TEN_TWENTY)


@pytest.mark.parametrize("spares", [["LA", "RA"], ["X1", "X2", "X3", "X4", "X5"], ["LL", "RL", "SAT", "PTT", "belt"]])
@pytest.mark.parametrize("electrodes", [["C3-A2", "C4-A1"], ["Cz"], TEN_TWENTY])
def test_beside_any_named_electrode_a_label_that_tells_nothing_is_a_spare_input(electrodes, spares):
    meanings = interpret([*electrodes, *spares])[1]
    assert [meaning.spare for meaning in meanings] == [False] * len(electrodes) + [True] * len(spares)


@pytest.mark.parametrize(
    ("named", "others"),
    [
        (["Fp1", "Fp2"], ["Ch3", "Ch4", "Ch5", "Ch6"]),
        (["EEG C4-A1"], ["EEG(sec)"]),
        (TEN_TWENTY, ["Iz", "AFF1h", "FCC3h", "Cb1", "A1-T3", "FFC1", "FFC2", "FFC3", "FFC4"]),
    ],
)
def test_eeg_without_a_place_in_the_grid_is_still_eeg(named, others):
    assert eeg_and_placed([*named, *others]) == ([*named, *others], named)


def test_a_sleep_study_has_eyes_ears_and_legs_that_are_not_eeg():
    labels = ["F4-M1", "C4-M1", "O2-M1", "E1-M2", "E2-M2", "M1", "EEG A2-Ref", "LAT", "RAT", "Chin1", "Chin2"]
    layout, meanings = interpret(labels)
    assert (layout, eeg_and_placed(labels)) == (Layout.SLEEP, (labels[:3], labels[:3]))
    assert [meaning.ear for meaning in meanings if meaning.ear] == ["A1", "A2"]
    assert not any(meaning.spare for meaning in meanings)


def test_the_users_word_on_the_layout_holds():
    assert eeg_and_placed(["F3", "F4", "LH1"], Layout.INTRACRANIAL) == (["F3", "F4", "LH1"], [])
    assert eeg_and_placed(contacts("F", 8), Layout.SCALP)[1] == contacts("F", 8)


@pytest.mark.parametrize(
    ("label", "site"),
    [
        *((label, Site("T7")) for label in ("T3/T7", "T7 (T3)", "EEG T3(T7)-REF", "T7_T3", "T3/T7-A1/M1", "T3A1")),
        ("T3/T7-T5/P7", Site("T7", "P7")),
        ("F7-T3/T7", Site("F7", "T7")),
    ],
)
def test_both_names_of_an_electrode_are_one_electrode(label, site):
    assert site_of(label) == site


def test_contacts_are_paired_along_their_own_shaft_only():
    labels = dict(enumerate(["LH1", "LH2", "LH4", "LH5", "RH1", "EEG RH2-Ref"]))
    assert [trace.name for trace in montages.along_shafts(labels)] == ["LH1-LH2", "LH4-LH5", "RH1-RH2"]
