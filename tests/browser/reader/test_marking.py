import re

import edfio
import numpy as np
import pytest
from playwright.sync_api import expect

from neuroscan.dsp.spans import Span
from neuroscan.findings import SPIKE, Source, Verdict
from neuroscan.workflows import browse, marking, reading
from neuroscan.workflows.access import local_user
from tests.browser.driver import settle
from tests.browser.reader.driver import Reader
from tests.signals import edf_plus, scalp, write_edf
from tests.store.helpers import PHYSICIAN, store_scan

pytestmark = pytest.mark.browser


def stored(reader):
    return browse.get_record(local_user(), reader.record_id)


def marks(reader):
    return [finding for finding in stored(reader).findings.all if finding.source is Source.READER]


def edges(finding):
    return pytest.approx((finding.span.start_s, finding.span.stop_s), abs=0.03)


def test_two_events_go_from_opening_to_reviewed_by_keyboard_alone(reader, page):
    reader.press("c")
    reader.expect_saved("Possible seizure at 0:00:40 confirmed")
    reader.press("j", "x", "Enter")
    page.keyboard.type("Electrode artefact")
    reader.press("Enter")
    reader.expect_saved("rejected (Electrode artefact)")
    expect(page.locator(".ns-banner")).to_contain_text("1 seizure")
    record = stored(reader)
    assert record.findings.reviewed
    assert [(event.verdict, event.decision.reason) for event in record.findings.events] == [
        (Verdict.CONFIRMED, ""),
        (Verdict.REJECTED, "Electrode artefact"),
    ]
    reader.press("r")
    expect(page).to_have_url(re.compile("view=report"))


def test_a_decision_falls_on_the_event_on_screen_and_can_be_undone(reader):
    reader.press(*["ArrowRight"] * 5, "c")
    expect(reader.status).to_contain_text("No suggested event is on this page")
    reader.press(*["ArrowRight"] * 8)
    expect(reader.finding).to_contain_text("0:02:40 to 0:03:20")
    reader.finding.get_by_role("button", name="Confirm").click()
    reader.expect_saved("confirmed")
    assert [event.verdict for event in stored(reader).findings.events] == [None, Verdict.CONFIRMED]

    reader.press("c")
    expect(reader.status).to_contain_text("That is confirmed already")
    reader.press("u")
    expect(reader.status).to_contain_text("your last action changed nothing")
    reader.press("Home", "u")
    reader.expect_saved("Undone")
    reader.expect_start(158)
    record = stored(reader)
    assert ([event.verdict for event in record.findings.events], len(record.decisions)) == ([None, None], 2)
    reader.press("p", "c")
    reader.expect_saved("Candidate at 0:02:20 confirmed")
    assert [event.span.start_s for event in stored(reader).findings.events] == [40, 140, 160]


def test_undo_and_redo_take_a_kept_page_in_its_turn_on_a_cyrillic_keyboard_too(reader, page):
    def press_in_russian(key, code, shift=False):
        page.dispatch_event("body", "keydown", {"key": key, "code": code, "shiftKey": shift})

    def state():
        captions = [kept.caption for kept in reading.kept_pages(local_user(), reader.record_id)]
        return stored(reader).findings.events[0].verdict, captions

    reader.press("Home", "k", "Enter")
    page.keyboard.type("Awake")
    reader.press("Enter", "j")
    press_in_russian("\N{CYRILLIC SMALL LETTER ES}", "KeyC")
    reader.press("Home", "k")
    reader.expect_saved("Page taken out")
    states = [(None, []), (None, [""]), (None, ["Awake"]), (Verdict.CONFIRMED, ["Awake"]), (Verdict.CONFIRMED, [])]
    actions = ["Page at 0:00:00 put in", "Caption", "Possible seizure at 0:00:40 confirmed", "Page taken out"]
    for action, before in reversed(list(zip(actions, states[:-1], strict=True))):
        reader.press("u")
        reader.expect_saved(f"Undone: {action}")
        assert state() == before
    for action, after in zip(actions, states[1:], strict=True):
        press_in_russian("Г", "KeyU", shift=True)
        reader.expect_saved(f"Redone: {action}")
        assert state() == after
    page.get_by_role("button", name="Redo").click()
    expect(reader.status).to_contain_text("nothing to redo")


