"""A record that is being followed, in the lists."""

from neuroscan.labels import Label
from neuroscan.presentation.results_export import record_fields
from neuroscan.store.database import writing
from neuroscan.store.filing.worklist import NO_DIAGNOSIS, Query
from neuroscan.store.live import followed
from neuroscan.workflows import browse
from tests.store.helpers import PHYSICIAN, store_scan


def found(diagnosis):
    return [summary.id for summary in browse.list_records(PHYSICIAN, Query(diagnosis=diagnosis))]


def test_a_followed_record_is_never_listed_as_free_of_seizures(scalp_file, tmp_path):
    quiet, seizing = store_scan(scalp_file, spans=()), store_scan(scalp_file)
    with writing() as connection:
        followed.add(connection, quiet, tmp_path / "one", "Bed 1", "{}")
        followed.add(connection, seizing, tmp_path / "two", "", "{}")
    summaries = browse.list_records(PHYSICIAN, Query())
    assert [(summary.wording, summary.bed, record_fields(summary)["diagnosis"]) for summary in summaries] == [
        ("2 possible seizures so far; being recorded", "", Label.SEIZURE),
        ("Being recorded", "Bed 1", None),
    ]
    assert (found(Label.NON_SEIZURE), found(NO_DIAGNOSIS), found(Label.SEIZURE)) == ([], [quiet], [seizing])
    with writing() as connection:
        followed.remove(connection, quiet)
    assert found(Label.NON_SEIZURE) == [quiet]
