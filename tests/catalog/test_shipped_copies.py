import numpy as np
import pytest

from neuroscan.catalog.compile_defaults import default_models
from neuroscan.catalog.compiled.archive import file_in, read_copy
from neuroscan.catalog.compiled.cache import shipped_folder
from neuroscan.catalog.compiled.comparison import TOLERANCE, largest_difference
from neuroscan.catalog.compiled.conversion import graphs_to_compile
from neuroscan.catalog.compiled.runtime import CompiledGraph
from neuroscan.catalog.grid import Experiment, ModelChoice
from neuroscan.catalog.loading import LoadedModel
from neuroscan.catalog.selection import pattern_model, scan_model, segment_model
from neuroscan.dsp.transforms import transform
from neuroscan.errors import InvalidOutputError
from tests.signals import bonn_like

pytest.importorskip("ai_edge_litert", reason="this platform has no LiteRT")

REMAKE = "run `python -m neuroscan.catalog.compile_defaults`"


def test_every_default_model_has_a_copy_and_no_copy_is_stale():
    wanted = {file_in(shipped_folder(), entry.card.sha256) for entry in default_models()}
    assert set(shipped_folder().iterdir()) == wanted, REMAKE
    chosen = [scan_model(), pattern_model(), *(segment_model(ModelChoice(experiment=one)) for one in Experiment)]
    assert {file_in(shipped_folder(), selected.entry.card.sha256) for selected in chosen} <= wanted


@pytest.mark.parametrize("entry", default_models(), ids=lambda entry: entry.path)
def test_a_shipped_copy_answers_as_keras_does(entry):
    graphs, originals = read_copy(shipped_folder(), entry.card.sha256), graphs_to_compile(entry)
    assert graphs and graphs.keys() == originals.keys(), REMAKE
    for name, original in originals.items():
        assert graphs[name].inputs == original.inputs
        assert largest_difference(CompiledGraph(graphs[name]), original) <= TOLERANCE, REMAKE


def test_the_comparison_tells_two_models_of_one_shape_apart():
    first, second = (segment_model(ModelChoice(experiment=Experiment(number))).entry for number in (1, 4))
    compiled = CompiledGraph(read_copy(shipped_folder(), first.card.sha256)["whole"])
    assert TOLERANCE < largest_difference(compiled, graphs_to_compile(second)["whole"]) < np.inf


def test_the_default_classifier_agrees_with_keras_on_eeg_of_each_class():
    selected = segment_model(ModelChoice())
    signals = np.stack([bonn_like(kind) for kind in ("healthy", "epileptic", "seizure")])
    inputs = transform(signals, selected.entry.card.transform)
    in_keras = LoadedModel(selected.model.network, "in Keras")
    np.testing.assert_allclose(selected.model.probabilities(inputs, 3), in_keras.probabilities(inputs, 3), atol=1e-5)
    np.testing.assert_allclose(selected.model.relevance(inputs), in_keras.relevance(inputs), atol=1e-5)


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e30])
def test_an_input_that_keras_answers_with_nan_is_refused(value):
    selected = segment_model(ModelChoice())
    inputs = transform(bonn_like("healthy")[None], selected.entry.card.transform)
    inputs[0, 2000] = value
    for model in (LoadedModel(selected.model.network, "in Keras"), selected.model):
        with pytest.raises(InvalidOutputError):
            model.outputs(inputs)
