"""What a bed's tile says. Nothing but fresh, analysed signal may look calm."""

import json

import pytest

from neuroscan.analysis.live.alert_rules import AlertKind, Raised
from neuroscan.dsp.spans import Span
from neuroscan.findings import Verdict
from neuroscan.findings.bedside import DRUG
from neuroscan.store.database import now, writing
from neuroscan.store.live import alerts, silences
from neuroscan.store.site.settings import Settings, save_settings
from neuroscan.ui.beds.tiles import tiles
from neuroscan.workflows import marking
from neuroscan.workflows.live.alerts import acknowledge
from tests.alerts.ward import open_alerts
from tests.store.helpers import PHYSICIAN, TECHNICIAN
from tests.ui.beds.helpers import bed_of, change, grow, take_in

CALM = ("plain", "No seizure suggested now", [])


def tile(**options):
    (only,) = tiles(TECHNICIAN, **{"with_names": False, "with_trends": False} | options)
    return only


def state():
    shown = tile()
    return shown["tone"], shown["state"], shown["cautions"]


@pytest.fixture
def bed(scalp_file):
    return bed_of(scalp_file)


def test_a_quiet_bed_gives_its_figures_with_what_they_were_measured_on(bed):
    assert (state(), tile()["figures"]) == (CALM, [("0", "possible seizures so far"), ("0%", "burden, 10 min seen")])


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"silent_s": 130}, "No signal for 2 min"),
        ({"owner": None}, "Not being watched"),
        ({"held": "The header names another patient."}, "Stopped: needs an answer"),
        ({"problem": "The share is gone."}, "Signal cannot be taken in"),
        ({"is_ending": 1}, "Ending"),
        ({"is_behind": 1}, "Catching up on older signal"),
    ],
)
def test_a_bed_whose_signal_is_not_the_present_never_looks_calm(bed, columns, words):
    change(bed, **columns)
    assert state() == ("warning", words, [])


def test_a_long_wait_before_the_alert_does_not_make_old_signal_look_calm(bed):
    save_settings(Settings(stall_after_s=600))
    change(bed, silent_s=130)
    assert state() == ("warning", "No signal for 2 min", [])


def test_two_short_delays_do_not_add_up_to_old_signal_that_looks_calm(bed):
    take_in(bed, 640)
    change(bed, silent_s=21)
    tone, words, _ = state()
    assert (tone, words) == ("warning", "Analysis 1 min behind")


def test_signal_that_comes_but_is_not_judged_never_looks_calm(bed):
    take_in(bed, 900)
    assert state() == ("warning", "Analysis 5 min behind", [])
    grow(bed, 900, unanalysed=[(600, 900)])
    assert state() == ("warning", "Not analysed yet", [])
    grow(bed, 900, unanalysed=[(600, 900)], is_blind=True)
    assert state() == ("warning", "Signal cannot be analysed", [])
    assert tile()["analysed"] == [{"start_s": 0, "stop_s": 600}]
    grow(bed, 900, electrodes_off=("Fp1", "F7", "T7"))
    assert state() == ("warning", "3 electrodes off", [])


def test_a_folder_of_whole_files_waits_for_the_next_one_only_as_long_as_is_usual(bed):
    with writing() as connection:
        silences.put(connection, bed, silences.Silence(now(), allowed_s=3660))
    change(bed, silent_s=1800)
    assert (state(), tile()["figures"][1]) == (
        ("warning", "Waiting for the next file", []),
        ("0%", "burden when last seen"),
    )
    change(bed, silent_s=3730)
    assert state() == ("warning", "No signal for 1 h 2 min", [])


def test_a_seizure_is_red_and_stays_so_if_the_signal_stops_in_it(bed):
    grow(bed, 600, [(570, 600)])
    assert (state(), tile()["figures"][0]) == (("alarm", "Possible seizure now", []), ("30 s", "of possible seizure"))
    change(bed, silent_s=310)
    assert state() == ("alarm", "No signal for 5 min", ["Possible seizure when last seen"])
    assert tile()["figures"][0] == ("5 min", "since possible seizure")
    assert tile()["shown"]["stop_s"] >= 910


def test_the_burden_is_a_share_of_the_analysed_time_in_the_last_hour(bed):
    grow(bed, 7200, [(3000, 3690), (5000, 5090)], unanalysed=[(5200, 7000)])
    assert tile()["figures"] == [("35 min", "since possible seizure"), ("10%", "burden, 30 min seen")]
    assert state() == ("alarm", "High seizure burden", [])
    grow(bed, 7200, [(3000, 3690), (5000, 5090)])
    assert (state(), tile()["figures"][1]) == (CALM, ("5%", "burden, last hour"))


def test_status_comes_before_the_seizure_that_goes_on(bed):
    grow(bed, 900, [(290, 900)])
    assert state() == ("alarm", "Possible status epilepticus", ["Possible seizure now", "High seizure burden"])


def test_the_last_seizure_follows_the_readers_decisions_however_long_ago_it_was(scalp_file):
    bed = bed_of(scalp_file, seizures=[(10, 20), (40, 55)])
    grow(bed, 55 + 6 * 3600)
    assert tile()["figures"][0] == ("6 h", "since possible seizure")
    marking.decide(PHYSICIAN, bed, 0, Verdict.CONFIRMED)
    marking.decide(PHYSICIAN, bed, 1, Verdict.REJECTED)
    assert tile()["figures"][0] == ("6 h", "since confirmed seizure")


def test_a_seizure_that_has_ended_keeps_its_bed_red_until_its_alert_is_acknowledged(bed):
    with writing() as connection:
        alerts.add(connection, bed, "Bed 1", Raised(AlertKind.SEIZURE, 100))
    assert state() == ("alarm", "Possible seizure earlier", ["Not acknowledged"])
    acknowledge(TECHNICIAN, [alert.id for alert in open_alerts()])
    assert state() == CALM


def test_no_patient_is_named_unless_that_is_asked_for(bed):
    assert "SYN" not in json.dumps([tile(with_trends=True) | {"strips": None}]).upper()
    assert tile(with_names=True)["patient"] == "Synthetic One"


def test_beds_keep_the_order_of_the_ward(scalp_file):
    for name in ("Bed 10", "", "bed 2"):
        bed_of(scalp_file, name)
    names = [one["bed"] for one in tiles(TECHNICIAN, with_names=False, with_trends=True)]
    assert names == ["bed 2", "Bed 10", "Record 2"]


def test_a_drug_is_drawn_under_its_generic_name_alone(bed):
    assert tile()["drugs"] == []
    marks = [marking.Mark(DRUG, Span(at_s, at_s), comment=text) for at_s, text in ((30, "Ativan for Ann"), (50, "Tea"))]
    marking.add_marks(TECHNICIAN, bed, marks)
    assert tile()["drugs"] == [{"at_s": 30, "text": "Lorazepam"}, {"at_s": 50, "text": "Drug"}]
