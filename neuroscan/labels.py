"""The classes that the models can answer with, and whether an answer counts."""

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

    @property
    def kinds(self) -> tuple["Label", ...]:
        """Which of healthy, epileptic and seizure EEG the class covers."""
        return {
            Label.NON_SEIZURE: (Label.HEALTHY, Label.EPILEPTIC),
            Label.ABNORMAL: (Label.EPILEPTIC, Label.SEIZURE),
        }.get(self, (self,))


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

    @property
    def wording(self) -> str:
        return {
            Status.ACCEPTED: "Accepted",
            Status.LOW_CONFIDENCE: "Too uncertain",
            Status.OUT_OF_DOMAIN: "Unlike the training data",
        }[self]


MIN_CONFIDENCE = 0.6


class Pattern(StrEnum):
    """The classes of the HMS data set, after the ACNS terminology for critical-care EEG."""

    SEIZURE = "seizure"
    LPD = "lpd"
    GPD = "gpd"
    LRDA = "lrda"
    GRDA = "grda"
    OTHER = "other"

    @property
    def wording(self) -> str:
        return self.capitalize() if self in (Pattern.SEIZURE, Pattern.OTHER) else self.upper()
