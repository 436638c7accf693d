"""What was noted in the file while it was recorded."""

from neuroscan.findings.kind import FindingKind

ANNOTATION = FindingKind(
    name="annotation", wording="File annotation", plural="file annotations", colour="#2b8a3e", severity=0
)
