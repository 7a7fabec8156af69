-- The tables are those of sqlite/002_catalogue.sql, which explains their columns.
--
-- Nodes of format 1 may still be running. They join analyses, details and jobs without naming
-- tables, so a new column in one of those must not have the name of a column in another.

-- They also lock tables in either order. Letting go and trying again avoids a deadlock.
DO $$ BEGIN
    SET LOCAL lock_timeout = '200ms';
    LOOP
        BEGIN
            LOCK TABLE analyses, details, jobs, callbacks;
            EXIT;
        EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
            PERFORM pg_sleep(0.2);
        END;
    END LOOP;
    SET LOCAL lock_timeout = 0;
END $$;

CREATE FUNCTION format_1_default_id(hash TEXT, method TEXT) RETURNS TEXT LANGUAGE SQL STABLE
    RETURN encode(sha256(convert_to(replace(hash || ' ' || CASE method
        WHEN 'auto' THEN
            'auto/1 method=auto local=true compare=false start=0 stream=0 '
        WHEN 'final-chord' THEN
            'final-chord/1+auto.1 method=final-chord local=true compare=false '
            || 'start=0 stream=0 energy_threshold=0.0015 final_frames=35 '
            || 'exponents=triads root_weight=0.75 root_product=true '
            || 'scale_product=true '
        WHEN 'harmonic-sum' THEN
            'harmonic-sum/1+auto.1 method=harmonic-sum local=true compare=false '
            || 'start=0 stream=0 harmonics=15 harmonic_decay=0.83 fragment=whole '
            || 'fragment_seconds=30 '
        WHEN 'trained-profiles' THEN
            'trained-profiles/1+auto.1 method=trained-profiles local=true '
            || 'compare=false start=0 stream=0 masking=true decibels=true '
            || 'whole_weight=0.5 opening_and_ending=true '
        WHEN 'bar-hmm' THEN
            'bar-hmm/1+auto.1 method=bar-hmm local=true compare=false start=0 '
            || 'stream=0 key_observation=chordgram key_template=wmc window_bars=2 '
        WHEN 'chord-hmm' THEN
            'chord-hmm/1+auto.1 method=chord-hmm local=true compare=false '
            || 'start=0 stream=0 chord_observation=transitions '
            || 'chord_ratings=probe-tone-1 em_iterations=6 min_hz=110 max_hz=1760 '
            || 'hops_per_frame=8 kernel_threshold=0.055 fifth_share=0.2 '
            || 'smoothing_frames=4 edge_share=0.1 '
    END, ' ', chr(10)), 'UTF8')), 'hex');

ALTER TABLE analyses
    ADD COLUMN renewed_ms BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN stand_in BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN default_options BIGINT NOT NULL DEFAULT 1;
UPDATE analyses SET default_options = 0 WHERE id <> format_1_default_id(sha256, method);
CREATE INDEX details_by_analyzer ON details (analyzer, seq);
ANALYZE analyses (stand_in, default_options);

ALTER TABLE jobs
    ADD COLUMN analyzers TEXT,
    ADD COLUMN host_faults BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN is_long BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN claimed_token BIGINT; -- the token of the last claim by a node of format 2 or later

-- A node of format 1 would run any job, whatever analyzer its id names. Its claim of a later job
-- changes no row, which it takes for an empty queue.
CREATE FUNCTION skip_row() RETURNS TRIGGER LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
CREATE TRIGGER refuse_format_1_claim BEFORE UPDATE OF token ON jobs FOR EACH ROW
    WHEN (OLD.analyzers IS NOT NULL AND NEW.token <> 0
          AND NEW.token IS DISTINCT FROM NEW.claimed_token)
    EXECUTE FUNCTION skip_row();

CREATE FUNCTION note_format_1_options() RETURNS TRIGGER LANGUAGE plpgsql AS $$ BEGIN
    UPDATE analyses SET default_options = 0
    WHERE seq = NEW.seq AND id <> format_1_default_id(sha256, method);
    RETURN NULL;
