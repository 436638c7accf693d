"""BrainVision: a text header (.vhdr), the samples (.eeg or .dat) and the markers (.vmrk)."""

from neuroscan.io.formats.native.brainvision.reader import FORMAT

__all__ = ["FORMAT"]
