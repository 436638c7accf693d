-- Timestamps are UTC in ISO 8601. Ids are never reused, because the audit trail refers to them.

CREATE TABLE patients (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    code TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    birth_date TEXT,
    sex TEXT
);

-- One row an analysis. The columns from diagnosis to urgency repeat what the result and the review
-- give, so that the worklist needs no other table.
CREATE TABLE records (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    request_key TEXT UNIQUE,
    patient_id INTEGER NOT NULL REFERENCES patients,
    uploaded_at TEXT NOT NULL,
    uploaded_by TEXT NOT NULL,
    stored_as TEXT NOT NULL UNIQUE,
    file_sha256 TEXT NOT NULL,
    kind TEXT NOT NULL,
    state TEXT NOT NULL,
    owner TEXT,
    failure TEXT,
    analysed_at TEXT,
    model_sha256 TEXT,
    revision INTEGER NOT NULL DEFAULT 0,
    review_state TEXT NOT NULL DEFAULT 'unreviewed',
    diagnosis TEXT,
    confidence REAL,
    seizure_count INTEGER,
    burden REAL,
    possible_status INTEGER NOT NULL DEFAULT 0,
    urgency INTEGER GENERATED ALWAYS AS (
        2 * (possible_status AND review_state != 'signed')
        + (review_state IN ('unreviewed', 'in review'))
        + (review_state != 'signed')
    ) STORED
);
CREATE INDEX records_by_patient ON records (patient_id, id);
CREATE INDEX records_by_urgency ON records (urgency, id);
CREATE INDEX records_by_upload ON records (uploaded_at);
CREATE INDEX records_by_owner ON records (owner) WHERE owner IS NOT NULL;

-- What was uploaded and asked for, and what the models suggested. A review never changes these.
CREATE TABLE analyses (
    record_id INTEGER PRIMARY KEY REFERENCES records ON DELETE CASCADE,
    submission TEXT NOT NULL,
    suggestion TEXT,
    probability BLOB,
    trends BLOB
);

-- What clinicians decided. Rows are only added; the newest for an item holds.
CREATE TABLE decisions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    item INTEGER NOT NULL,
    verdict TEXT NOT NULL,
    start_s REAL,
    stop_s REAL,
    label TEXT,
    reason TEXT NOT NULL,
    decided_by TEXT NOT NULL,
    decided_at TEXT NOT NULL
);
CREATE INDEX decisions_by_record ON decisions (record_id, id);

-- A clinician's wording of a report section, and the draft that it replaced.
CREATE TABLE report_sections (
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    section TEXT NOT NULL,
    text TEXT NOT NULL,
    draft TEXT NOT NULL,
    PRIMARY KEY (record_id, section)
);

-- patient_id is the patient that the PDF names, who differs from the record's after a move.
CREATE TABLE signed_reports (
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    version INTEGER NOT NULL,
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    signed_by TEXT NOT NULL,
    signed_at TEXT NOT NULL,
    reason TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    pdf BLOB NOT NULL,
    PRIMARY KEY (record_id, version)
);
CREATE INDEX signed_reports_by_patient ON signed_reports (patient_id);
CREATE TRIGGER signed_reports_are_frozen BEFORE UPDATE ON signed_reports
BEGIN SELECT RAISE(ABORT, 'a signed report cannot be changed'); END;

-- Recording files that belong to no record yet, or no longer. They go once their owner has.
CREATE TABLE loose_files (
    stored_as TEXT PRIMARY KEY,
    owner TEXT
);

-- Holds no patient details, so that erasing a patient leaves the chain whole.
CREATE TABLE audit (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    at TEXT NOT NULL,
    actor TEXT NOT NULL,
    action TEXT NOT NULL,
    record_id INTEGER,
    detail TEXT NOT NULL,
    hash TEXT NOT NULL
);
CREATE INDEX audit_by_record ON audit (record_id, id);
CREATE TRIGGER audit_is_not_changed BEFORE UPDATE ON audit
BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER audit_is_not_cut BEFORE DELETE ON audit
BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
