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
    is_ending INTEGER NOT NULL DEFAULT 0,
    is_behind INTEGER NOT NULL DEFAULT 0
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

-- One row for each occurrence. Those that were acknowledged together have the id of the last in acknowledged_with.
CREATE TABLE alerts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    kind TEXT NOT NULL,
    bed TEXT NOT NULL,
    onset_s REAL NOT NULL,
    detail TEXT NOT NULL,
    raised_at TEXT NOT NULL,
    acknowledged_with INTEGER,
    acknowledged_by TEXT,
    acknowledged_at TEXT
);

CREATE INDEX alerts_by_record ON alerts (record_id);
CREATE INDEX open_alerts ON alerts (record_id, kind) WHERE acknowledged_with IS NULL;

-- What the rules for alerts keep between updates, so that a restart raises nothing twice.
CREATE TABLE alert_memories (
    record_id INTEGER PRIMARY KEY REFERENCES records ON DELETE CASCADE,
    document TEXT NOT NULL
);

-- When a followed record's signal was last analysed, and how long the next may take.
CREATE TABLE silences (
    record_id INTEGER PRIMARY KEY REFERENCES followed ON DELETE CASCADE,
    since TEXT NOT NULL,
    allowed_s REAL,
    raised_for TEXT
);

-- The alerts that wait for the web address. A row with a count of 0 only says when the next repeat may be sent.
CREATE TABLE posts (
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    bed TEXT NOT NULL,
    count INTEGER NOT NULL,
    raised_at TEXT NOT NULL,
    is_of_backlog INTEGER NOT NULL,
    due_at TEXT NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    failure TEXT,
    sender TEXT,
    PRIMARY KEY (record_id, kind)
);

-- The recordings that a record is joined from, numbered from 0 in the order in which they were added. A record of one
-- recording has no rows. placed and curation are JSON. started is by the recorder's clock.
CREATE TABLE parts (
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    number INTEGER NOT NULL,
    name TEXT NOT NULL,
    started TEXT,
    offset_s REAL NOT NULL,
    stop_s REAL NOT NULL,
    placed TEXT NOT NULL,
    curation TEXT,
    PRIMARY KEY (record_id, number)
);
CREATE INDEX parts_by_start ON parts (started);

-- The files of every part but the first, whose files are the record's own. Position 0 is the one to open. name is NULL
-- for a file that was given on its own. stamp is its size and its time of change when it was hashed.
CREATE TABLE part_files (
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    part INTEGER NOT NULL,
    position INTEGER NOT NULL,
    stored_as TEXT NOT NULL UNIQUE,
    name TEXT,
    sha256 TEXT NOT NULL,
    stamp TEXT NOT NULL,
    PRIMARY KEY (record_id, part, position)
);
CREATE INDEX part_files_by_hash ON part_files (sha256);

-- The text and the conclusion of a day's report, as JSON. store/review/day_reports.py has its shape, and that of state.
CREATE TABLE day_drafts (
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    day INTEGER NOT NULL,
    draft TEXT NOT NULL,
    PRIMARY KEY (record_id, day)
);

-- As signed_reports, for one day of a record.
CREATE TABLE signed_days (
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    day INTEGER NOT NULL,
    version INTEGER NOT NULL,
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    signed_by TEXT NOT NULL,
    signed_at TEXT NOT NULL,
    reason TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    state TEXT NOT NULL,
    pdf BLOB NOT NULL,
    PRIMARY KEY (record_id, day, version)
);
CREATE INDEX signed_days_by_patient ON signed_days (patient_id);
CREATE TRIGGER signed_days_are_frozen
BEFORE UPDATE OF record_id, day, version, signed_by, signed_at, reason, sha256, state, pdf ON signed_days
BEGIN SELECT RAISE(ABORT, 'a signed report cannot be changed'); END;

-- The stored files that were taken in while they were being written. header is the recorder's latest, and course is
-- JSON. sha256 and whole_size are those of the file as its recorder left it, and NULL until then.
CREATE TABLE copies (
    stored_as TEXT PRIMARY KEY,
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    fingerprint TEXT NOT NULL,
    header BLOB NOT NULL,
    course TEXT NOT NULL,
    grew_live INTEGER NOT NULL,
    sha256 TEXT,
    whole_size INTEGER,
    stamp TEXT
);
CREATE INDEX copies_by_record ON copies (record_id);
CREATE INDEX copies_by_fingerprint ON copies (fingerprint);

-- The hashes of a copy's bytes from start to before stop. The audit trail covers those that are sealed.
CREATE TABLE copy_pieces (
    stored_as TEXT NOT NULL REFERENCES copies ON DELETE CASCADE,
    start INTEGER NOT NULL,
    stop INTEGER NOT NULL,
    sha256 TEXT NOT NULL,
    is_sealed INTEGER NOT NULL,
    PRIMARY KEY (stored_as, start)
);

-- A copy's annotations, so that opening it takes no pass over its records. after is how long it was before they came.
CREATE TABLE copy_notes (
    id INTEGER PRIMARY KEY,
    stored_as TEXT NOT NULL REFERENCES copies ON DELETE CASCADE,
    after INTEGER NOT NULL,
    onset_s REAL NOT NULL,
    duration_s REAL,
    text TEXT NOT NULL
);
CREATE INDEX copy_notes_by_copy ON copy_notes (stored_as, after);

-- Where the file that a recorder left has other bytes than its copy, apart from the header.
CREATE TABLE copy_patches (
    stored_as TEXT NOT NULL REFERENCES copies ON DELETE CASCADE,
    start INTEGER NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (stored_as, start)
);

-- What a followed record has stopped to ask about. subject is a hash, since it may be of another patient's header.
CREATE TABLE questions (
    record_id INTEGER NOT NULL REFERENCES followed ON DELETE CASCADE,
    subject TEXT NOT NULL,
    is_confirmed INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (record_id, subject)
);