END $$;
CREATE TRIGGER note_format_1_options AFTER INSERT ON jobs FOR EACH ROW
    WHEN (NEW.analyzers IS NULL) EXECUTE FUNCTION note_format_1_options();

ALTER TABLE callbacks ADD COLUMN origin TEXT NOT NULL DEFAULT '';
CREATE INDEX callbacks_by_origin ON callbacks (origin);

CREATE TABLE analyzer_sets (
    analyzers TEXT PRIMARY KEY,
    until_ms BIGINT NOT NULL
);

CREATE TABLE spool_marker (
    marker BIGINT NOT NULL,
    until_ms BIGINT NOT NULL
);
INSERT INTO spool_marker VALUES (0, 0);

ALTER TABLE analyses ADD COLUMN tracks_only BIGINT NOT NULL DEFAULT 0;

CREATE TABLE track_counters (
    version BIGINT NOT NULL,
    serial BIGINT NOT NULL
);
INSERT INTO track_counters VALUES (0, 0);

CREATE TABLE track_kinds (
    kind BIGINT PRIMARY KEY,
    state TEXT NOT NULL,
    method TEXT NOT NULL,
    analyzer TEXT NOT NULL,
    default_options BIGINT NOT NULL,
    corrected BIGINT NOT NULL,
    size BIGINT NOT NULL,
    UNIQUE (state, method, analyzer, default_options, corrected)
);

-- Searches read the indexes alone, which is quick only where the table has been vacuumed.
CREATE TABLE tracks (
    serial BIGINT PRIMARY KEY,
    id TEXT COLLATE "C" NOT NULL UNIQUE,
    version BIGINT NOT NULL UNIQUE,
    kind BIGINT NOT NULL,
    camelot BIGINT NOT NULL,
    grade BIGINT NOT NULL,
    confidence DOUBLE PRECISION NOT NULL,
    bpm DOUBLE PRECISION NOT NULL,
    segment_keys BIGINT NOT NULL,
    signature BIGINT NOT NULL,
    analysis BIGINT REFERENCES analyses,
    pending BIGINT REFERENCES analyses
) WITH (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_insert_scale_factor = 0.01);
CREATE INDEX tracks_by_analysis ON tracks (analysis) WHERE analysis IS NOT NULL;
CREATE INDEX tracks_by_pending ON tracks (pending) WHERE pending IS NOT NULL;
CREATE INDEX tracks_by_version ON tracks (kind, version, serial)
    INCLUDE (camelot, confidence, bpm, segment_keys, signature);
CREATE INDEX tracks_by_id ON tracks (kind, id, serial)
    INCLUDE (camelot, confidence, bpm, segment_keys, signature);
CREATE INDEX tracks_by_camelot ON tracks (kind, camelot, serial)
    INCLUDE (confidence, bpm, segment_keys, signature);
CREATE INDEX tracks_by_confidence ON tracks (kind, confidence, serial)
    INCLUDE (camelot, bpm, segment_keys, signature);
CREATE INDEX tracks_by_bpm ON tracks (kind, bpm, serial)
    INCLUDE (camelot, confidence, segment_keys, signature);
CREATE INDEX tracks_by_music ON tracks (kind, camelot, grade, bpm)
    INCLUDE (confidence, segment_keys, signature, version, serial, id);
CREATE INDEX tracks_sample ON tracks ((serial % 1009))
    INCLUDE (serial, kind, camelot, confidence, bpm, segment_keys) WHERE serial % 61 = 0;

-- The retention of a node of format 1 passes over what a track points at, and so does not fail.
CREATE FUNCTION is_in_use(seq BIGINT) RETURNS BOOLEAN LANGUAGE SQL VOLATILE
    RETURN EXISTS (SELECT 1 FROM tracks WHERE analysis = seq)
        OR EXISTS (SELECT 1 FROM tracks WHERE pending = seq);
CREATE TRIGGER spare_analyses_in_use BEFORE DELETE ON analyses FOR EACH ROW
    WHEN (is_in_use(OLD.seq)) EXECUTE FUNCTION skip_row();

