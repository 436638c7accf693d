"""The one check that a header's counts explain the size of its samples.

A frame is what repeats in a file: one sample of every channel, or one record. Read with the wrong number of channels,
a file gives traces that look like noise, so that is told apart from a file that is only cut short.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from neuroscan.errors import UnreadableFileError
from neuroscan.io.formats.format import Waiver, damaged
from neuroscan.words import counted

_PROBES = 5
_VALUES_A_PROBE = 8192
_FEWEST_FRAMES_TO_JUDGE = 16
# A channel's next sample is far more like it than another channel's is.
_CLEARLY_SMALLER = 0.6
_MORE_THAN_CHANCE = 4.0


@dataclass(frozen=True)
class Values:
    """Numbers of one type, which follow each other in a file from byte `offset` on."""

    path: Path
    dtype: np.dtype
    offset: int = 0

    def read(self, first: int, count: int) -> np.ndarray:
        """Fewer where the file ends."""
        return np.fromfile(self.path, self.dtype, count, offset=self.offset + first * self.dtype.itemsize)


def _probes(values: Values, size: int, widest: int) -> np.ndarray | None:
    """A row for each of some stretches throughout the file. None for too few values."""
    total = size // values.dtype.itemsize
    count = min(total, max(_VALUES_A_PROBE, _FEWEST_FRAMES_TO_JUDGE * widest))
    if count < _FEWEST_FRAMES_TO_JUDGE * widest:
        return None
    firsts = np.unique(np.linspace(0, total - count, _PROBES, dtype=np.int64))
    with np.errstate(invalid="ignore"):
        probes = np.stack([values.read(int(first), count) for first in firsts]).astype(float)
    probes[~np.isfinite(probes)] = 0
    return probes


def _steps(probes: np.ndarray, apart: int) -> np.ndarray:
    return np.asarray(np.abs(probes[:, apart:] - probes[:, : probes.shape[1] - apart]))


def _unevenness(steps: np.ndarray, width: int) -> float:
    """How much the steps depend on their place in a frame of that width: the F statistic."""
    frames = steps[:, : steps.shape[1] // width * width].reshape(len(steps), -1, width)
    if width == 1 or not frames.var():
        return 0.0
    return float(frames.shape[1] * frames.mean(axis=1).var(axis=1, ddof=1).mean() / frames.var())


def _has_seam(probes: np.ndarray, stated: int, shown: int) -> bool:
    """Channels that are delayed copies of each other look like more or fewer, except where a frame ends."""
    return any(
        _unevenness(steps, stated) > max(_unevenness(steps, shown), _MORE_THAN_CHANCE)
        for steps in (_steps(probes, 1), _steps(probes, shown))
    )


def shown_channels(values: Values, size: int, stated: int, suspected: int | None = None) -> int | None:
    """How many channels the samples themselves show, or None where they do not tell, as noise does not.

    Another count than the `stated` one is believed if it is `suspected`, or from two thirds to twice as many. Further
    off, copies of a channel or mains near half the rate look the same.
    """
    widest = max(2 * stated, suspected or 0)
    probes = _probes(values, size, widest)
    if probes is None:
        return None
    steps = [_steps(probes, apart).mean() for apart in range(widest + 2)]

    def stands_out(count: int) -> bool:
        beside = [steps[other] for other in (count - 1, count + 1) if other]
        return bool(steps[count] < _CLEARLY_SMALLER * min(beside))

    others = {*range(2 * stated // 3 + 1, 2 * stated), suspected or stated}
    better = [count for count in others if stands_out(count) and steps[count] < _CLEARLY_SMALLER * steps[stated]]
    if better:
        best = min(better, key=lambda count: steps[count])
        divisors = [count for count in range(1, best + 1) if best % count == 0 and stands_out(count)]
        shown = min(divisors, key=lambda count: steps[count])
        return None if _has_seam(probes, stated, shown) else shown
    return stated if stands_out(stated) else None


def _misfit(name: str, found: int, stated: int) -> str:
    return f"{name} does not fit its header: it holds {counted(found, 'channel')}, and the header lists {stated}"


def misfit_refusal(name: str, found: int, stated: int) -> UnreadableFileError:
    """The refusal of samples that have another number of channels than their header."""
    return UnreadableFileError(
        f"{_misfit(name, found, stated)}; find the files that belong together, or export the recording again"
    )


def _length_warnings(name: str, held: int, rest: int, claimed: int | None, frame_s: float, read: int) -> list[str]:
    if claimed and held < claimed:
        return [f"{name} is cut short: {(claimed - held) * frame_s:g} s are missing at its end."]
    if claimed and held > claimed:
        fate = "were read too" if read > claimed else "were left unread"
        return [f"{name} is longer than its header says, by {(held - claimed) * frame_s:g} s, which {fate}."]
    if rest and claimed:
        return [f"{name} is longer than its header says, by {counted(rest, 'byte')}."]
    return [f"{name} is cut short; the {held * frame_s:g} s that it holds whole were read."] if rest else []


def count_frames(
    name: str,
    size: int,
    *,
    frame_bytes: int,
    frame_s: float,
    claimed: int | None,
    values: Values | None = None,
    surplus_is_read: bool = False,
    stored: bool = False,
) -> tuple[int, list[str]]:
    """The frames to read of the `size` bytes of samples in the file `name`, and warnings. `claimed` is the header's.

    Give `values` where a frame is one value a channel. A file with other channels than its header lists is then
    refused, unless it is `stored` or its size fits the header: values alone prove nothing, as test signals show.
    """
    held, rest = divmod(size, frame_bytes)
    if held <= 0:
        raise damaged(f"{name} holds no samples")
    read = min(held, claimed) if claimed and not surplus_is_read else held
    warnings = _length_warnings(name, held, rest, claimed, frame_s, read)
    if values is None or (held, rest) == (claimed, 0):
        return read, warnings
    stated = frame_bytes // values.dtype.itemsize
    by_size = None
    if claimed and size % (claimed * values.dtype.itemsize) == 0:
        by_size = size // (claimed * values.dtype.itemsize)
    found = shown_channels(values, size, stated, by_size) or (by_size if rest else None)
    if found is None and (by_size or (rest and not claimed)):
        other = counted(by_size, "channel") if by_size else "another number of channels"
        doubt = f"It would also fit {other} in place of {stated}; if so, the traces are mixed up."
        return read, [f"{warnings[0]} {doubt}"]
    if found is None or found == stated:
        return read, warnings
    if not warnings:
        doubt = (
            f"The values in {name} look like {counted(found, 'channel')}, but the header lists {stated}. "
            "If so, the traces are mixed up; look at them before you rely on any result."
        )
        return read, [Waiver(doubt) if stored else doubt]
    if stored:
        return read, [Waiver(f"{_misfit(name, found, stated)}. The traces are mixed up; do not rely on them.")]
    raise misfit_refusal(name, found, stated)
