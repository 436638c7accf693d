"""Puts matplotlib's figures into a reportlab document as vector art."""

import io
import re

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import DictionaryObject, NameObject, StreamObject
from reportlab.lib.units import inch
from reportlab.platypus import Flowable

_TRUETYPE = 42
_CALL_OF_OBJECT = re.compile(rb"(/\w+)\s+Do\b")


class _PlaceOfFigure(Flowable):
    """Keeps the room for a figure, and calls it by name on the page that it lands on."""

    def __init__(self, figure: Figure, name: str) -> None:
        super().__init__()
        self.width, self.height = figure.get_size_inches() * inch
        self.spaceBefore = 6
        self.name = name
        self.page_index: int | None = None

    def draw(self) -> None:
        self.page_index = self.canv.getPageNumber() - 1
        self.canv.addLiteral(f"{self.name} Do")


def _own_resources(sheet: PageObject, content: StreamObject) -> DictionaryObject:
    """matplotlib lists every figure's images on each sheet, which would make a page of traces seem to hold some."""
    shared, used = sheet["/Resources"], {name.decode() for name in _CALL_OF_OBJECT.findall(content.get_data())}
    assert isinstance(shared, DictionaryObject)
    objects = shared["/XObject"]
    assert isinstance(objects, DictionaryObject)
    own = DictionaryObject({name: reference for name, reference in objects.items() if name in used})
    return DictionaryObject({**shared, NameObject("/XObject"): own})


class Figures:
    """All figures of one document. They are drawn into one file, so that their fonts are cut and embedded once."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._sheets = PdfPages(self._file)
        self._places: list[_PlaceOfFigure] = []

    def add(self, figure: Figure) -> Flowable:
        """Draws the figure, and gives what stands for it in the story."""
        with matplotlib.rc_context({"pdf.fonttype": _TRUETYPE}):
            self._sheets.savefig(figure, transparent=True)
        self._places.append(_PlaceOfFigure(figure, f"/Figure{len(self._places)}"))
        return self._places[-1]

    def attach_to(self, document: PdfWriter) -> None:
        """Once the story is laid out. Each becomes a form object, as merging would parse every point of every trace."""
        with matplotlib.rc_context({"pdf.fonttype": _TRUETYPE}):
            self._sheets.close()
        sheets = PdfReader(self._file).pages if self._places else []
        for place, sheet in zip(self._places, sheets, strict=True):
            form = sheet["/Contents"]
            assert isinstance(form, StreamObject) and place.page_index is not None
            entries = {
                "/Subtype": NameObject("/Form"),
                "/BBox": sheet.mediabox,
                "/Resources": _own_resources(sheet, form),
            }
            form.update({NameObject(name): value for name, value in entries.items()})
            resources = document.pages[place.page_index]["/Resources"]
            assert isinstance(resources, DictionaryObject)
            forms = resources.setdefault(NameObject("/XObject"), DictionaryObject())
            forms[NameObject(place.name)] = form.clone(document).indirect_reference