CREATE TABLE track_details (
    serial BIGINT PRIMARY KEY REFERENCES tracks ON DELETE CASCADE,
    words TEXT COLLATE "C" NOT NULL,
    updated_ms BIGINT NOT NULL,
    corrected_key BIGINT NOT NULL,
    corrected_bpm DOUBLE PRECISION NOT NULL,
    source TEXT,
    error_code TEXT,
    error_detail TEXT,
    metadata TEXT NOT NULL
);

CREATE TABLE track_words (
    word TEXT COLLATE "C" NOT NULL,
    serial BIGINT NOT NULL,
    version BIGINT NOT NULL,
    confidence DOUBLE PRECISION NOT NULL,
    bpm DOUBLE PRECISION NOT NULL,
    signature BIGINT NOT NULL,
    kind INTEGER NOT NULL,
    camelot INTEGER NOT NULL,
    segment_keys INTEGER NOT NULL,
    overlap INTEGER NOT NULL,
    PRIMARY KEY (word, serial)
        INCLUDE (version, confidence, bpm, signature, kind, camelot, segment_keys, overlap)
) WITH (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_insert_scale_factor = 0.01);
CREATE INDEX track_words_sample ON track_words (word) WHERE serial % 61 = 0;

CREATE TABLE deleted_tracks (
    version BIGINT PRIMARY KEY,
    id TEXT COLLATE "C" NOT NULL UNIQUE
);

CREATE TABLE track_callbacks (
    message BIGINT PRIMARY KEY,
    serial BIGINT NOT NULL REFERENCES tracks ON DELETE CASCADE,
    url TEXT NOT NULL,
    origin TEXT NOT NULL,
    tries BIGINT NOT NULL DEFAULT 0,
    due_ms BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX track_callbacks_by_track ON track_callbacks (serial);
CREATE INDEX track_callbacks_by_origin ON track_callbacks (origin);
CREATE INDEX track_callbacks_by_due ON track_callbacks (due_ms);

CREATE TABLE track_sources (
    serial BIGINT PRIMARY KEY REFERENCES tracks ON DELETE CASCADE,
    url TEXT NOT NULL,
    saved_options TEXT NOT NULL,
    version TEXT,
    recipe TEXT
);

CREATE TABLE readings (
    number BIGINT PRIMARY KEY,
    serial BIGINT NOT NULL REFERENCES track_sources ON DELETE CASCADE,
    import BIGINT NOT NULL,
    is_new BIGINT NOT NULL,
    analyzers TEXT NOT NULL,
    due_ms BIGINT NOT NULL,
    token BIGINT NOT NULL DEFAULT 0,
    tries BIGINT NOT NULL DEFAULT 0,
    source_faults BIGINT NOT NULL DEFAULT 0,
    host_faults BIGINT NOT NULL DEFAULT 0,
    is_long BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX readings_by_track ON readings (serial);
CREATE INDEX readings_by_import ON readings (import, token);
CREATE INDEX readings_by_due ON readings (due_ms, serial);

CREATE TABLE imports (
    import BIGINT PRIMARY KEY,
    state TEXT NOT NULL,
    created_ms BIGINT NOT NULL,
    total BIGINT NOT NULL DEFAULT 0,
    waiting BIGINT NOT NULL DEFAULT 0,
    failed BIGINT NOT NULL DEFAULT 0,
    dropped BIGINT NOT NULL DEFAULT 0,
    saved_options TEXT NOT NULL,
    recipe TEXT NOT NULL,
    analyzers TEXT NOT NULL
);
CREATE INDEX imports_waiting ON imports (waiting) WHERE waiting > 0;

CREATE TABLE import_batches (
    import BIGINT NOT NULL REFERENCES imports ON DELETE CASCADE,
    place BIGINT NOT NULL,
    content BYTEA NOT NULL,
    PRIMARY KEY (import, place)
);

CREATE TABLE import_errors (
    import BIGINT NOT NULL REFERENCES imports ON DELETE CASCADE,
    place BIGINT NOT NULL,
    track TEXT NOT NULL,
    code TEXT NOT NULL,
    detail TEXT NOT NULL,
    PRIMARY KEY (import, place)
);
