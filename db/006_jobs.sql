-- Work in the background. payload and asked_by are JSON. owner is the process that queued the job or is running it.
-- A job is erased with its record. One without a record is not, so its payload must hold no patient's details.
CREATE TABLE jobs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    payload TEXT NOT NULL,
    asked_by TEXT NOT NULL,
    record_id INTEGER REFERENCES records ON DELETE CASCADE,
    state TEXT NOT NULL,
    owner TEXT,
    progress REAL NOT NULL DEFAULT 0,
    failure TEXT,
    attempts INTEGER NOT NULL DEFAULT 0,
    not_before TEXT NOT NULL
);
CREATE INDEX jobs_by_record ON jobs (record_id, id);
CREATE INDEX jobs_by_state ON jobs (state, id);
