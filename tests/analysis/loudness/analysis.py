from dataclasses import dataclass

import numpy as np

from neuroscan.analysis.contract import Analysis
from neuroscan.analysis.result import Result, Statement, Subject
from neuroscan.analysis.tracks import Track, TrackKind
from neuroscan.dsp.spans import Span
from neuroscan.findings import Finding, FindingKind, Source
from neuroscan.notices import NoticeKind, Place, warning

LOUD_SECOND = FindingKind(name="loud", wording="Loud second", plural="loud seconds", colour="#123456", severity=1)
LOUDNESS = TrackKind(name="loudness", title="Loudness", unit="µV", axis=(0, 200), ticks={"100": 100})
TRACES_HEARD = warning("loudness.traces_heard", "Loudness was measured in {count} traces.")
WAITING = NoticeKind("loudness.waiting", {Place.BANNER_ALERT: "{count} loud seconds wait"})


@dataclass(frozen=True)
class LoudnessDetails:
    seizures_given: int


class Loudness(Analysis[LoudnessDetails]):
    name = "loudness"
    title = "Loudness"
    when_failed = "The loudness was not measured"
    needs = ("seizures",)
    details_type = LoudnessDetails
    finding_kinds = (LOUD_SECOND,)
    track_kinds = (LOUDNESS,)

    def run(self, signal, plan, needed, progress):
        ((start_s, stop_s),) = signal.stretches
        traces, quality = signal.read(signal.plan.derivations, start_s, stop_s)
        by_second = traces.reshape(*quality.shape, -1).std(axis=-1).max(axis=0)
        loudest_s = start_s + int(np.argmax(by_second))
        text = f"The loudest second begins at {loudest_s} s."
        return Result(
            span=signal.span,
            details=LoudnessDetails(len(needed["seizures"].findings)),
            findings=(Finding(kind=LOUD_SECOND, span=Span(loudest_s, loudest_s + 1), source=Source.MEASUREMENT),),
            tracks=(Track(kind=LOUDNESS, start_s=start_s, step_s=1, values=by_second[None]),),
            statements=(Statement("loudest", "Peak of loudness", text, loudest_s, subject=Subject.INTERICTAL),),
            notices=(TRACES_HEARD(count=len(traces)),),
        )

    def remarks(self, results, findings):
        if count := sum(found.verdict is None for found in findings.of_kind(LOUD_SECOND)):
            yield WAITING(count=count)


ANALYSIS = Loudness()
