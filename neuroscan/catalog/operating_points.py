"""How readily the scan suggests a seizure."""

from enum import StrEnum


class OperatingPoint(StrEnum):
    SENSITIVE = "sensitive"
    BALANCED = "balanced"
    SPECIFIC = "specific"

    @property
    def wording(self) -> str:
        return {
            OperatingPoint.SENSITIVE: "Sensitive: misses fewer seizures, more to reject",
            OperatingPoint.BALANCED: "Balanced",
            OperatingPoint.SPECIFIC: "Specific: fewer false alarms, misses more",
        }[self]
