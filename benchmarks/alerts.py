"""From a seizure's onset to its alert, and false alerts a day: `python -m benchmarks.alerts scalp/`.

Each person is followed by the fold's detector that was not trained on them, at that fold's default threshold. The folds
come from the checkpoints of `neuroscan train`, and are trained first where those are missing.
"""

import os
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.stats import chi2

import neuroscan
from benchmarks.detector_trials import (
    LONG_SEIZURE_LEAD_S,
    SHORTEST_TO_LENGTHEN_S,
    install,
    lengthened,
    scanned,
    whole_heads,
)
from benchmarks.replay import Replay, in_two_spans, replay
from neuroscan.analysis.progress import no_progress
from neuroscan.catalog.selection import scan_model
from neuroscan.days import DAY_S
from neuroscan.dsp.spans import Span, runs
from neuroscan.parallel import Workers, cores
from neuroscan.training.datasets import scalp
from neuroscan.training.datasets.scalp import LabelledFile
from neuroscan.training.detector import runs as training
from neuroscan.training.detector.joining import joined
from neuroscan.workflows.live.monitor import POLL_S

JOINED, REAL_ONSETS, SEIZURE_FREE = "joined seizures", "real onsets, two traces", "seizure-free, whole head"
LONG = "one seizure of each person, made 12 min long"
IN_TIME_S = 30
SAME_EDGE_S = 2


@dataclass(frozen=True)
class Trial:
    """`home` is a data folder with the detector that was trained on none of `fold`."""

    group: str
    file: LabelledFile
    fold: Sequence[LabelledFile]
    home: Path


@dataclass(frozen=True)
class Outcome:
    """`seizures` are the published ones, and `of_whole` the events of a scan of the whole. `split` has a border in
    the middle of the first seizure.
    """

    group: str
    file: LabelledFile
    length_s: float
    seizures: list[Span]
    of_whole: list[Span]
    played: Replay
    split: Replay | None

    def delay_s(self, seizure: Span) -> float | None:
        """An alert that was raised before the onset does not count, even if its event runs on into the seizure."""
        return next((one.at_s - seizure.start_s for one in self.played.alerts if one.event.overlaps(seizure)), None)

    @property
    def false_alerts(self) -> int:
        return sum(not any(map(one.event.overlaps, self.seizures)) for one in self.played.alerts)


