"""Holds the figures in the README and under docs/validation/ to the cards and the studies' results in Models/.

Each test writes a page's tables or sentences from those files, and compares them with the page.
"""

import json
import re
from statistics import mean

from scipy.stats import binomtest

from neuroscan import paths
from neuroscan.catalog import library
from neuroscan.catalog.cards import (
    CROSS_VALIDATION,
    JOINED,
    ONE_TRACE,
    PATIENTS,
    POOLED,
    SINGLE_TRACE,
    WHOLE_HEAD,
    SegmentCard,
)
from neuroscan.catalog.grid import GRID, Architecture, Cell, Experiment, Options
from neuroscan.catalog.selection import SCAN_MODEL, SPIKE_MODEL, best_of
from neuroscan.catalog.studies import published, study_results
from neuroscan.dsp.transforms import Preprocessing
from tests.docs.pages import README, VALIDATION, prose, tables

DETECTOR = VALIDATION / "detector.md"
SEGMENTS = VALIDATION / "segment-models.md"
SPIKES = VALIDATION / "spikes.md"
PATTERNS = VALIDATION / "icu-patterns.md"
STUDIES = VALIDATION / "studies.md"

# Tables whose figures are in no file under Models/, by the start of their header. All others must be held.
NOT_FROM_MODELS = (
    ["For", "Page"],
    ["Everyday signal", "Suggested as a seizure"],
    ["Electrodes", "Siena's 25 seizure clips with an event"],
    ["Laid for 45 s over 12 recordings with T1 and T2", "Suggested as a seizure"],
    ["Whole scans", "Result"],
    ["Tried", "Outcome"],
    ["Answer of", "Clips with a clear majority"],
    ["Experiment", "Test segments accepted"],
    ["Architecture", "Parameters at the paper's size"],
)


def tables_from_models(page):
    return [table for table in tables(page) if table[0][:2] not in NOT_FROM_MODELS]


def missing_from(page, *phrases):
    """A phrase does not count where it is part of a longer number."""
    text = prose(page)
    return [phrase for phrase in phrases if not re.search(rf"(?<![\d.,]){re.escape(phrase)}(?![.,]?\d)", text)]


def card(path):
    return library.read_entry(paths.shipped_models(), path).card


def scan_figures(evaluation, dataset=POOLED, point="balanced", detector="network"):
    wanted = (evaluation, dataset, point, detector)
    [row] = [
        row
        for row in card(SCAN_MODEL).metrics
        if (row.evaluation, row.dataset, row.operating_point, row.detector) == wanted
    ]
    return row


def found(row):
    return f"{row.found} of {row.seizures}"


def false_events(dataset):
    return scan_figures(CROSS_VALIDATION, dataset).false_events_wording


def default_card(experiment):
    return best_of(library.entries(SegmentCard), experiment).card


def count_of(confusion):
    return sum(map(sum, confusion))


def study(name):
    [results] = [results for results in study_results() if results.name == name]
    return results


def study_table(name, number, *columns):
    return [list(columns), *([row[column] for column in columns] for row in study(name).tables[number].rows)]


def finding_of(name, pattern):
    """The part of a study's findings that matches."""
    return re.search(pattern, " ".join(study(name).findings)).group()


def test_the_readme_gives_the_cards_headline_figures():
    segments = default_card(Experiment.THREE_CLASSES).metrics
    headlines = [
        ["Analysis", "Measured on", "Result"],
        [
            "Seizures found",
            "patients that it was not trained on",
            f"{found(scan_figures(JOINED))}; in adults, {found(scan_figures(JOINED, 'siena'))}",
        ],
        ["False events", "recordings of the whole head, away from seizures", false_events(WHOLE_HEAD)],
        ["", "the patients among them", false_events(PATIENTS)],
        [
            "Classifying one short channel",
            f"{count_of(segments.confusion)} test segments, from the people that it was trained on",
            f"{segments.accuracy:.1%} right",
        ],
    ]
    assert tables_from_models(README) == [headlines]


def seizures_row(title, point="balanced", detector="network"):
    return [
        title,
        found(scan_figures(JOINED, POOLED, point, detector)),
        found(scan_figures(JOINED, "siena", point, detector)),
        found(scan_figures(CROSS_VALIDATION, POOLED, point, detector)),
        f"{scan_figures(JOINED, POOLED, point, detector).flagged_share:.1%}",
        f"{scan_figures(CROSS_VALIDATION, WHOLE_HEAD, point, detector).false_per_day:.1f}",
    ]


def false_events_row(title, dataset, evaluation=CROSS_VALIDATION):
    row = scan_figures(evaluation, dataset)
    low, high = row.false_per_day_interval
    a_day = f"{row.false_per_day:.1f} ({low:.0f} to {high:.0f})"
    return [title, f"{row.seizure_free_hours:.1f}", str(row.false_events), a_day, f"{row.flagged_share:.1%}"]


