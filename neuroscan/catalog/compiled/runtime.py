"""Runs a compiled graph in LiteRT."""

import os
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

import numpy as np

from neuroscan.catalog.compiled.archive import Graph

_STDERR = 2
# LiteRT writes this to stderr the first time that a process prepares a graph, and has no setting against it.
_GREETING = b"INFO: Created TensorFlow Lite XNNPACK delegate"
_GREETING_LOCK = threading.Lock()
_GREETED = threading.Event()


@cache
def interpreter_class() -> Any:
    """None on a platform without LiteRT."""
    try:
        from ai_edge_litert.interpreter import Interpreter
    except (ImportError, OSError):
        return None
    return Interpreter


@contextmanager
def _without_greeting() -> Iterator[None]:
    """Holds back the process's stderr for the block, and then passes on all else that was written to it."""
    with ExitStack() as stack:
        try:
            stderr = stack.enter_context(os.fdopen(os.dup(_STDERR), "wb"))
            held = stack.enter_context(tempfile.TemporaryFile())
        except OSError:
            held = None
        if held is None:
            yield
            return
        os.dup2(held.fileno(), _STDERR)
        try:
            yield
        finally:
            os.dup2(stderr.fileno(), _STDERR)
            held.seek(0)
            stderr.writelines(line for line in held if not line.startswith(_GREETING))


def _allocate(interpreter: Any) -> None:
    with _GREETING_LOCK:
        if not _GREETED.is_set():
            with _without_greeting():
                interpreter.allocate_tensors()
            _GREETED.set()
            return
    interpreter.allocate_tensors()


class CompiledGraph:
    """May be called from several threads at once. Raises ValueError if this LiteRT cannot read the graph."""

    def __init__(self, graph: Graph) -> None:
        self.inputs = graph.inputs
        self._flatbuffer = graph.flatbuffer
        # An interpreter serves one thread at a time, so each call takes one from here and puts it back.
        self._idle = [self._new_interpreter()]

    def _new_interpreter(self) -> Any:
        return interpreter_class()(model_content=self._flatbuffer, num_threads=1)

    def __call__(self, inputs: Sequence[np.ndarray]) -> list[np.ndarray]:
        try:
            interpreter = self._idle.pop()
        except IndexError:
            interpreter = self._new_interpreter()
        input_slots = [detail["index"] for detail in interpreter.get_input_details()]
        output_slots = [detail["index"] for detail in interpreter.get_output_details()]
        for slot, array in zip(input_slots, inputs, strict=True):
            interpreter.resize_tensor_input(slot, (1, *array.shape[1:]))
        _allocate(interpreter)
        # A graph takes one example at a time, as recurrent layers convert only with a batch of fixed size.
        answers = []
        for example in zip(*inputs, strict=True):
            for slot, array in zip(input_slots, example, strict=True):
                interpreter.set_tensor(slot, np.ascontiguousarray(array[None]))
            interpreter.invoke()
            answers.append([interpreter.get_tensor(slot) for slot in output_slots])
        self._idle.append(interpreter)
        return [np.concatenate(rows) for rows in zip(*answers, strict=True)]
