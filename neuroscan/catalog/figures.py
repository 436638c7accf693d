"""Figures from the cards, as rows of text for the terminal and the screen."""

from collections.abc import Iterable

from neuroscan.catalog.cards import ScanFigures


def percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.1%}"


def scan_rows(rows: Iterable[ScanFigures]) -> list[dict[str, str]]:
    """The baseline follows the network, so that they can be compared."""
    ordered = sorted(rows, key=lambda row: (row.evaluation, row.dataset, row.operating_point))
    return [
        {
            "Evaluation": row.evaluation,
            "Dataset": row.dataset,
            "Point": row.operating_point,
            "Detector": row.detector,
            "AUROC": "–" if row.auroc is None else f"{row.auroc:.3f}",
            "Found": f"{row.found} of {row.seizures}" if row.seizures else "–",
            "False events": f"{row.false_events} ({row.false_per_hour:.1f}/h)",
            "Time flagged": percent(row.flagged_share),
            "SzCORE sensitivity": percent(row.szcore_sensitivity),
            "SzCORE precision": percent(row.szcore_precision),
            "SzCORE F1": percent(row.szcore_f1),
        }
        for row in ordered
    ]