def test_no_decision_falls_on_an_event_whose_page_is_not_drawn_yet(reader, page):
    # Sent from one script, the two keys arrive before the browser can draw a frame.
    page.evaluate("for (const key of 'jx') document.body.dispatchEvent(new KeyboardEvent('keydown', {key}))")
    reader.expect_start(158)
    expect(reader.status).to_contain_text("Nothing was done, as the page had not been drawn yet")
    reader.press("c")
    reader.expect_saved("Possible seizure at 0:02:40 confirmed")
    assert [decision.verdict for decision in stored(reader).decisions] == [Verdict.CONFIRMED]


def test_a_seizure_is_marked_across_pages_in_three_ways_and_its_edges_move(reader, page):
    reader.press("Home")
    reader.point_at(4, "C3-P3")
    page.mouse.down()
    reader.press("ArrowRight")
    reader.point_at(13, "C3-P3")
    page.mouse.up()
    page.get_by_role("button", name="Seizure", exact=True).click()
    reader.expect_saved("Seizure at 0:00:0")

    reader.go_to("90")
    reader.click(92, "C3-P3")
    reader.press("ArrowRight", "s")
    expect(reader.status).to_contain_text("The selection is on another page")
    page.keyboard.down("Shift")
    reader.click(106, "C3-P3")
    page.keyboard.up("Shift")
    reader.press("s")
    reader.expect_saved("Seizure at 0:01:3")
    reader.drag(106, 108.5, "Fz-Cz")
    reader.expect_saved("changed")

    page.mouse.move(0, 0)
    reader.go_to("200")
    reader.press("[", "ArrowRight", "ArrowRight", "]", "s", "Shift+ArrowRight", "}")
    reader.expect_saved("Seizure at 0:03:25 changed")
    assert [edges(mark) for mark in marks(reader)] == [(4, 13), (92, 108.5), (205, 226)]
    reader.press("End", "}")
    reader.expect_saved("changed to run from 0:03:25.00 to 0:03:55.00")
    reader.go_to("90")
    reader.click(95, "C3-P3")
    page.mouse.move(0, 0)
    reader.press("Escape", "ArrowLeft", "{")
    reader.expect_saved("changed to run from 0:01:25.00 to 0:01:48")

    # The candidate at 140 s is only paged past.
    reader.rows.filter(has_text="0:02:40").click()
    reader.press(*["ArrowLeft"] * 3)
    expect(page.get_by_label("Finding off the page")).to_contain_text("Possible seizure at 0:02:40: { moves the onset")
    reader.press("{")
    reader.expect_saved("Possible seizure at 0:02:40 changed to run from 0:02:13.00")
    reader.press("u")
    reader.expect_saved("Undone")
    reader.go_to("20")
    reader.drag(22, 22.2, "Fz-Cz")
    reader.press("1")
    reader.expect_saved("Spike or sharp wave at 0:00:2")
    reader.press("ArrowRight", "}")
    expect(reader.status).to_contain_text("is not stretched across pages")
    assert edges(marks(reader)[1]) == (22, 22.2)

    reader.rows.filter(has_text="0:00:40").click()
    reader.drag(40, 42, "Fz-Cz")
    reader.expect_saved("Possible seizure at 0:00:40 changed")
    suggested = stored(reader).findings.undecided[0]
    assert (edges(suggested), suggested.suggested.span) == ((42, 80), Span(40, 80))


def test_each_kind_of_mark_has_channels_and_a_comment_that_needs_no_enter(reader, page):
    reader.press("Home")
    for number in range(1, 6):
        reader.drag(number, number + 0.5, "F7-T7", "T7-P7")
        reader.press(str(number))
    reader.point_at(8, "P8-O2")
    reader.press("Escape", "6", "Enter")
    page.keyboard.type("<i>next</i> c x 1")
    page.mouse.wheel(0, 2000)
    reader.expect_saved("Comment")
    found = marks(reader)
    assert [mark.kind.name for mark in found] == ["spike", "slowing", "artefact", "sleep", "clinical", "note"]
    assert (edges(found[0]), found[0].channels) == ((1, 1.5), ("F7-T7", "T7-P7"))
    assert (edges(found[5]), found[5].channels, found[5].comment) == ((8, 8), ("P8-O2",), "<i>next</i> c x 1")
    expect(reader.rows.nth(5)).to_contain_text("Note: <i>next</i>")

    reader.rows.first.click()
    reader.menu("Kind").select_option("Artefact")
    reader.expect_saved("changed")
    reader.press("n", "Delete")
    reader.expect_saved("Slowing at 0:00:0")
    assert [mark.kind.name for mark in marks(reader)][:2] == ["artefact", "artefact"]
    assert len(browse.audit_trail(PHYSICIAN, reader.record_id)) >= 9


