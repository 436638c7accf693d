"""GDF, the General Data Format of BioSig, in versions 1 and 2."""

import re

from neuroscan.io.formats.format import Format
from neuroscan.io.formats.gdf.reader import NAME, read_gdf

FORMAT = Format(
    name=NAME,
    suffixes=(".gdf",),
    recognises=lambda path, head: bool(re.match(rb"GDF \d\.\d\d", head)),
    read=read_gdf,
)
