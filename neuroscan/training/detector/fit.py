"""Trains the members of one detector."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from neuroscan.analysis.seizures.detectors.usual_state import usual_state
from neuroscan.catalog.loading import LoadedModel
from neuroscan.dsp.scan_features import RATE_HZ, REACH_S, scan_features
from neuroscan.networks import scan as network
from neuroscan.networks.scaling import scaler
from neuroscan.networks.scan import CONTEXT_S
from neuroscan.training.detector.artefacts import Rng
from neuroscan.training.detector.clips import MAX_TRACES, Clip
from neuroscan.training.detector.examples import ExampleMaker, Examples
from neuroscan.training.fitting import fit_batches, keras, start_run, tf

PEAK_LEARNING_RATE = 4e-3
_BATCH_SIZE = 24
_LABELLED_S = 20
_EXAMPLES_A_STEP = 2.5
_CHANCE_BY_TRACE_COUNT = {1: 0.2, 2: 0.1, 4: 0.15, 8: 0.25, 12: 0.15, MAX_TRACES: 0.15}
# A scan cannot always tell the usual state, so the networks must learn to do without it.
_SHARE_OF_EXAMPLES_WITHOUT_STATE = 0.25
_SHARE_OF_TRACES_WITHOUT_STATE = 0.03
# Some seconds that are labelled as seizure show nothing on the scalp, or in the traces drawn.
_INVISIBLE_SHARE = 0.1
# A scan works where false alarms are rare, so the networks should spend their effort there.
_FALSE_ALARM_WEIGHT = 2.5
# A background clip that was taken for a seizure is drawn this much more often than an easy one.
_HARDEST_BACKGROUND_WEIGHT = 12
# The networks that vote, and whether each is told the usual state.
MEMBERS = {"absolute": False, "whole_recording": True, "running": True}


def batches(pools: Sequence[Examples], steps: int, rng: Rng, *, reads_state: bool) -> Iterator[tuple[Any, np.ndarray]]:
    """Each batch has its own number of traces, drawn at random from each example."""
    no_state = _SHARE_OF_EXAMPLES_WITHOUT_STATE if reads_state else 1.0
    for step in range(steps):
        examples = pools[step % len(pools)]
        count = rng.choice(list(_CHANCE_BY_TRACE_COUNT), p=list(_CHANCE_BY_TRACE_COUNT.values()))
        chosen = rng.integers(len(examples.labels), size=_BATCH_SIZE)
        present = examples.trace_counts[chosen, None]
        order = np.argsort(rng.random((_BATCH_SIZE, MAX_TRACES)) + (np.arange(MAX_TRACES) >= present), axis=1)
        traces = order[:, :count]
        features, usual = (values[chosen[:, None], traces] for values in (examples.features, examples.usual))
        example_has_state = rng.random((_BATCH_SIZE, 1)) >= no_state
        known = example_has_state & (rng.random(traces.shape) >= _SHARE_OF_TRACES_WITHOUT_STATE)
        usable = np.broadcast_to((traces < present)[..., None, None], (*features.shape[:3], 1))
        inputs = [values.astype(np.float32) for values in (features, usual, known[..., None, None], usable)]
        yield inputs, examples.labels[chosen, CONTEXT_S:-CONTEXT_S, None]


def _loss(labels: Any, outputs: Sequence[Any]) -> Any:
    """The second term teaches the traces' own logits, which say what channels drove an event."""
    soft = 0.005 + 0.99 * labels

    def cross_entropy(logits: Any) -> Any:
        seen = _INVISIBLE_SHARE + (1 - _INVISIBLE_SHARE) * tf.sigmoid(logits)
        return _FALSE_ALARM_WEIGHT * (1 - soft) * tf.nn.softplus(logits) - soft * tf.math.log(seen)

    seconds, _, suspect = outputs
    return cross_entropy(seconds) + 0.5 * cross_entropy(suspect)


def optimizer_for(steps: int) -> keras.Optimizer:
    warm_up = steps // 15
    rate = keras.optimizers.schedules.CosineDecay(
        1e-4, steps - warm_up, warmup_target=PEAK_LEARNING_RATE, warmup_steps=warm_up
    )
    return keras.optimizers.AdamW(rate, weight_decay=0.3, global_clipnorm=1.0)


def new_member(name: str, pools: Sequence[Examples], *, reads_state: bool) -> keras.Model:
    return network.member(scaler(pools[0].features[:1000, 0].astype(np.float32)), name, reads_state=reads_state)


def fit_member(member: keras.Model, pools: Sequence[Examples], steps: int, rng: Rng, *, reads_state: bool) -> None:
    fit_batches(member, batches(pools, steps, rng, reads_state=reads_state), optimizer_for(steps), _loss)


def _difficulty(member: keras.Model, backgrounds: Sequence[Clip]) -> dict[Clip, float]:
    """Weighs each background clip by how near it came to passing for a seizure, against its own state."""
    model, weights = LoadedModel(member, member.name), {}
    for clip in backgrounds:
        mirrored = np.pad(clip.traces, ((0, 0), ((CONTEXT_S + REACH_S) * RATE_HZ,) * 2), "reflect")
        features = scan_features(mirrored, evolution=True)
        inputs = (features, usual_state(features), np.ones((len(features), 1, 1)), np.ones((*features.shape[:2], 1)))
        logits = model.outputs(*(one[None] for one in inputs))[0].ravel()
        weights[clip] = 1 + (_HARDEST_BACKGROUND_WEIGHT - 1) * float(expit(2 * uniform_filter1d(logits, 5).max() + 1))
    return weights


def example_pools(clips: Sequence[Clip], steps: int, rng: Rng) -> list[Examples]:
    """A quickly trained scout finds the hard backgrounds, which the second pool has more of."""
    count, seconds = round(_EXAMPLES_A_STEP * steps), _LABELLED_S + 2 * CONTEXT_S
    maker = ExampleMaker(clips, rng)
    plain = maker.examples(count, seconds)
    scout = new_member("scout", [plain], reads_state=True)
    fit_member(scout, [plain], max(steps // 4, 2), rng, reads_state=True)
    return [plain, ExampleMaker(clips, rng, _difficulty(scout, maker.backgrounds)).examples(count, seconds)]


def fit_members(pools: Sequence[Examples], steps: int, rng: Rng) -> list[keras.Model]:
    members = []
    for name, reads_state in MEMBERS.items():
        members.append(new_member(name, pools, reads_state=reads_state))
        fit_member(members[-1], pools, steps, rng, reads_state=reads_state)
    return members


def fit_detector(clips: Sequence[Clip], steps: int, seed: int) -> keras.Model:
    """An uncalibrated detector."""
    start_run(seed)
    rng = np.random.default_rng(seed)
    return network.detector(fit_members(example_pools(clips, steps, rng), steps, rng))
