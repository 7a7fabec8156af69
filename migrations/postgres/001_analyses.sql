-- The tables are those of sqlite/001_analyses.sql, which explains their columns.

-- Leases run by the database's clock, so the nodes' clocks need not agree.
CREATE FUNCTION now_ms() RETURNS BIGINT LANGUAGE SQL STABLE
    RETURN (extract(EPOCH FROM statement_timestamp()) * 1000)::BIGINT;

CREATE TABLE analyses (
    seq BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    state TEXT NOT NULL,
    method TEXT NOT NULL,
    global_key BIGINT NOT NULL DEFAULT -1,
    sureness BIGINT NOT NULL DEFAULT 0,
    confidence DOUBLE PRECISION NOT NULL DEFAULT -1,
    bpm DOUBLE PRECISION NOT NULL DEFAULT 0,
    segment_keys BIGINT NOT NULL DEFAULT 0,
    created_ms BIGINT NOT NULL,
    id TEXT NOT NULL UNIQUE,
    sha256 TEXT NOT NULL
);
CREATE INDEX analyses_by_hash ON analyses (sha256);
CREATE INDEX analyses_by_age ON analyses (created_ms);
CREATE INDEX analyses_not_done ON analyses (seq, state, method) WHERE state <> 'done';
CREATE INDEX analyses_by_music
    ON analyses (method, global_key, sureness, bpm, confidence, segment_keys, state, seq);
CREATE INDEX analyses_by_method
    ON analyses (method, seq) INCLUDE (state, global_key, bpm, confidence);

CREATE TABLE keys_heard (
    heard_key BIGINT NOT NULL,
    seq BIGINT NOT NULL REFERENCES analyses ON DELETE CASCADE,
    method TEXT NOT NULL,
    global_key BIGINT NOT NULL,
    confidence DOUBLE PRECISION NOT NULL,
    bpm DOUBLE PRECISION NOT NULL,
    PRIMARY KEY (heard_key, seq) INCLUDE (method, global_key, confidence, bpm)
);
CREATE INDEX keys_heard_by_analysis ON keys_heard (seq);

CREATE TABLE details (
    seq BIGINT PRIMARY KEY REFERENCES analyses ON DELETE CASCADE,
    name TEXT,
    analyzer TEXT NOT NULL,
    options TEXT NOT NULL,
    finished_ms BIGINT,
    error_code TEXT,
    error_detail TEXT,
    summary TEXT,
    result_size BIGINT,
    result_crc32 BIGINT,
    result BYTEA
);

CREATE TABLE jobs (
    seq BIGINT PRIMARY KEY REFERENCES analyses ON DELETE CASCADE,
    token BIGINT NOT NULL DEFAULT 0,
    due_ms BIGINT NOT NULL DEFAULT 0,
    tries BIGINT NOT NULL DEFAULT 0,
    promises BIGINT NOT NULL DEFAULT 0,
    progress DOUBLE PRECISION NOT NULL DEFAULT 0,
    spool TEXT NOT NULL,
    saved_options TEXT NOT NULL
);
CREATE INDEX jobs_by_spool ON jobs (spool);

CREATE TABLE callbacks (
    message BIGINT PRIMARY KEY,
    seq BIGINT NOT NULL REFERENCES analyses ON DELETE CASCADE,
    url TEXT NOT NULL,
    tries BIGINT NOT NULL DEFAULT 0,
    due_ms BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX callbacks_by_analysis ON callbacks (seq);
CREATE INDEX callbacks_by_due ON callbacks (due_ms);
