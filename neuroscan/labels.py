"""The classes that a segment model can answer with, and whether its answer counts."""

from enum import StrEnum


class Label(StrEnum):
    HEALTHY = "healthy"
    NON_SEIZURE = "non-seizure"
    EPILEPTIC = "epileptic"
    ABNORMAL = "abnormal"
    SEIZURE = "seizure"

    @property
    def severity(self) -> int:
        """0 for a class that needs no attention, up to 3 for a seizure."""
        return _SEVERITY_AND_WORDING[self][0]

    @property
    def wording(self) -> str:
        return _SEVERITY_AND_WORDING[self][1]


_SEVERITY_AND_WORDING = {
    Label.HEALTHY: (0, "Healthy pattern"),
    Label.NON_SEIZURE: (0, "Non-seizure pattern"),
    Label.EPILEPTIC: (1, "Epileptic (interictal) pattern"),
    Label.ABNORMAL: (2, "Abnormal (interictal or ictal) pattern"),
    Label.SEIZURE: (3, "Seizure (ictal) pattern"),
}


class Status(StrEnum):
    """Only an accepted answer is a diagnosis."""

    ACCEPTED = "accepted"
    LOW_CONFIDENCE = "low_confidence"
    OUT_OF_DOMAIN = "out_of_domain"


MIN_CONFIDENCE = 0.6
