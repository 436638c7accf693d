"""Quoting, padding, signs and units in a table's cells, and the limit on their number."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from neuroscan.errors import LimitError, MissingRateError, NonNumericError
from neuroscan.io import limits
from neuroscan.io.formats.tables import decoding, gathering
from neuroscan.io.reader import open_recording
from neuroscan.io.recording import ReadOptions
from tests.io.writers import assert_holds
from tests.signals import noise

DATA = noise((2, 300)).round(1)
ROWS = [[f"{n / 250:.3f}", *map(str, values)] for n, values in enumerate(DATA.T)]
LINES = list(map(",".join, ROWS))


@pytest.fixture
def read(tmp_path):
    def read_lines(*lines, **options):
        (tmp_path / "table.csv").write_bytes("\n".join(lines).encode())
        return open_recording(tmp_path / "table.csv", ReadOptions(**options))

    return read_lines


@pytest.fixture
def read_cells(tmp_path):
    def read_as(format, names, rows, **options):
        path = tmp_path / f"table.{format}"
        if format == "parquet":
            pd.DataFrame(rows, columns=names).to_parquet(path)
        elif format == "csv":
            path.write_text(written([names, *rows], delimiter=";"), "utf-8", newline="")
        else:
            book = openpyxl.Workbook()
            for row in [names, *rows]:
                book.active.append(row)
            book.save(path)
        return open_recording(path, ReadOptions(**options))

    return read_as


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def labels(recording):
    return [channel.label for channel in recording.channels]


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("note", ["eyes closed\ndrowsy", 'said "no",\r\n\r\n# 2; then\tslept\n', "a, b; c\td "])
def test_a_quoted_note_may_hold_anything_in_any_row(read, delimiter, quoting, note):
    rows = [[row[0], note if n in (0, 150, 299) else "rest", *row[1:]] for n, row in enumerate(ROWS)]
    header = ["Time", "Note,\nif any", "C3\n(mV)", "C4 (mV)"]
    recording = read(written([header, *rows], delimiter=delimiter, quoting=quoting))
    assert_holds(recording, DATA * 1000)
    assert labels(recording) == ["C3", "C4"]


def test_notes_of_two_lines_keep_values_and_line_numbers_across_pieces(read, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 30_001)
    values = noise((1, 6000)).round(1)
    lines = ["C3,Note", *(f'{value},"eyes closed\nand drowsy"' for value in values[0])]
    assert_holds(read(*lines, rate_hz=250), values)
    lines[5000] = "oops,rest"
    with pytest.raises(NonNumericError, match="line 10000 has 'oops'"):
        read(*lines, rate_hz=250)


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("first", ["rest", "", ",", "it's"])
def test_quoted_cells_may_hold_the_delimiter_as_their_decimal_mark(read, first, quoting):
    rows = [[first, *(cell.replace(".", ",") for cell in row)] for row in ROWS]
    assert_holds(read('# a 5" cable', written([["Note", "Time", "C3", "C4"], *rows], quoting=quoting)), DATA)


def test_a_prime_in_the_name_of_a_row_is_no_quotation_mark(read):
    lines = [",".join([name, *map(str, values)]) for name, values in zip(["A'", "A"], DATA, strict=True)]
    assert labels(read(*lines, rate_hz=250)) == ["A'", "A"]


def test_a_stray_quotation_mark_takes_no_rows_with_it(read):
    lines = ["Time,C3,C4,Note", *(f"{line},rest" for line in LINES)]
    lines[20], lines[30] = f'{LINES[19]},a 5" cable', f'{LINES[29]},"open'
    assert_holds(read(*lines), DATA)
    lines[40] = f'{LINES[39]},closed"'
    with pytest.raises(NonNumericError, match="quotation mark on line 31"):
        read(*lines)


@pytest.mark.parametrize("note", ["rest\0", "\0", "rest".ljust(40, "\0")])
def test_nuls_that_pad_cells_are_passed_over(read, note):
    recording = read("Time,C3\0\0,C4,Note", *(f"{line}\0\0,{note}" for line in LINES))
    assert_holds(recording, DATA)
    assert labels(recording) == ["C3", "C4"]


def test_a_block_of_nuls_in_place_of_values_is_refused_by_line(read):
    values = list(map(str, DATA[0]))
    with pytest.raises(NonNumericError, match=r"line 151 has '\\x00"):
        read(*values[:150], "\0" * 512 + values[200], *values[201:], rate_hz=250)


@pytest.mark.parametrize(
    "above",
    [
        ["Time,C3 (milli V),C4 [milli-volts]"],
        ["Time,C3 in milli volts,C4_m V"],
        ["Time,C3,C4", "s,milli volts,(m V)"],
        ["Values in milli volts", "Time,C3,C4"],
        ["'Elapsed time','C3','C4'", "'seconds','mV','mV'"],
        ["'Time, elapsed', 'C3', 'C4'", "'hh:mm:ss.mmm', 'mV', 'mV'"],
        ["Time,C3,C4", "since onset,mV,mV"],
    ],
)
def test_a_unit_is_told_from_its_label_however_they_are_written(read, above):
    recording = read(*above, *LINES)
    assert_holds(recording, DATA * 1000)
    assert labels(recording) == ["C3", "C4"]


@pytest.mark.parametrize(
    ("above", "first", "second"),
    [
        (["'Time','Ch1','Marker'"], "'Ch1'", "'Marker'"),
        (["'Time','Ch (uV)','Ch (uV)'"], "'Ch (uV)'", "'Ch (uV)' (2)"),
        (["Time,Ch1 (micro V),Ch2 in micro volts"], "Ch1 (micro", "Ch2 in micro"),
        (["Time,Ch1 [micro-volts],Ch\u20112"], "Ch1 [micro-volts]", "Ch\u20112"),
        (["'Time','Ch1','Ch2'", "'s','uV','uV'"], "'uV'", "'uV' (2)"),
        (["Time,Ch1,Ch2", "s,milli V,micro V"], "milli", "micro"),
    ],
)
def test_a_mapping_by_the_labels_that_an_earlier_release_read_still_holds(read, above, first, second):
    recording = read(*above, *LINES, mapping={second: "O2", first: "F7"})
    assert [channel.site.electrode for channel in recording.channels] == ["F7", "O2"]
    assert "does not have" not in " ".join(recording.warnings)


def test_a_mapping_by_a_label_of_today_outweighs_one_by_a_former_label(read):
    recording = read("'Time','Ch1','Ch2'", *LINES, mapping={"Ch1": "F8", "'Ch1'": "F7", "Ch2 (uV)": "O2"})
    assert [channel.site and channel.site.electrode for channel in recording.channels] == ["F8", None]


def test_times_in_an_unknown_form_are_not_passed_over_in_silence(read):
    lines = ["'Time and date','C3','C4'", *(f"'[10:00:0{t} 01/01/2000]',{a},{b}" for t, a, b in ROWS)]
    with pytest.raises(MissingRateError, match="column Time and date holds times in a form"):
        read(*lines)
    assert "a pause would not show" in " ".join(read(*lines, rate_hz=250).warnings)


def with_pause(stamp, rows=1000):
    """Lines at 250 Hz, of which those from the 700th on come 20 s later."""
    return [f"{stamp(n, n / 250 + 20 * (n >= 700))},{value:.1f}" for n, value in enumerate(noise(rows))]


@pytest.mark.parametrize(
    ("name", "stamp"),
    [
        ("Time", lambda n, s: f"T+{s:.3f}"),
        ("Time", lambda n, s: round(s * 32768)),
        ("Logged", lambda n, s: f"Mon Mar 2 10:00:{s:06.3f} 2020"),
    ],
)
def test_times_that_are_not_read_give_no_guessed_rate_and_hide_no_pause_in_silence(read, name, stamp):
    lines = [f"{name},C3", *with_pause(stamp, 4097)]
    with pytest.raises(MissingRateError, match=f"column {name} holds times"):
        read(*lines)
    for options in ({"rate_hz": 250}, {"stored": True}):
        assert f"a pause would not show: the column {name}" in " ".join(read(*lines, **options).warnings)


def test_one_bad_cell_does_not_cost_a_column_of_clock_times(read):
    recording = read("Time,C3 (uV)", *with_pause(lambda n, s: "oops" if n == 7 else f"10:00:{s:06.3f}"))
    assert (recording.span_s, len(recording.gaps), recording.warnings) == (24, 1, ())


@pytest.mark.parametrize("later", ["", "10:00:05 CET"])
def test_times_that_stop_being_readable_draw_a_warning(read, later):
    recording = read("Time,C3 (uV)", *with_pause(lambda n, s: later if n >= 400 else f"10:00:{s:06.3f}"))
    assert recording.warnings == ("No time could be read from line 402 to line 1001, so a pause there would not show.",)


@pytest.mark.parametrize("format", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize(
    "spelling",
    [{"-": "\u2212", ",": "\u202f"}, {"-": "\u2013 ", ",": "\u00a0", ".": ","}, {"-": "\u200e\uff0d", ",": "'"}],
)
def test_a_number_written_as_text_is_the_same_in_every_format(read_cells, format, spelling):
    values = (DATA * 31.7).round(1)
    rows = [[f"{value:,.1f}".translate(str.maketrans(spelling)) for value in row] for row in values.T]
    recording = read_cells(format, ["C3 (micro V)", "C4"], rows, rate_hz=250)
    assert_holds(recording, values)
    assert labels(recording) == ["C3", "C4"]


@pytest.mark.parametrize(("format", "place"), [("csv", "line 2"), ("xlsx", "line 2"), ("parquet", "row 1")])
def test_a_word_in_the_first_row_does_not_make_it_the_header(read_cells, format, place):
    arguments = format, ["Time", "C3", "C4"], [["0", "oops", "224"], *ROWS[1:]]
    with pytest.raises(NonNumericError, match=f"{place} has 'oops'"):
        read_cells(*arguments)
    assert format == "parquet" or read_cells(*arguments, stored=True).channels


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_record_reads_as_its_new_file_did_though_its_first_row_could_be_names(read_cells, format):
    rows = [["12", "34", "start"], *([*row[1:], "0"] for row in ROWS)]
    for stored in (False, True):
        recording = read_cells(format, ["C3", "C4", "Marker"], rows, rate_hz=250, stored=stored)
        assert (labels(recording), recording.span_s) == (["C3", "C4"], 301 / 250)


def test_names_that_look_like_values_draw_a_warning(read):
    lines = [f"{a},{b}" for _, a, b in ROWS]
    assert "'oops, -1.5' was taken for the columns' names" in read("oops,-1.5", *lines, rate_hz=250).warnings[0]


def test_stamps_may_lie_before_1970(read_cells):
    stamps = pd.Timestamp("1969-12-31 23:59:59.5") + pd.to_timedelta(np.arange(300) * 4, "ms")
    for cells in (stamps, stamps.strftime("%d.%m.%Y %H:%M:%S.%f")):
        recording = read_cells("parquet", ["Time", "C3"], list(zip(cells, DATA[0], strict=True)))
        assert (recording.start, recording.span_s, recording.gaps) == (stamps[0], 1.2, ())


# The first rows are the longest, so that they tell too little of how many there are.
UNEVEN = [*(f"{value:.40f}" for value in noise(2000)), *map(str, noise(38_000).astype(int))]
LAYOUTS = {
    "lone column": ["# title", *UNEVEN, "End of export", ""],
    "spaced columns": ["C3,C4", *(f"{value},{value}\n" for value in UNEVEN[:20_000])],
    "notes": ["C3,Note", *(f'{value},"a,\nb"' for value in UNEVEN[:20_000])],
    "one line": ["  ".join(UNEVEN)],
    "long rows": [";".join(UNEVEN[:20_000])] * 2,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_limit_holds_for_the_true_count_before_any_value_is_kept(read, monkeypatch, layout):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 40_000)
    monkeypatch.setattr(limits, "MAX_VALUES", 40_000)
    whole = read(*LAYOUTS[layout], rate_hz=250)
    monkeypatch.setattr(limits, "MAX_VALUES", 39_999)
    assert read(*LAYOUTS[layout], rate_hz=250, stored=True).span_s == whole.span_s
    monkeypatch.delattr(gathering.GrowingArray, "extend")
    with pytest.raises(LimitError, match="40,000 values"):
        read(*LAYOUTS[layout], rate_hz=250)


@pytest.mark.parametrize("format", ["csv", "xlsx", "parquet"])
def test_the_limit_holds_in_every_format(read_cells, monkeypatch, format):
    monkeypatch.setattr(limits, "MAX_VALUES", 899)
    with pytest.raises(LimitError, match="900 values"):
        read_cells(format, ["Time", "C3", "C4"], ROWS)
