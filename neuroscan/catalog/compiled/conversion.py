"""Converts a model, and keeps those of its graphs that answer as Keras does.

The converter is noisy and may crash, so users' processes run it as another process:
`python -m neuroscan.catalog.compiled.conversion MODELS_FOLDER MODEL_PATH OUT_FOLDER`.
"""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from neuroscan.catalog.cards import BaseCard, ScanCard, SegmentCard
from neuroscan.catalog.compiled.archive import RELEVANCE, WHOLE, Graph, part_graph, write_copy
from neuroscan.catalog.compiled.comparison import TOLERANCE, largest_difference
from neuroscan.catalog.compiled.runtime import CompiledGraph
from neuroscan.catalog.keras_runtime import KerasGraph, load_network, relevance_graph
from neuroscan.catalog.library import Entry, read_entry


def graphs_to_compile(entry: Entry[BaseCard]) -> dict[str, KerasGraph]:
    """What the analyses run of this model, by the graphs' names."""
    entry.verify()
    network = load_network(entry.file, entry.path)
    if isinstance(entry.card, ScanCard) and entry.card.reads_usual_state:
        return {part_graph(layer.name): KerasGraph(layer) for layer in network.layers if hasattr(layer, "layers")}
    graphs = {WHOLE: KerasGraph(network)}
    if isinstance(entry.card, SegmentCard) and (relevance := relevance_graph(network)):
        graphs[RELEVANCE] = relevance
    return graphs


def _flatbuffer(function: Any) -> bytes:
    import tensorflow as tf
    from tensorflow.python.framework.convert_to_constants import convert_variables_to_constants_v2

    from neuroscan.networks.hilbert import without_fourier_transforms

    with without_fourier_transforms():
        traced = function.get_concrete_function()
    # The converter does not find the variables of Keras 3 by itself.
    frozen = convert_variables_to_constants_v2(traced, lower_control_flow=False)
    return tf.lite.TFLiteConverter.from_concrete_functions([frozen]).convert()


def _checked_graph(original: KerasGraph) -> Graph:
    graph = Graph(original.inputs, _flatbuffer(original.traced(batch=1)))
    difference = largest_difference(CompiledGraph(graph), original)
    if difference > TOLERANCE:
        raise ValueError(f"the compiled graph differs from Keras by {difference:.1e}, and {TOLERANCE:.0e} is allowed")
    return graph


def convert(entry: Entry[BaseCard], folder: Path) -> None:
    """Writes the model's compiled copy into the folder. If it cannot, it raises whatever the converter does."""
    originals = graphs_to_compile(entry)
    relevance = originals.pop(RELEVANCE, None)
    graphs = {name: _checked_graph(original) for name, original in originals.items()}
    if relevance:
        # Some gradients do not convert. The model's answers are still worth having, and Keras explains them.
        with suppress(Exception):
            graphs[RELEVANCE] = _checked_graph(relevance)
    write_copy(folder, entry.card.sha256, graphs)


if __name__ == "__main__":
    models_folder, model_path, out_folder = sys.argv[1:]
    convert(read_entry(Path(models_folder), model_path), Path(out_folder))
