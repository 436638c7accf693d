"""What the property-based tests share. Times are whole numbers, so that counting them gives the right answer."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from neuroscan.dsp.spans import Span

# Every run tries the same examples, and none fails because the machine is busy.
SEEDED = settings(
    max_examples=300,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)


def spans_within(total_s, step_s=1):
    """Spans that have a duration, with edges at multiples of `step_s`."""
    edges = st.lists(st.integers(0, total_s // step_s), min_size=2, max_size=2, unique=True)
    return edges.map(lambda pair: Span(min(pair) * step_s, max(pair) * step_s))


def seconds_in(*spans):
    """The whole seconds that lie in any of the spans."""
    return {second for span in spans for second in range(int(span.start_s), int(span.stop_s))}


def lengths_of_runs(seconds):
    """For each unbroken run in a set of seconds, its first second and its length."""
    lengths, first = {}, None
    for second in sorted(seconds):
        if second - 1 not in seconds:
            first = second
        lengths[first] = second - first + 1
    return lengths
