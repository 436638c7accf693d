/** The findings in time order, and the groups below them. Only the rows in sight exist, as there may be thousands. */

import { membersOf, standingOf } from "../actions/groups.js";
import { showFinding } from "../actions/moving.js";
import { box, capitalised, changeDetector, element, fill, menu, swatch } from "../dom.js";
import { passes, REPORT_PAGE } from "../findings.js";
import { dayAndClock, duration, elapsed } from "../time.js";

/** @import {Dialogs} from "../keys.js" */
/** @import {Session} from "../session.js" */
/** @import {Finding, Gallery} from "../types.js" */

const ROW_PX = 22;
const SPARE_ROWS = 10;
const STANDING_SIGNS = /** @type {Record<string, string>} */ ({
  suggested: "?",
  confirmed: "✓",
  marked: "✓",
  rejected: "✕",
});

export class List {
  #filterMenu = box("group");
  #galleries = element("div", { className: "galleries", role: "group", ariaLabel: "Groups" });
  #rows = element("div", { className: "rows", role: "list", ariaLabel: "Findings" });
  #scroller = box("scroller", this.#rows);
  #sight = { top: 0, height: 0 };
  #menuChanged = changeDetector();
  #optionsChanged = changeDetector();
  #rowsChanged = changeDetector();
  #currentChanged = changeDetector();

  /**
   * @param {Session} session
   * @param {Dialogs} dialogs
   */
  constructor(session, dialogs) {
    this.session = session;
    this.dialogs = dialogs;
    this.search = element("input", { type: "search", placeholder: "Filter  /", ariaLabel: "Filter the list by text" });
    this.search.oninput = () => session.update({ filter: { ...session.filter, text: this.search.value } });
    this.element = box("list", box("group", this.#filterMenu, this.search), this.#scroller, this.#galleries);
    const look = () => {
      this.#sight = { top: this.#scroller.scrollTop, height: this.#scroller.clientHeight };
      session.changed();
    };
    this.#scroller.onscroll = look;
    new ResizeObserver(look).observe(this.#scroller);
  }

  render() {
    const { listed, current, findings, memory } = this.session;
    if (this.#menuChanged(findings)) {
      this.#renderMenu();
      fill(this.#galleries, ...this.session.listing.galleries.map((gallery) => this.#galleryRow(gallery)));
    }
    if (this.#rowsChanged(listed, current, this.#sight, memory.opened.size)) this.#renderRows(listed, current);
    if (this.#currentChanged(current?.id, this.#sight.height) && current) this.#bringIntoSight(listed.indexOf(current));
  }

  #renderMenu() {
    const { session } = this;
    const { findings, filter, opening } = session;
    const count = (/** @type {string} */ show) => findings.filter((one) => passes(one, { show, text: "" })).length;
    /** @type {[string, string, number][]} */
    const options = [
      ["all", "All", count("all")],
      ["undecided", "Undecided", count("undecided")],
      ["marks", "Readers' marks", count("marks")],
    ];
    for (const { name, plural } of [...opening.kinds, { name: REPORT_PAGE, plural: "pages in the report" }]) {
      const number = count(name);
      if (number || name === filter.show) options.push([name, capitalised(plural), number]);
    }
    // A menu that is made anew closes, and a live record's findings change every few seconds.
    if (!this.#optionsChanged(JSON.stringify(options))) return;
    const choose = (/** @type {string} */ show) => session.update({ filter: { ...session.filter, show } });
    fill(
      this.#filterMenu,
      menu(
        "Show",
        options.map(([name, text, number]) => [name, `${text} (${number})`]),
        filter.show,
        choose,
      ),
    );
  }

  /**
   * @param {Finding[]} listed
   * @param {Finding | null} current
   */
  #renderRows(listed, current) {
    const first = Math.max(Math.floor(this.#sight.top / ROW_PX) - SPARE_ROWS, 0);
    const inSight = listed.slice(first, first + Math.ceil(this.#sight.height / ROW_PX) + 2 * SPARE_ROWS);
    Object.assign(this.#rows.style, { height: `${listed.length * ROW_PX}px`, paddingTop: `${first * ROW_PX}px` });
    fill(this.#rows, ...inSight.map((finding) => this.#row(finding, finding === current)));
    if (!listed.length) fill(this.#rows, box("muted", this.#emptyWording()));
  }

  #emptyWording() {
    const { findings, opening } = this.session;
    if (findings.some(({ gallery }) => !gallery) || this.search.value) return "Nothing matches.";
    return findings.length ? "Nothing but the groups below." : `No findings${opening.freshness ? " so far" : ""}.`;
  }

  /** @param {Gallery} gallery */
  #galleryRow(gallery) {
    const members = membersOf(this.session, gallery);
    const standing = standingOf(members);
    const counted = members.filter((member) => member.standing === standing);
    const count = Math.round(counted.reduce((sum, { stands_for }) => sum + stands_for, 0));
    const row = element(
      "button",
      { type: "button", className: "gallery-row", title: `${gallery.title} (${standing})` },
      swatch(counted[0]?.colour ?? ""),
      element("span", { className: "what" }, gallery.title),
      element("span", { className: "muted" }, String(count)),
      element("span", { className: "sign", ariaLabel: standing }, STANDING_SIGNS[standing]),
    );
    row.classList.add(standing);
    row.onclick = () => this.dialogs.group(gallery);
    return row;
  }

  /**
   * @param {Finding} finding
   * @param {boolean} isCurrent
   */
  #row(finding, isCurrent) {
    const { session } = this;
    const { start_s, stop_s, standing, remark, comment, wording } = finding;
    // A row has no room for both a candidate's name and the reason for it.
    const name = finding.kind === "candidate" && remark && !comment ? "" : wording;
    const added = comment || remark || (finding.source === "tail" && standing);
    const text =
      ["annotation", "drug"].includes(finding.kind) && comment ? comment : [name, added].filter(Boolean).join(": ");
    const sign = STANDING_SIGNS[finding.awaits_decision ? "suggested" : standing];
    const row = element(
      "div",
      { className: "row", role: "listitem", title: `${text} (${standing})`, ariaCurrent: String(isCurrent) },
      swatch(finding.colour),
      element("span", { className: "when" }, dayAndClock(session.opening, start_s) || elapsed(start_s)),
      element("span", { className: "what" }, text),
      element("span", { className: "muted" }, stop_s > start_s && duration(stop_s - start_s - finding.unrecorded_s)),
      element("span", { className: "sign", ariaLabel: standing }, finding.unsaved ? "…" : sign),
    );
    row.classList.toggle("rejected", standing === "rejected");
    row.classList.toggle("unopened", standing === "suggested" && !session.memory.opened.has(Number(finding.id)));
    // Not on click: saving a comment redraws the rows between the press and the release.
    row.onpointerdown = () => showFinding(session, finding);
    return row;
  }

  /** @param {number} index */
  #bringIntoSight(index) {
    const { top, height } = this.#sight;
    if (index < 0 || !height || (index * ROW_PX >= top && (index + 1) * ROW_PX <= top + height)) return;
    this.#scroller.scrollTop = index * ROW_PX - height / 2;
  }
}
