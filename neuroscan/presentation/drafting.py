"""Words that the screen and the report share. A suggestion is always worded as one."""

from datetime import date

from neuroscan.analysis.patterns.result import Patterns
from neuroscan.analysis.segments.result import Explanation
from neuroscan.analysis.seizures.result import ScanSummary
from neuroscan.findings import icu
from neuroscan.labels import Label, Pattern
from neuroscan.store.filing.patients import MAX_AGE
from neuroscan.store.filing.records import Record
from neuroscan.store.review.reviews import Section
from neuroscan.words import counted

DISCLAIMER = (
    "NeuroScan is decision support, not a certified medical device. A qualified clinician must check every finding."
)
SYNTHETIC = "Synthetic demo recording: it is not from a patient."
STATUS_RULE = "10 continuous minutes, or 20% of an hour"
BONN_CAVEAT = (
    "That was measured within the ten people whom the model learned from, whose epileptic EEG was recorded inside "
    "the skull. It does not tell how often the model is right for a new patient."
)

_REVIEW_FULL_EEG = "review of the full multi-channel EEG"
ADVICE = {
    None: "No conclusion should be drawn from the automated analysis. Consider expert review of the traces, "
    "or a new recording.",
    Label.HEALTHY: "A normal-looking segment does not exclude epilepsy. If suspicion remains, "
    "consider a longer or sleep-deprived EEG.",
    Label.NON_SEIZURE: "Finding no seizure does not exclude epilepsy, or seizures outside the analysed time. "
    "If suspicion remains, consider prolonged video-EEG.",
    Label.EPILEPTIC: f"Consider {_REVIEW_FULL_EEG} for epileptiform discharges, "
    "and a neurological assessment in the light of the history.",
    Label.ABNORMAL: f"Consider prompt {_REVIEW_FULL_EEG}, to tell a seizure from activity between seizures.",
    Label.SEIZURE: "Consider prompt clinical assessment, correlation with observed behaviour or video, "
    "and a review of antiseizure treatment.",
}


def capitalised(words: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return words[:1].upper() + words[1:]


def confidence_wording(share: float) -> str:
    """No model is certain, so rounding never says so."""
    return "over 99%" if share >= 0.995 else "under 1%" if share < 0.005 else f"{share:.0%}"


def analysed_share(scan: ScanSummary) -> str:
    """Such as "97%". It is rounded down, so that "100%" means that no whole second was left out."""
    return f"{min(int(100 * scan.analysed_s / max(int(scan.span_s), 1)), 100)}%"


def indication(record: Record) -> str:
    """Why the EEG was made: the report's wording, else the note given with the file. It may be empty."""
    wording = record.wordings.get(Section.HISTORY)
    return wording.text if wording else record.submission.note


def age_on(day: date, born: date | None) -> int | None:
    """In whole years; None if the dates are unknown or cannot both be true."""
    if born is None or day < born or day.year - born.year > MAX_AGE:
        return None
    return day.year - born.year - ((day.month, day.day) < (born.month, born.day))


def _day_recorded(record: Record) -> date:
    started, uploaded = record.submission.started, record.summary.uploaded_at
    # Anonymised files carry made-up dates, some of them in the future.
    return min(started.date(), uploaded.date()) if started else uploaded.date()


def age_of(record: Record) -> int | None:
    """The patient's age in whole years on the day of the recording."""
    born = record.summary.patient.birth_date
    return age_on(_day_recorded(record), born) if born else record.submission.age_years


def exact_age_of(record: Record) -> float | None:
    """Like `age_of`, but with the fraction of an infant's first year, in which the EEG changes month by month."""
    born, years = record.summary.patient.birth_date, age_of(record)
    return (_day_recorded(record) - born).days / 365.25 if born and years == 0 else years


def patterns_sentence(patterns: Patterns) -> str:
    """Which ICU pattern the model favoured, in how many windows."""
    if not patterns.windows:
        return "The ICU pattern model judged no window."
    leading = [max(window.probabilities, key=window.probabilities.__getitem__) for window in patterns.windows]
    shares = [f"{pattern.wording} in {leading.count(pattern)}" for pattern in Pattern if pattern in leading]
    return (
        f"Of {counted(len(leading), 'window')} of {patterns.windows[0].span.duration_s:g} s, "
        f"the ICU pattern model (not reviewed) favoured {', '.join(shares)}."
    )


def unreviewed_patterns(record: Record) -> str:
    """Such as "2 possible ICU patterns not reviewed"; empty if there are none. They do not hold up a signature."""
    count = sum(found.kind in icu.KINDS and found.standing == "suggested" for found in record.findings.all)
    return f"{counted(count, 'possible ICU pattern')} not reviewed" if count else ""


def explanation_sentence(explanation: Explanation) -> str:
    """Which band decided a segment's class, and how well the class stands noise."""
    band = min(explanation.without_band, key=explanation.without_band.__getitem__)
    left = explanation.without_band[band]
    bands = (
        f"Without the {band.lower()} band, "
        f"the probability of “{explanation.label}” falls to {confidence_wording(left)}."
    )
    if explanation.probability - left < 0.05:
        bands = "No single frequency band decides the answer."
    return (
        f"{bands} It held in {explanation.noise_agreement:.0%} of copies with {explanation.noise_share:.0%} "
        "noise added."
    )


def basis_sentence(record: Record) -> str:
    """Whose finding the record's headline is, and how sure the model was."""
    found, result = record.findings, record.suggestion.classification
    if found.conclusion:
        return "The reader's conclusion."
    confidence = f" Model confidence: {confidence_wording(found.confidence)}." if found.confidence else ""
    if not found.reviewed:
        progress = "partly" if record.decisions else "not yet"
        return (result and result.refusal) or f"The model's suggestion, {progress} reviewed.{confidence}"
    if result and found.diagnosis is not result.diagnosis:
        suggested = result.diagnosis.wording.lower() if result.diagnosis else "no diagnosis"
        return f"The reader's finding. The model suggested: {suggested}."
    return f"The reader's finding.{confidence}"
