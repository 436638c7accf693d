-- What one analysis made of one span of a record. Rows are only added. Scanning a record again begins its next run.
-- `document` is JSON: the findings, statements, notices, model and details. Without it, `failure` gives the cause.
CREATE TABLE results (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    run INTEGER NOT NULL,
    analysis TEXT NOT NULL,
    start_s REAL NOT NULL,
    stop_s REAL NOT NULL,
    analysed_at TEXT NOT NULL,
    document TEXT,
    failure TEXT,
    UNIQUE (record_id, run, analysis, start_s)
);

-- A result's values over time. `layout` is JSON, and `samples` are little-endian float32 in the shape that it gives.
CREATE TABLE tracks (
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    result_id INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
    position INTEGER NOT NULL,
    layout TEXT NOT NULL,
    samples BLOB NOT NULL,
    PRIMARY KEY (result_id, position)
);
CREATE INDEX tracks_by_record ON tracks (record_id);

-- findings.result_number is the run. This is the result within it, and NULL for marks and for old results.
ALTER TABLE findings ADD COLUMN result_id INTEGER;

-- The results of database versions 1 to 4, byte for byte, because their seals hash those bytes. None is added.
CREATE TABLE old_results (
    record_id INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    run INTEGER NOT NULL,
    analysed_at TEXT,
    suggestion TEXT NOT NULL,
    probability BLOB,
    trends BLOB,
    PRIMARY KEY (record_id, run)
);
INSERT INTO old_results (record_id, run, analysed_at, suggestion, probability)
SELECT record_id, number, analysed_at, suggestion, probability FROM earlier_results;
INSERT INTO old_results (record_id, run, analysed_at, suggestion, probability, trends)
SELECT
    record_id,
    (SELECT coalesce(max(number), 0) + 1 FROM earlier_results WHERE record_id = analyses.record_id),
    (SELECT analysed_at FROM records WHERE id = analyses.record_id),
    suggestion,
    probability,
    trends
FROM analyses WHERE suggestion IS NOT NULL;

-- What was uploaded and asked for, as JSON.
CREATE TABLE submissions (
    record_id INTEGER PRIMARY KEY REFERENCES records ON DELETE CASCADE,
    submission TEXT NOT NULL
);
INSERT INTO submissions SELECT record_id, submission FROM analyses;

DROP TABLE earlier_results;
DROP TABLE analyses;
