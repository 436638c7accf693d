-- The records that are being followed. A row goes when its recording ends. owner is the process that takes in its
-- signal, and signal_at is when the last came. problem says why none can be read just now. held says why none will be
-- until somebody has answered.
CREATE TABLE followed (
    record_id INTEGER PRIMARY KEY REFERENCES records ON DELETE CASCADE,
    source TEXT NOT NULL UNIQUE,
    bed TEXT NOT NULL,
    asked_by TEXT NOT NULL,
    owner TEXT,
    signal_at TEXT NOT NULL,
    problem TEXT,
    held TEXT,
    is_ending INTEGER NOT NULL DEFAULT 0
);

-- A first answer for a followed record's newest signal. It is replaced as signal comes, so no seal covers it.
CREATE TABLE tails (
    record_id INTEGER PRIMARY KEY REFERENCES followed ON DELETE CASCADE,
    document TEXT NOT NULL
);

CREATE TABLE tail_tracks (
    record_id INTEGER NOT NULL REFERENCES tails ON DELETE CASCADE,
    position INTEGER NOT NULL,
    layout TEXT NOT NULL,
    samples BLOB NOT NULL,
    PRIMARY KEY (record_id, position)
);

-- In a followed record, some analyses wait for the end of a day. Their results have a seal of their own.
ALTER TABLE results ADD COLUMN is_late INTEGER NOT NULL DEFAULT 0;

CREATE INDEX results_by_end ON results (record_id, run, stop_s);
CREATE INDEX findings_by_end ON findings (record_id, kind, stop_s);
