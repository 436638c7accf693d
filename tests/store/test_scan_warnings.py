from dataclasses import replace

import pytest

from neuroscan.analysis.seizures.result import BORDERLINE
from neuroscan.workflows import browse
from tests.signals import scalp, write_edf
from tests.store.helpers import PHYSICIAN, store_scan


@pytest.mark.parametrize(("candidates", "warned"), [([(25, 30)], False), ([], True)], ids=["findings", "older result"])
def test_borderline_activity_is_a_warning_only_where_it_is_no_finding(tmp_path, candidates, warned):
    store_scan(write_edf(tmp_path / "a.edf", *scalp()), candidates=candidates)
    record = browse.get_record(PHYSICIAN, 1)
    scan = replace(record.suggestion.scan, warnings=(f"{BORDERLINE} begins at 0:00:25.", "Another."))
    warnings = record.interpreter.warnings(replace(record.suggestion, scan=scan))
    assert (any(BORDERLINE in warning for warning in warnings), "Another." in warnings) == (warned, True)
