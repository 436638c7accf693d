"""Small pieces of page. Text from users and files reaches the screen through these, and so stays text."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any, TypeVar

import streamlit as st

from neuroscan import paths
from neuroscan.errors import NeuroScanError
from neuroscan.logs import log_error

Value = TypeVar("Value")
_PAGE_STATE = "page_state"
# Streamlit finds links, emoji and arrows even in escaped text, unless a word joiner breaks them up.
_STILL_MARKUP = re.compile(r"(:(?=[\w+/-])|@|w(?=w\.)|-(?=[->])|<(?=[-=])|[>~](?==))", re.IGNORECASE)


def literal(text: str) -> str:
    """Markdown that shows the text as typed."""
    return re.sub(r"([\\`*_{}\[\]()<>#+!|~$&=-])", r"\\\1", _STILL_MARKUP.sub("\\1\u2060", " ".join(text.split())))


def sentence(text: object) -> str:
    words = str(text)
    return words[:1].upper() + words[1:] + "." * (not words.endswith("."))


def warnings(messages: Iterable[str]) -> None:
    if lines := list(map(literal, messages)):
        st.warning(lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines))


def note(text: str) -> None:
    st.html(f'<div class="ns-note">{escape(text)}</div>')


def finding(title: str, detail: str, colour: str) -> None:
    st.html(
        f'<div class="ns-finding" style="color: {colour}">'
        f"<strong>{escape(title)}</strong><span>{escape(detail)}</span></div>"
    )


def fields(values: Mapping[str, str]) -> None:
    rows = "".join(f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>" for name, value in values.items())
    st.html(f'<table class="ns-table ns-fields">{rows}</table>')


def table(rows: Sequence[Mapping[str, object]]) -> None:
    def line(cells: Iterable[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    if rows:
        body = "".join(line(row.values(), "td") for row in rows)
        st.html(f'<table class="ns-table ns-rows">{line(rows[0], "th")}{body}</table>')


def chart(figure: Any, key: str, **options: Any) -> Any:
    return st.plotly_chart(figure, key=key, theme=None, config={"displayModeBar": False, "showTips": False}, **options)


def drawing(markup: str, key: str) -> str | None:
    """Shows markup whose text is already escaped, and swaps it in place. `st.html` would strip its SVG.

    Returns the value of a button in it that was just pressed.
    """
    swap = """export default ({parentElement, data, setTriggerValue}) => {
        const figure = parentElement.querySelector("figure");
        if (figure.markup !== data) figure.innerHTML = figure.markup = data;
        figure.onclick = ({target}) => { if (target.value) setTriggerValue("pressed", target.value); };
    }"""
    mount = st.components.v2.component(
        "drawing", html='<figure style="margin: 0"></figure>', js=swap, isolate_styles=False
    )
    return mount(data=markup, key=key, on_pressed_change=lambda: None).get("pressed")


def window_height_px() -> int:
    """A laptop's, until the browser has told its own."""
    report = """export default ({data, setStateValue}) => {
        const tell = () => Math.abs(innerHeight - data) > 30 && setStateValue("px", data = innerHeight);
        const timer = setInterval(tell, 300);
        return () => clearInterval(timer);
    }"""
    known = int(st.session_state.get("window", {}).get("px") or 768)
    st.components.v2.component("window", js=report)(data=known, key="window", width=1, on_px_change=lambda: None)
    return known


def worded(value: Any) -> str:
    return str(value.wording)


@contextmanager
def errors_shown(during: str, about: str = "") -> Iterator[None]:
    """Logs what the block raises and shows it as a sentence, never as a traceback."""
    try:
        yield
    except Exception as error:
        log_error(error, during)
        if isinstance(error, NeuroScanError):
            st.error(literal(f"{about}: {error}." if about else sentence(error)))
        else:
            st.error("Something unexpected went wrong. The error log on the Audit page has the details.")


def page_state() -> dict[Any, Any]:
    """What a page keeps between its reruns. It is dropped when the user goes to another page."""
    return st.session_state.setdefault(_PAGE_STATE, {})


def forget_page_state() -> None:
    st.session_state.pop(_PAGE_STATE, None)


def remembered(slot: object, inputs: object, make: Callable[[], Value]) -> Value:
    """What `make` gives, made again only when `inputs` change."""
    state = page_state()
    if slot not in state or state[slot][0] != inputs:
        state[slot] = inputs, make()
    return state[slot][1]


def done(message: str) -> None:
    """Redraws the page after a change, and says that it was made."""
    page_state()["done"] = message
    st.rerun()


def show_done() -> None:
    if message := page_state().pop("done", None):
        st.toast(literal(message))


def go_to(page: str, **parameters: object) -> None:
    st.switch_page(
        paths.bundled("pages") / f"{page}.py",
        query_params={name: str(value) for name, value in parameters.items()},
    )


def pager(total: int | None, size: int, key: str) -> int:
    """The offset of the page that the user is on."""
    pages = None if total is None else max(-(-total // size), 1)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = st.number_input("Page" if pages is None else f"Page, of {pages}", 1, pages, key=key, width=150)
    return (number - 1) * size
