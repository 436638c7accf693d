"""What qualifies the background's measures."""

from neuroscan.notices import NoticeKind, Place, warning
from neuroscan.words import counted


def _seizures_left_out(count: int) -> str:
    return f"The scan suggests {counted(count, 'seizure')}, which the background leaves out."


SEIZURES_LEFT_OUT = warning("background.seizures_left_out", _seizures_left_out)
SAMPLED = warning(
    "background.sampled",
    "The background was measured on {minutes:.0f} minutes spread evenly over the recording; "
    "the trends show how it changes.",
)
LITTLE_IS_CLEAN = warning(
    "background.little_is_clean",
    "The background was measured on only {clean_s} s, which is all that is free of artefact and seizure.",
)
STEADY_LINES = warning(
    "background.steady_lines",
    "Steady interference from {lowest_hz:.1f} Hz upwards was taken out before the background was measured.",
)
FEW_BIPOLAR_TRACES = warning(
    "background.few_bipolar_traces",
    "Voltage and suppression are defined on a full longitudinal bipolar montage; "
    "here they hold only for the traces at hand.",
)
ONE_SLOW_ELECTRODE = warning(
    "background.one_slow_electrode",
    "Slow activity at {electrode} alone was not counted as slowing; check that electrode.",
)
NO_POSTERIOR_RHYTHM = NoticeKind(
    "background.no_posterior_rhythm",
    {
        Place.BEFORE_SIGNING_AS_NORMAL: "No posterior rhythm was found. "
        "Check that the patient's age or state explains that."
    },
)
SOURCES = NoticeKind(
    "background.sources",
    {
        Place.APPENDIX: "Voltage, continuity and symmetry follow the ACNS Standardized Critical Care EEG Terminology "
        "(Hirsch et al. 2021). The measures were not validated against readers' reports. "
        "Usual posterior rhythm for age: the table in EEGpedia, 'Alpha rhythm' (eegpedia.org), up to 3 years; "
        "then the alpha band of 8 to 13 Hz "
        "(Yamada and Meng, Practical Guide for Clinical Neurophysiologic Testing: EEG)."
    },
)