def detector_tables():
    seizures = [
        [
            "Detector",
            "Joined seizures",
            "Of those, adults'",
            "Bare clips",
            "Joined background flagged",
            "False events a day",
        ],
        seizures_row("Sensitive", point="sensitive"),
        seizures_row("Balanced, the default"),
        seizures_row("Specific", point="specific"),
        seizures_row("Line length, balanced", detector="line length"),
    ]
    onsets = scan_figures(CROSS_VALIDATION, "onsets")
    details = [
        ["Measure", "Result"],
        [
            "Median distance from the published onset, where real EEG precedes it",
            f"{onsets.onset_error_s:g} s, over {onsets.found} seizures",
        ],
        ["Share of the joined seizures' time that events cover", f"{scan_figures(JOINED).covered_share:.0%}"],
        ["Bare clips found from one trace, drawn at random", found(scan_figures(SINGLE_TRACE))],
        [
            "Siena's joined seizures found, when trained without Siena",
            found(scan_figures("trained without siena, joined")),
        ],
        [
            "CHB-MIT's time outside seizures flagged, when trained without CHB-MIT",
            f"{scan_figures('trained without chbmit').flagged_share:.0%}",
        ],
    ]
    false = [
        ["Time outside seizures", "Hours", "False events", "A day (95% interval)", "Time flagged"],
        false_events_row("Whole head", WHOLE_HEAD),
        false_events_row("Whole head, patients alone", PATIENTS),
        false_events_row("One trace of every recording", ONE_TRACE, SINGLE_TRACE),
        false_events_row("Guinea-Bissau, people with epilepsy", "bissau-epilepsy"),
        false_events_row("Guinea-Bissau controls", "bissau"),
        false_events_row("Siena's adult patients", "siena"),
        false_events_row("Healthy and depressed adults, a third with interference", "mumtaz"),
        false_events_row("Mental arithmetic", "eegmat"),
        false_events_row("Motor movement and imagery", "eegmmidb"),
        false_events_row("Anaesthesia, one trace", "anaesthesia"),
        false_events_row("CHB-MIT's children, all just after a seizure", "chbmit"),
    ]
    return [seizures, details, false]


def test_the_detectors_tables_are_its_cards():
    assert tables_from_models(DETECTOR) == detector_tables()


def test_the_detectors_text_gives_its_cards_figures():
    detector = card(SCAN_MODEL)
    assert not missing_from(
        DETECTOR,
        re.search(r"\d+ people", detector.split).group(),
        f"{found(scan_figures('fold 4 of 4, joined'))} joined seizures, flagged "
        f"{scan_figures('fold 4 of 4, joined').flagged_share:.1%} of their background",
        scan_figures("fold 4 of 4", WHOLE_HEAD).false_events_wording,
        f"sampled at {detector.rate_hz:g} Hz",
        f"gives {detector.input_length} features",
        f"looks {detector.context_s} s to either side",
    )


def test_the_folds_count_each_seizure_once():
    folds = [scan_figures(f"fold {number} of 4, joined") for number in range(1, 5)]
    assert sum(fold.seizures for fold in folds) == scan_figures(JOINED).seizures


def test_the_spike_page_gives_its_cards_figures():
    ranker = card(SPIKE_MODEL)
    [table] = [table for table in tables(SPIKES) if table[0][0] == "Ranking"]
    assert table[1:] == [
        [
            row.ranking,
            f"{row.found:,} of {row.planted:,} ({row.found / row.planted:.0%})",
            f"{row.candidates} in {row.minutes:.0f} minutes",
        ]
        for row in ranker.metrics
    ]
    assert not missing_from(SPIKES, f"{ranker.parameters:,} parameters")


def default_row(experiment):
    default = default_card(experiment)
    low, high = default.metrics.accuracy_interval
    return [
        f"{experiment.value} {experiment.wording.lower()}",
        f"{default.cell.preprocessing}, {default.cell.architecture}, {default.cell.options}",
        f"{default.metrics.accuracy:.1%} ({100 * low:.1f} to {100 * high:.1f})",
    ]


def beside_the_paper_row(architecture):
    cell = Cell(Preprocessing.RAW, architecture, Experiment.THREE_CLASSES, Options.BOTH)
    own = card(cell.path)
    paper = published([cell])[cell]
    return [architecture, f"{own.parameters:,}", f"{own.metrics.accuracy:.1%}", f"{paper.accuracy:.1f}%"]