def outcome_of(trial: Trial) -> Outcome:
    os.environ["NEUROSCAN_HOME"] = str(trial.home)
    if trial.group == JOINED:
        recording, truth = joined(trial.file, trial.fold)
        seizures = [Span(*run) for run in runs(truth)]
    elif trial.group == LONG:
        recording = lengthened(*joined(trial.file, trial.fold))
        seizures = [Span(LONG_SEIZURE_LEAD_S, recording.span_s)]
    else:
        recording, seizures = neuroscan.read(trial.file.path), list(trial.file.seizures)
    # The joined onsets lie at round times, which must not keep step with the polls.
    first_poll_s = np.random.default_rng(list(trial.file.path.name.encode())).integers(1, int(POLL_S), endpoint=True)
    of_whole = [event.span for event in scanned(recording).events]
    played = replay(recording, float(first_poll_s))
    split = in_two_spans(recording, (seizures[0].start_s + seizures[0].stop_s) // 2) if trial.group == JOINED else None
    return Outcome(trial.group, trial.file, recording.duration_s, seizures, of_whole, played, split)


def one_to_lengthen_a_person(files: Sequence[LabelledFile]) -> Iterable[LabelledFile]:
    chosen: dict[str, LabelledFile] = {}
    for file in files:
        lasts = any(seizure.duration_s >= SHORTEST_TO_LENGTHEN_S for seizure in file.seizures)
        if lasts and file.person not in chosen and np.argmax(joined(file, files)[1]) >= LONG_SEIZURE_LEAD_S:
            chosen[file.person] = file
    return chosen.values()


def trials_in(files: Sequence[LabelledFile], folder: Path) -> Iterator[Trial]:
    folds, repeated = training.design(files, training.FOLDS, training.STEPS, 0).folds, scalp.repeated_datasets(files)
    training.complete(folds, Workers(cores()), no_progress)
    held_out = [answer for fold in folds for answer in fold.answers()]
    for fold in folds:
        home = folder / fold.name
        os.environ["NEUROSCAN_HOME"] = str(home)
        install(fold, held_out)
        # Loading compiles it, which the workers would otherwise each do.
        if fallback := scan_model().fallback:
            raise SystemExit(f"The detector of {fold.name} cannot be measured: {fallback}")
        for file in fold.test:
            if file.seizures:
                yield Trial(REAL_ONSETS if file.dataset in repeated else JOINED, file, fold.test, home)
        whole = [file for file in fold.test if file.dataset not in repeated]
        yield from (Trial(LONG, file, fold.test, home) for file in one_to_lengthen_a_person(whole))
        yield from (Trial(SEIZURE_FREE, file, (), home) for file, _ in whole_heads(fold.test))


def print_delays(name: str, outcomes: Sequence[Outcome]) -> None:
    every = [(one, seizure, one.delay_s(seizure)) for one in outcomes for seizure in one.seizures]
    delays_s = [delay_s for *_, delay_s in every if delay_s is not None]
    found = [delay_s is not None for one, seizure, delay_s in every if any(map(seizure.overlaps, one.of_whole))]
    median_s, nine_in_ten_s = np.percentile(delays_s, [50, 90])
    print(
        f"{name}: {len(delays_s)} of {len(every)} alerted ({len(delays_s) / len(every):.1%}), after a median of "
        f"{median_s:.0f} s (nine in ten by {nine_in_ten_s:.0f} s, all by {max(delays_s):.0f} s); "
        f"{sum(delay_s <= IN_TIME_S for delay_s in delays_s)} within {IN_TIME_S} s. "
        f"A scan of the whole finds {len(found)}, of which {sum(found)} were alerted."
    )


def print_missed_and_late(outcomes: Sequence[Outcome]) -> None:
    for one in outcomes:
        for seizure in one.seizures:
            delay_s = one.delay_s(seizure)
            if delay_s is not None and delay_s <= IN_TIME_S:
                continue
            fate = "no alert" if delay_s is None else f"alerted after {delay_s:.0f} s"
            onsets_s = [event.start_s - seizure.start_s for event in one.of_whole if event.overlaps(seizure)]
            whole = f"has an event from {onsets_s[0]:+.0f} s" if onsets_s else "misses it"
            print(f"  {one.file.path.stem}, {seizure.duration_s:.0f} s long: {fate}; a scan of the whole {whole}")


def print_false_alerts(name: str, outcomes: Sequence[Outcome], *, with_rate: bool) -> None:
    """The background of the joined seizures repeats, so it gives no rate."""
    days = sum(one.length_s - sum(seizure.duration_s for seizure in one.seizures) for one in outcomes) / DAY_S
    count = sum(one.false_alerts for one in outcomes)
    of_whole = sum(not any(map(event.overlaps, one.seizures)) for one in outcomes for event in one.of_whole)
    least, most = np.nan_to_num(chi2.ppf([0.025, 0.975], [2 * count, 2 * count + 2])) / 2 / days
    rate = f", or {count / days:.1f} a day ({least:.0f} to {most:.0f})" if with_rate else ""
    print(
        f"{name}: {count} false alerts in {24 * days:.1f} h{rate}; a scan of the whole has {of_whole} false events. "
        f"Electrodes were called off in {sum(one.played.electrode_alerts > 0 for one in outcomes)} of {len(outcomes)}."
    )


def is_same(first: Span, second: Span) -> bool:
    return max(abs(first.start_s - second.start_s), abs(first.stop_s - second.stop_s)) <= SAME_EDGE_S


def print_agreement(name: str, pairs: Sequence[tuple[Outcome, Replay]]) -> None:
    with_events = [(one, played) for one, played in pairs if one.of_whole or played.seizures]
    differing = [
        (one, played)
        for one, played in with_events
        if len(one.of_whole) != len(played.seizures) or not all(map(is_same, one.of_whole, played.seizures))
    ]
    events = [(event, played) for one, played in pairs for event in one.of_whole]
    same = sum(any(is_same(event, own) for own in played.seizures) for event, played in events)
    across = sum(any(event.start_s < at_s < event.stop_s for at_s in played.borders_s) for event, played in events)
    print(
        f"{name}: the stored events are those of a scan of the whole, to {SAME_EDGE_S} s at each edge, in "
        f"{len(with_events) - len(differing)} of the {len(with_events)} recordings that have any. "
        f"Of its {len(events)} events {same} are the same; {across} cross a border."
    )
    for one, played in differing:
        stored, whole = ([(own.start_s, own.stop_s) for own in spans] for spans in (played.seizures, one.of_whole))
        print(f"  {one.file.path.stem}: {stored} in the place of {whole}")


def report(outcomes: Sequence[Outcome]) -> None:
    outcomes = sorted(outcomes, key=lambda one: one.file.path)
    for group in (JOINED, REAL_ONSETS, SEIZURE_FREE):
        own = [one for one in outcomes if one.group == group]
        datasets = sorted({one.file.dataset for one in own})
        parts = {f"{group}, {name}": [one for one in own if one.file.dataset == name] for name in datasets}
        for name, part in ({group: own} | parts if len(parts) > 1 else parts).items():
            if group != SEIZURE_FREE:
                print_delays(name, part)
            print_false_alerts(name, part, with_rate=group == SEIZURE_FREE)
        print_missed_and_late(own)
        print_agreement(group, [(one, one.played) for one in own])
    print_agreement(f"{JOINED}, with a border in each", [(one, one.split) for one in outcomes if one.split])
    print_agreement(LONG, [(one, one.played) for one in outcomes if one.group == LONG])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        trials = list(trials_in(scalp.find_labelled(Path(sys.argv[1])), Path(folder)))
        report([outcome for _, outcome in Workers(cores()).results(outcome_of, trials)])


if __name__ == "__main__":
    main()
