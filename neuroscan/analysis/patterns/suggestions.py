"""The episodes of ICU patterns as findings."""

from neuroscan.analysis.patterns.result import Patterns
from neuroscan.findings import Finding, Source, kind_named


def pattern_findings(patterns: Patterns) -> list[Finding]:
    """The episodes, for a reader to confirm or reject."""
    return [
        Finding(
            kind=kind_named(episode.pattern),
            span=episode.span,
            source=Source.MODEL,
            channels=episode.channels,
            confidence=episode.confidence,
            side=episode.side,
            frequency_hz=episode.frequency_hz,
        )
        for episode in patterns.episodes
    ]