def test_the_segment_models_tables_are_their_cards():
    cards = [card(cell.path) for cell in GRID]
    paper = published(list(GRID)).values()
    own_accuracies = [one.metrics.accuracy for one in cards]
    paper_accuracies = [one.accuracy / 100 for one in paper]
    overall = [
        [f"All {len(GRID)} models", "NeuroScan", "Soussi and Abidi"],
        ["Mean test accuracy", f"{mean(own_accuracies):.1%}", f"{mean(paper_accuracies):.1%}"],
        ["Lowest test accuracy", f"{min(own_accuracies):.1%}", f"{min(paper_accuracies):.1%}"],
        [
            "Training time",
            f"{sum(one.train_seconds for one in cards) / 60:.0f} minutes of one core",
            f"{sum(one.minutes for one in paper) / 60:.0f} hours",
        ],
    ]
    defaults = [["Experiment", "Default model", "Test accuracy (95% interval)"], *map(default_row, Experiment)]
    beside_the_paper = [
        ["Architecture", "Parameters as shipped", "Test accuracy", "The paper reports"],
        *map(beside_the_paper_row, Architecture),
    ]
    assert tables_from_models(SEGMENTS) == [overall, defaults, beside_the_paper]


def test_the_segment_models_text_gives_their_cards_figures():
    train, validation, test = re.findall(r"\d+", default_card(Experiment.THREE_CLASSES).split)
    _, (missed, recognised) = default_card(Experiment.EPILEPTIC_SEIZURE).metrics.confusion
    megabytes = sum((paths.shipped_models() / cell.path).stat().st_size for cell in GRID) / 1e6
    assert not missing_from(
        SEGMENTS,
        f"on {train} segments of the Bonn data, chooses among them on {validation}, and tests on {test}",
        f"takes {missed} of the {missed + recognised} seizure segments",
        f"the models take {megabytes:.0f} MB",
    )


def test_the_accepted_segments_are_those_that_evaluate_counts(cli, real_data):
    measured = json.loads(cli("evaluate", "--data", real_data / "bonn", "--json").stdout)
    [table] = [table for table in tables(SEGMENTS) if table[0][1] == "Test segments accepted"]
    assert [row[:3] for row in table[1:]] == [
        [str(row["experiment"]), f"{row['accepted']:.1%}", str(row["accepted_and_wrong"])] for row in measured
    ]


def test_the_pattern_tables_are_the_studys_results():
    assert tables_from_models(PATTERNS) == [
        study_table("icu", 0, "Network", "Examples seen", "Processor minutes", "KL, simulated", "KL, HMS"),
        study_table("icu", 1, "Network", "Clear majority", "All clips", "KL divergence"),
    ]


def test_the_pattern_text_gives_the_studys_figures():
    judged = card("Studies/icu/compact-hilbert.keras").judged
    low, high = binomtest(judged.agreed, judged.clear_clips).proportion_ci(method="wilson")
    [confusion] = study("icu").matrices
    seizure_clips = dict(zip(confusion.labels, confusion.values[confusion.labels.index("Seizure")], strict=True))
    assert not missing_from(
        PATTERNS,
        f"runs from {low:.0%} to {high:.0%}",
        f"only {seizure_clips['Seizure']:g} of the {sum(seizure_clips.values()):g} clips",
        f"called {seizure_clips['GRDA']:g} of them GRDA",
        finding_of("icu", r"Of seizure-free waking time.*?\)\."),
        finding_of("icu", r"In single simulated windows.*\d\."),
    )


def test_the_studies_tables_are_their_results():
    picked = "Epoch picked on the held-out fold"
    assert tables_from_models(STUDIES) == [
        study_table("ablation", 0, "Variant", "Model", "Accuracy", picked, "Paper's accuracy"),
        study_table("stability", 0, "S against", "Accuracy", "AUC", "At 10 dB SNR", "At 0 dB SNR"),
        study_table("stability", 1, "S against", "Upper bound", "Lower bound", "Reshaped kernels", "Paper"),
        study_table("chbmit", 0, "Model", "Split", "Best epoch", "Accuracy", "Precision", "Recall", "F1", "AUROC"),
        study_table("hms", 0, "Model", "Before training", "After", "Best constant answer"),
    ]


def range_of_falls(band):
    falls = [float(row[band]) for row in study("stability").tables[2].rows]
    return f"{min(falls)} to {max(falls)}"


def test_the_studies_text_gives_their_figures():
    windows = card("Studies/chbmit/cnn.keras").metrics.confusion
    roy = [row["Paper's accuracy"] for row in study("hms").tables[1].rows if row["Loss"] == "cross-entropy"]
    assert not missing_from(
        STUDIES,
        finding_of("stability", r"\d+ of \d+ tasks reach the paper's \S+ and AUC of [\d.]+"),
        f"by {range_of_falls('4-8 Hz')}, against {range_of_falls('18-26 Hz')}",
        f"{count_of(windows):,} windows",
        f"The commonest class has {max(map(sum, windows)) / count_of(windows):.0%}",
        "{} (2D-CNN), {} (HT-CNN) and {} (HT-i-CNN)".format(*roy),
    )


def test_every_shipped_study_is_documented():
    pages = STUDIES.read_text("utf-8") + PATTERNS.read_text("utf-8")
    assert set(re.findall(r"neuroscan study (\w+)", pages)) == {results.name for results in study_results()}
