import json

import pytest

from tests.conftest import SHARED_DATA

_EXPECTED = SHARED_DATA / "formats" / "expected.json"
CASES = json.loads(_EXPECTED.read_text()) if _EXPECTED.exists() else {"absent": None}


@pytest.mark.parametrize("name", CASES)
def test_public_files_give_their_published_values(cli, real_data, name):
    expected, command = CASES[name]["expected"], ["info", real_data / "formats" / name, "--stats", "--json"]
    if "ask the user" in expected.get("rate_source", ""):
        assert "--rate" in cli(*command).stderr
        command += ["--rate", 128]
    found = json.loads(cli(*command).stdout)
    channels = found["channels"]
    if "labels" in expected:
        assert [[c[key] for c in channels] for key in ("label", "rate_hz", "unit")] == [
            expected[key] for key in ("labels", "rates_hz", "units")
        ]
        assert (found["format"], found["duration_s"], found["gaps"]) == (
            expected["format"],
            expected["duration_s"],
            expected["gaps_s"],
        )
        assert len(found["annotations"]) == expected["annotation_count"]
    else:
        assert len(channels) == len(expected["eeg_columns"])
        assert expected["rate_hz"] in (None, channels[0]["rate_hz"])
        assert ("refuse" in expected["rate_source"]) == ("not raw EEG" in " ".join(found["warnings"]))
    if first := expected["first_signal"]:
        assert (channels[0]["mean"], channels[0]["std"]) == pytest.approx(
            (first["mean"], first["std"]), rel=1e-5, abs=1e-5
        )
