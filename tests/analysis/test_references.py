"""The reference is an electrode too, whether the labels name it or it is kept as a channel of zeros."""

import numpy as np
import pytest

import neuroscan
from neuroscan.analysis.display.eeg_page import Filters, eeg_page
from neuroscan.analysis.display.page_montages import Montage
from neuroscan.analysis.signal.scalp import read_potentials, scalp_of
from neuroscan.analysis.signal.shared import Signal
from neuroscan.analysis.signal.traces import plan_traces
from neuroscan.dsp.electrodes import electrodes_of
from neuroscan.dsp.montages import Derivation
from neuroscan.dsp.spans import Span
from neuroscan.errors import LimitError
from tests.signals import noise, scalp, write_edf

LABELS, DATA = scalp(20, ())
NAMES = [electrodes_of(label)[0] for label in LABELS[:19]]
EEG = DATA[:19]


def recording_of(signals, labels=NAMES):
    return neuroscan.from_array(signals, rate_hz=256, labels=labels)


def against(name):
    return EEG - EEG[NAMES.index(name)]


def page_of(recording, montage):
    return {row.name: row for row in eeg_page(recording, Span(5, 10), montage, Filters()).rows}


@pytest.mark.parametrize("name", ["Cz", "Fz", "Pz"])
def test_a_reference_of_zeros_gives_the_same_traces_as_any_other(name, tmp_path):
    recording = neuroscan.read(write_edf(tmp_path / "rec.edf", NAMES, against(name)))
    assert recording.warnings[-1] == (
        f"{name} holds only zeros, and was taken as the reference of the other EEG channels. "
        "If it is a dead electrode instead, a seizure under it could be missed."
    )
    signal, usual = Signal(recording), Signal(recording_of(EEG))
    traces, quality = signal.read(signal.plan.derivations, 0, 20)
    assert traces == pytest.approx(usual.read(usual.plan.derivations, 0, 20)[0], abs=0.5)
    assert not quality.any() and not signal.read([Derivation("", ((NAMES.index(name), 1.0),))], 0, 20)[1].any()
    assert read_potentials(recording, scalp_of(recording), 0, 20, (0, 20)).usable.all()
    for montage in (Montage.LONGITUDINAL, Montage.AVERAGE, Montage.AS_RECORDED):
        assert not any(row.unusable for row in page_of(recording, montage).values())


@pytest.mark.parametrize("name", ["Cz", "Fz", "T7", "O1"])
@pytest.mark.parametrize("signals", [EEG, EEG - EEG.mean(axis=0)], ids=["against another", "against the average"])
def test_a_dead_electrode_of_zeros_is_not_taken_for_the_reference(signals, name):
    recording = recording_of(signals * (np.array(NAMES) != name)[:, None])
    assert (recording.warnings, plan_traces(recording).dead) == ((), (name,))


def test_a_dead_electrode_is_told_from_the_reference_beside_it():
    recording = recording_of(against("Cz") * (np.array(NAMES) != "T8")[:, None])
    assert plan_traces(recording).left_out == {"T8": "no usable signal"}


def against_a_point_near(name):
    """As if the reference lay between that electrode and Cz."""
    return EEG - 0.9 * EEG[NAMES.index(name)] - 0.1 * EEG[NAMES.index("Cz")]


@pytest.mark.parametrize("name", ["C3", "F4", "P3"])
def test_a_dead_electrode_on_one_side_stays_dead_though_the_reference_lies_beside_it(name):
    recording = recording_of(against_a_point_near(name) * (np.array(NAMES) != name)[:, None])
    assert (recording.warnings, plan_traces(recording).dead) == ((), (name,))


@pytest.mark.parametrize("name", ["Fz", "Pz"])
@pytest.mark.parametrize("cz_is_kept", [True, False])
def test_a_dead_neighbour_does_not_take_the_place_of_cz(name, cz_is_kept):
    signals = against_a_point_near(name) * ~np.isin(NAMES, [name, "Cz"])[:, None]
    kept = [row for row, own in enumerate(NAMES) if cz_is_kept or own != "Cz"]
    assert name in plan_traces(recording_of(signals[kept], [NAMES[row] for row in kept])).dead


def test_labels_that_name_another_reference_are_believed():
    recording = recording_of(against("Cz"), [f"{name}-LE" for name in NAMES])
    assert plan_traces(recording).dead == ("Cz-LE",)


@pytest.mark.parametrize("reference", ["Cz", "Fz", "C3"])
@pytest.mark.parametrize("montage", [Montage.LONGITUDINAL, Montage.AVERAGE, Montage.EAR, Montage.CZ])
def test_a_reference_in_the_labels_gives_the_same_montages(reference, montage):
    signals, names = np.vstack([EEG, noise((2, EEG.shape[1]))]), [*NAMES, "A1", "A2"]
    row = names.index(reference)
    labels = [f"{name}-{reference}" for name in names if name != reference]
    found = page_of(recording_of(np.delete(signals - signals[row], row, axis=0), labels), montage)
    usual = page_of(recording_of(signals, names), montage)
    assert [(name, one.side) for name, one in found.items()] == [(name, one.side) for name, one in usual.items()]
    assert all(np.allclose(found[name].microvolts, usual[name].microvolts, atol=0.01) for name in usual)


@pytest.mark.parametrize("reference", ["FCz", "CPz"])
def test_a_reference_between_the_electrodes_has_a_trace_of_its_own(reference):
    plan = plan_traces(recording_of(EEG, [f"{name}-{reference}" for name in NAMES]))
    assert len(plan.standard) == 18 and reference in electrodes_of(plan.derivations[-1].name)


@pytest.mark.parametrize("name", ["E257", "Cz", "VREF"])
def test_a_net_of_256_opens_with_its_reference(name):
    signals = np.vstack([noise((257, 640)), np.zeros(640)])
    labels = ["ECG", *(f"E{number}" for number in range(1, 257)), name]
    plan = plan_traces(neuroscan.from_array(signals, rate_hz=128, labels=labels))
    assert (len(plan.derivations), plan.left_out, plan.dead) == (256, {"ECG": "ECG", name: "the reference"}, ())


def test_a_dead_electrode_within_a_net_stays_dead():
    signals = noise((128, 1280)) * (np.arange(1, 129) != 65)[:, None]
    labels = [f"E{number}" for number in range(1, 129)]
    assert plan_traces(neuroscan.from_array(signals, rate_hz=128, labels=labels)).dead == ("E65",)


def test_one_channel_more_is_refused():
    with pytest.raises(LimitError, match="258 channels of EEG"):
        neuroscan.from_array(np.ones((258, 200)), rate_hz=128)
