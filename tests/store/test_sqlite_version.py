import re
from pathlib import Path

from neuroscan import paths, store


def test_no_statement_needs_more_than_sqlite_3_34():
    sources = [*Path(store.__file__).parents[1].rglob("*.py"), *paths.bundled("db").glob("*.sql")]
    too_new = re.compile(r"\b(RETURNING|DROP COLUMN|(RIGHT|FULL)( OUTER)? JOIN|MATERIALIZED)\b|\) STRICT\b|->>")
    assert [source.name for source in sources if too_new.search(source.read_text("utf-8"))] == []
