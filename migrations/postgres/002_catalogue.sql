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