def test_nothing_is_lost_while_the_connection_is_down_even_over_a_reload(reader, page):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/command", lose_the_answer)
    reader.drag(39, 39.4, "F7-T7")
    reader.press("1", "Enter")
    page.keyboard.type("typed offline")
    reader.press("Enter")
    expect(reader.notices).to_contain_text("Not saved yet: there is no connection to NeuroScan. 2 changes are kept")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(reader.notices).to_contain_text("2 changes are kept")
    expect(reader.rows.filter(has_text="typed offline")).to_have_count(1)
    page.unroute("**/command")
    expect(reader.notices).to_be_empty()
    expect(page.locator(".reader .saving")).to_be_empty()
    assert [(mark.kind, mark.comment) for mark in marks(reader)] == [(SPIKE, "typed offline")]


def test_a_change_made_elsewhere_and_a_refusal_are_shown_and_overwrite_nothing(reader, page):
    page.route("**/news/*", lambda route: route.fulfill(body="null"))
    marking.decide(PHYSICIAN, reader.record_id, 0, Verdict.REJECTED)
    reader.press("c")
    expect(reader.notices).to_contain_text(
        "It was changed elsewhere in the meantime, and is now rejected, from 0:00:40.00 to 0:01:20.00"
    )
    assert stored(reader).findings.events[0].verdict is Verdict.REJECTED
    page.get_by_role("button", name="Save mine").click()
    reader.expect_saved("confirmed")
    assert stored(reader).findings.events[0].verdict is Verdict.CONFIRMED

    reader.drag(39, 44, "C3-P3")
    reader.press("s")
    expect(reader.notices).to_contain_text("overlaps event 1")
    expect(reader.finding).to_contain_text("unsaved")
    page.get_by_role("button", name="Discard mine").click()
    expect(reader.rows).to_have_count(5)

    page.unroute("**/news/*")
    marking.add_marks(PHYSICIAN, reader.record_id, [marking.Mark(SPIKE, Span(5, 5))])
    expect(reader.notices).to_contain_text("changed in another tab")
    expect(reader.rows.first).to_contain_text("Spike or sharp wave")

    reader.drag(39, 44, "C3-P3")
    reader.press("s", "Enter")
    page.keyboard.type("Nurse saw jerks")
    reader.press("Enter")
    expect(reader.notices).to_contain_text("overlaps event 1")
    reader.menu("Kind").select_option("Clinical event")
    reader.expect_saved("Saved: Clinical event at 0:00:3")
    assert [(mark.kind.name, mark.comment) for mark in marks(reader)[1:]] == [("clinical", "Nurse saw jerks")]


def test_at_a_gap_the_reader_says_what_was_stored_and_declines_what_cannot_be(app, page, tmp_path):
    labels, data = scalp(120, ())
    signals = [*zip(labels, data.round(), strict=True), ("EDF Annotations", {})]
    paused = edf_plus(tmp_path / "paused.edf", signals, [*range(55), *range(955, 1020)])
    reader = Reader(page, app, store_scan(paused, [(40, 55)]))
    reader.press("c")
    reader.go_to("52")
    reader.point_at(58, "Fz-Cz")
    reader.press("}")
    reader.expect_saved("Nothing changed: Seizure at 0:00:40 still runs from 0:00:40.00 to 0:00:55.00")
    reader.press("u")
    reader.expect_saved("Nothing was undone, as your last action changed nothing")

    reader.go_to("950")
    reader.drag(952, 957, "Fz-Cz")
    reader.press("s")
    reader.expect_saved("Seizure at 0:15:55 marked, with its onset moved")

    reader.go_to("500")
    reader.drag(502, 505, "Fz-Cz")
    reader.press("s")
    reader.expect_saved("Nothing was recorded from 0:00:55 to 0:15:55")
    reader.press("Enter", *"nurse")
    expect(reader.status).to_contain_text("Nothing on this page takes a comment")
    reader.press("Escape", "5")
    reader.expect_saved("Clinical event at 0:08:2")

    reader.press("Home")
    reader.point_at(6, "F7-T7")
    reader.press("1")
    reader.expect_saved("Spike or sharp wave at 0:00:0")
    reader.point_at(6, "T7-P7")
    reader.press("1")
    reader.expect_saved("That wave is marked already")
    reader.point_at(6, "T8-P8")
    reader.press("1")
    reader.expect_saved("Saved: Spike")
    expect(reader.notices).to_be_empty()
    assert [mark.kind.name for mark in marks(reader)] == ["spike", "spike", "clinical", "seizure"]
    assert [edges(mark) for mark in marks(reader)[2:]] == [(502, 505), (955, 957)]
    assert stored(reader).findings.events[0].verdict is Verdict.CONFIRMED

    reader.go_to("500")
    reader.drag(506.5, 508.5, "Fz-Cz")
    page.get_by_role("button", name="Save the selection as a clip").click()
    dialog = page.get_by_role("dialog", name="Save an anonymised clip")
    reader.press("Enter")
    expect(dialog).to_contain_text("Nothing was recorded from 0:08:26 to 0:08:29")
    reader.press("Escape")
    reader.go_to("45")
    reader.press("e")  # the selection is still there, on another page
    expect(dialog).to_contain_text("Seizure at 0:00:40")
    reader.press("Escape")
    page.get_by_role("button", name="Save it as a clip").click()
    expect(dialog).to_contain_text("Seizure at 0:00:40, with up to 10 s before and after")
    with page.expect_download() as saved:
        dialog.get_by_role("button", name="Save clip").click()
    expect(reader.status).to_contain_text("from 0:00:30 to 0:01:05")
    assert saved.value.suggested_filename == f"record-{reader.record_id}-clip-30s-65s_eeg.edf"
    clip = edfio.read_edf(saved.value.path())
    assert clip.annotations == ((10, 15, "Seizure (confirmed)"), (25, 10, "BAD_not_recorded"))


