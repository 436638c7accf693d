import json

from neuroscan.analysis.seizures.result import Unanalysed
from neuroscan.dsp.spans import Span
from neuroscan.findings import Conclusion, Verdict
from neuroscan.store.filing.patients import Patient
from neuroscan.workflows import browse, drafts, exports, marking
from tests.report.records import store_measured
from tests.signals import scalp, write_edf
from tests.store.helpers import PHYSICIAN, store_segment


def exported():
    return json.loads(exports.results_json(PHYSICIAN, 1))


def test_a_classification_gives_its_answer_and_whose_it_is(segment_file):
    store_segment(segment_file)
    outcome = exported()["outcome"]
    assert (outcome["diagnosis"], outcome["confidence"], outcome["decided_by"]) == ("seizure", 0.9, "model")
    assert browse.audit_trail(PHYSICIAN, 1)[0].detail == "results"


def test_a_scan_gives_the_review_the_time_it_missed_and_no_patient(tmp_path):
    file = write_edf(tmp_path / "Zebedee.edf", *scalp(120, ()))
    missed = {"not_analysed": (Unanalysed(Span(100, 110), "flat"),)}
    store_measured(file, [(10, 20), (40, 50)], Patient("ZEB-1", "Synthetic Zebedee"), missed)
    marking.decide(PHYSICIAN, 1, 0, Verdict.CONFIRMED)
    marking.decide(PHYSICIAN, 1, 1, Verdict.REJECTED)
    drafts.conclude(PHYSICIAN, 1, Conclusion.EPILEPTIFORM)
    drafts.edit_report(PHYSICIAN, 1, {"background symmetry": "Lower on the left."})
    fields = exported()
    assert (fields["outcome"]["conclusion"], fields["outcome"]["seizures"]) == ("abnormal-epileptiform", 1)
    assert [found["standing"] for found in fields["findings"]] == ["confirmed", "rejected"]
    assert ("Lower on the left.", "changed") in [(one["text"], one["standing"]) for one in fields["statements"]]
    assert fields["not_analysed"] == [{"start_s": 100, "stop_s": 110}]
    assert "zeb" not in json.dumps(fields).lower()
