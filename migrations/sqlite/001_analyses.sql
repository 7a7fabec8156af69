-- One narrow row for each analysis, so that searches scan little.
CREATE TABLE analyses (
    seq INTEGER PRIMARY KEY AUTOINCREMENT, -- never reused: it is the cursor of lists
    state TEXT NOT NULL, -- pending, done, failed, or passing (failed, but not for good)
    method TEXT NOT NULL,
    global_key INTEGER NOT NULL DEFAULT -1, -- as in clavis.h
    sureness INTEGER NOT NULL DEFAULT 0, -- the confidence, in a few grades
    confidence REAL NOT NULL DEFAULT -1,
    bpm REAL NOT NULL DEFAULT 0,
    segment_keys INTEGER NOT NULL DEFAULT 0, -- bit n for key n
    created_ms INTEGER NOT NULL,
    id TEXT NOT NULL UNIQUE,
    sha256 TEXT NOT NULL
);
CREATE INDEX analyses_by_hash ON analyses (sha256);
CREATE INDEX analyses_by_age ON analyses (created_ms);
CREATE INDEX analyses_not_done ON analyses (seq, state, method) WHERE state <> 'done';
CREATE INDEX analyses_by_music
    ON analyses (method, global_key, sureness, bpm, confidence, segment_keys, state);
CREATE INDEX analyses_by_method
    ON analyses (method, seq, state, global_key, bpm, confidence);

-- A row for each bit of segment_keys, with what else a search may ask for.
CREATE TABLE keys_heard (
    heard_key INTEGER NOT NULL,
    seq INTEGER NOT NULL REFERENCES analyses ON DELETE CASCADE,
    method TEXT NOT NULL,
    global_key INTEGER NOT NULL,
    confidence REAL NOT NULL,
    bpm REAL NOT NULL,
    PRIMARY KEY (heard_key, seq)
) WITHOUT ROWID;
CREATE INDEX keys_heard_by_analysis ON keys_heard (seq);

CREATE TABLE details (
    seq INTEGER PRIMARY KEY REFERENCES analyses ON DELETE CASCADE,
    name TEXT,
    analyzer TEXT NOT NULL,
    options TEXT NOT NULL,
    finished_ms INTEGER,
    error_code TEXT,
    error_detail TEXT,
    summary TEXT,
    result_size INTEGER,
    result_crc32 INTEGER,
    result BLOB -- the JSON object with a comma for its first brace, as a raw deflate stream
);

CREATE TABLE jobs (
    seq INTEGER PRIMARY KEY REFERENCES analyses ON DELETE CASCADE,
    token INTEGER NOT NULL DEFAULT 0, -- of the worker that holds it
    due_ms INTEGER NOT NULL DEFAULT 0, -- the end of its lease, or of its pause between tries
    tries INTEGER NOT NULL DEFAULT 0,
    promises INTEGER NOT NULL DEFAULT 0,
    progress REAL NOT NULL DEFAULT 0,
    spool TEXT NOT NULL,
    saved_options TEXT NOT NULL
);
CREATE INDEX jobs_by_spool ON jobs (spool);

CREATE TABLE callbacks (
    message INTEGER PRIMARY KEY, -- random; the receiver sees it on every try
    seq INTEGER NOT NULL REFERENCES analyses ON DELETE CASCADE,
    url TEXT NOT NULL,
    tries INTEGER NOT NULL DEFAULT 0,
    due_ms INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX callbacks_by_analysis ON callbacks (seq);
CREATE INDEX callbacks_by_due ON callbacks (due_ms);