def test_similar_waves_are_found_accepted_and_dismissed(app, page, tmp_path):
    labels, data = scalp(120, ())
    time_s, data, planted_s = np.arange(data.shape[1]) / 256, data.copy(), [5, 21.3, 47.9, 66.2, 93.5, 110.7]
    spikes = sum(-130 * np.exp(-(((time_s - at_s) / 0.02) ** 2)) for at_s in planted_s)
    for label, share in (("EEG F7-REF", 1), ("EEG T3-REF", 0.5), ("EEG Fp1-REF", 0.3)):
        data[labels.index(label)] += share * spikes
    reader = Reader(page, app, store_scan(write_edf(tmp_path / "spikes.edf", labels, data), ()))
    reader.drag(4.85, 5.15, "F7-T7")
    reader.press("1", "f")
    gallery = page.get_by_role("dialog")
    expect(gallery).to_contain_text("Average of 5 close")
    reader.press("c", "c", "x")
    gallery.get_by_role("button", name="Accept", exact=True).nth(3).click()
    expect(gallery).to_contain_text("Average of 3 accepted")
    dismissed = gallery.locator(".card.dismissed")
    reader.press("x")
    expect(dismissed).to_have_count(2)
    reader.press("u")
    expect(gallery).to_contain_text("Undone: Spike or sharp wave")
    expect(gallery).to_contain_text("Average of 3 accepted")
    reader.press("x", "u", "Shift+U")
    expect(gallery).to_contain_text("Redone: Similar wave")
    assert len(reading.dismissed_matches(local_user(), reader.record_id, SPIKE)) == 2
    reader.press("u")
    expect(dismissed).to_have_count(1)
    reader.press("ArrowLeft", "Enter")
    expect(gallery).to_have_count(0)
    reader.press("f")
    expect(gallery).to_contain_text("Average of 3 accepted")
    reader.press("Escape", "Home")
    reader.expect_saved("Undone: Similar wave")
    middles_s = [mark.span.start_s + 0.15 for mark in marks(reader)]
    assert len(middles_s) == 4
    assert all(np.abs(np.subtract(planted_s, at_s)).min() < 0.04 for at_s in middles_s)

    reader.press("f")
    expect(gallery).to_contain_text("Average of 1 close")
    reader.press("a", "Escape")
    reader.expect_saved("1 similar wave marked")
    assert len(marks(reader)) == 5


def test_going_to_the_report_straight_after_a_decision_is_not_undone_by_the_banners_update(reader, page):
    settle(page)
    # On a slow line, the banner's update leaves before the click's new address has come back.
    page.evaluate(
        """() => {
        const sendAtOnce = WebSocket.prototype.send;
        WebSocket.prototype.send = function (message) { setTimeout(() => sendAtOnce.call(this, message), 1000); };
    }"""
    )
    page.keyboard.press("c")
    page.get_by_role("radio", name="Report").click()
    page.wait_for_timeout(4000)
    expect(page.locator(".ns-editor")).to_be_visible()
    expect(page.get_by_role("radio", name="Report")).to_be_checked()
