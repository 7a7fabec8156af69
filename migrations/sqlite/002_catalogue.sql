-- The last upload of the same recording, or the end of its job. Retention counts from here.
ALTER TABLE analyses ADD COLUMN renewed_ms INTEGER NOT NULL DEFAULT 0;
-- 1 if it holds another analyzer's result, because no node was left that had the id's own.
ALTER TABLE analyses ADD COLUMN stand_in INTEGER NOT NULL DEFAULT 0;
-- 1 if no option but the method differs from its default, and no beats were given.
ALTER TABLE analyses ADD COLUMN default_options INTEGER NOT NULL DEFAULT 1;
-- Only the id tells whether beats were given: it is the hash of these lines.
UPDATE analyses SET default_options = 0
WHERE id <> sha256_hex(replace(sha256 || ' ' || CASE method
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
END, ' ', char(10)));
CREATE INDEX details_by_analyzer ON details (analyzer, seq);

-- Those of the node that accepted the job; NULL in a job of format 1.
ALTER TABLE jobs ADD COLUMN analyzers TEXT;
ALTER TABLE jobs ADD COLUMN host_faults INTEGER NOT NULL DEFAULT 0;
-- 1 once a run has found it long: a spare worker then passes over it.
ALTER TABLE jobs ADD COLUMN is_long INTEGER NOT NULL DEFAULT 0;

-- Empty in a callback of format 1.
ALTER TABLE callbacks ADD COLUMN origin TEXT NOT NULL DEFAULT '';
CREATE INDEX callbacks_by_origin ON callbacks (origin);

-- A row for each set of analyzers that a node has had, and when the last such node counts as gone.
CREATE TABLE analyzer_sets (
    analyzers TEXT PRIMARY KEY,
    until_ms INTEGER NOT NULL
);

-- One row: the name of the marker in the spool, and when the last node that saw it counts as gone.
CREATE TABLE spool_marker (
    marker INTEGER NOT NULL,
    until_ms INTEGER NOT NULL
);
INSERT INTO spool_marker VALUES (0, 0);
