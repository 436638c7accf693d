"""Each kind of record, and the module that shows it."""

from neuroscan.analysis.plan import Kind
from neuroscan.ui.by_kind import scan, segments
from neuroscan.ui.by_kind.view import KindView

VIEWS: dict[Kind, KindView] = {Kind.SCAN: scan, Kind.CLASSIFY: segments}
