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

-- 1 while only tracks have asked for it: its job is then cancelled with the last of them.
ALTER TABLE analyses ADD COLUMN tracks_only INTEGER NOT NULL DEFAULT 0;

-- One row: the last version and the last serial that a track got.
CREATE TABLE track_counters (
    version INTEGER NOT NULL,
    serial INTEGER NOT NULL
);
INSERT INTO track_counters VALUES (0, 0);

-- The few combinations of what filters ask for by equality. Each order of tracks has an index that
-- begins with the kind, so a search passes over no track of another kind.
CREATE TABLE track_kinds (
    kind INTEGER PRIMARY KEY,
    state TEXT NOT NULL, -- queued, running, done or failed
    method TEXT NOT NULL, -- this and the next two are the analysis's; empty or -1 without one
    analyzer TEXT NOT NULL,
    default_options INTEGER NOT NULL,
    corrected INTEGER NOT NULL,
    size INTEGER NOT NULL, -- how many tracks are of it
    UNIQUE (state, method, analyzer, default_options, corrected)
);

-- One narrow row for each track, with the values that its correction leaves it.
CREATE TABLE tracks (
    serial INTEGER PRIMARY KEY, -- never reused
    id TEXT NOT NULL UNIQUE,
    version INTEGER NOT NULL UNIQUE, -- the cursor of changes
    kind INTEGER NOT NULL,
    camelot INTEGER NOT NULL, -- the key: 0 for 1A, 1 for 1B, up to 23; or -1
    grade INTEGER NOT NULL, -- of the confidence
    confidence REAL NOT NULL, -- or -1
    bpm REAL NOT NULL, -- or 0
    segment_keys INTEGER NOT NULL,
    signature INTEGER NOT NULL, -- a Bloom filter of its words
    analysis INTEGER REFERENCES analyses,
    pending INTEGER REFERENCES analyses -- the analysis whose end it waits for
) WITHOUT ROWID;
CREATE INDEX tracks_by_analysis ON tracks (analysis) WHERE analysis IS NOT NULL;
CREATE INDEX tracks_by_pending ON tracks (pending) WHERE pending IS NOT NULL;
CREATE INDEX tracks_by_version
    ON tracks (kind, version, serial, camelot, confidence, bpm, segment_keys, signature);
CREATE INDEX tracks_by_id
    ON tracks (kind, id, serial, camelot, confidence, bpm, segment_keys, signature);
CREATE INDEX tracks_by_camelot
    ON tracks (kind, camelot, serial, confidence, bpm, segment_keys, signature);
CREATE INDEX tracks_by_confidence
    ON tracks (kind, confidence, serial, camelot, bpm, segment_keys, signature);
CREATE INDEX tracks_by_bpm
    ON tracks (kind, bpm, serial, camelot, confidence, segment_keys, signature);
CREATE INDEX tracks_by_music
    ON tracks (kind, camelot, grade, bpm, confidence, segment_keys, signature, version, id);
-- Its first rows are a fair sample of the tracks, by which a search is planned.
CREATE INDEX tracks_sample ON tracks (serial % 1009, kind, camelot, confidence, bpm, segment_keys)
    WHERE serial % 61 = 0;

CREATE TABLE track_details (
    serial INTEGER PRIMARY KEY REFERENCES tracks ON DELETE CASCADE,
    words TEXT NOT NULL, -- a JSON object: each word, and its overlap
    updated_ms INTEGER NOT NULL,
    corrected_key INTEGER NOT NULL, -- as in clavis.h
    corrected_bpm REAL NOT NULL, -- or 0
    source TEXT, -- without credentials or a query
    error_code TEXT,
    error_detail TEXT,
    metadata TEXT NOT NULL
);

-- A row for each of a track's words. It repeats the track's narrow columns, so that a search by a
-- word filters and sorts without a look-up for each track.
CREATE TABLE track_words (
    word TEXT NOT NULL,
    serial INTEGER NOT NULL,
    version INTEGER NOT NULL,
    confidence REAL NOT NULL,
    bpm REAL NOT NULL,
    signature INTEGER NOT NULL,
    kind INTEGER NOT NULL,
    camelot INTEGER NOT NULL,
    segment_keys INTEGER NOT NULL,
    overlap INTEGER NOT NULL, -- how many of its first bytes the track's word before it has too
    PRIMARY KEY (word, serial)
) WITHOUT ROWID;
-- Tells cheaply about how common a word is.
CREATE INDEX track_words_sample ON track_words (word) WHERE serial % 61 = 0;

CREATE TABLE deleted_tracks (
    version INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE
);

-- Apart from those of analyses, which nodes of format 1 deliver.
CREATE TABLE track_callbacks (
    message INTEGER PRIMARY KEY,
    serial INTEGER NOT NULL REFERENCES tracks ON DELETE CASCADE,
    url TEXT NOT NULL,
    origin TEXT NOT NULL,
    tries INTEGER NOT NULL DEFAULT 0,
    due_ms INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX track_callbacks_by_track ON track_callbacks (serial);
CREATE INDEX track_callbacks_by_origin ON track_callbacks (origin);
CREATE INDEX track_callbacks_by_due ON track_callbacks (due_ms);

-- A track's source, with what must not be shown of it.
CREATE TABLE track_sources (
    serial INTEGER PRIMARY KEY REFERENCES tracks ON DELETE CASCADE,
    url TEXT NOT NULL,
    saved_options TEXT NOT NULL,
    version TEXT, -- that the track's analysis is of; NULL if that is not of this URL
    recipe TEXT -- a hash of that analysis's options and analyzer
);

-- The queue of sources to read. Tokens, leases and analyzers are as in jobs.
CREATE TABLE readings (
    number INTEGER PRIMARY KEY, -- random
    serial INTEGER NOT NULL REFERENCES track_sources ON DELETE CASCADE,
    import INTEGER NOT NULL, -- 0 for a request's
    is_new INTEGER NOT NULL, -- 1 if the track was made for it
    analyzers TEXT NOT NULL,
    due_ms INTEGER NOT NULL,
    token INTEGER NOT NULL DEFAULT 0,
    tries INTEGER NOT NULL DEFAULT 0,
    source_faults INTEGER NOT NULL DEFAULT 0,
    host_faults INTEGER NOT NULL DEFAULT 0,
    is_long INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX readings_by_track ON readings (serial);
CREATE INDEX readings_by_import ON readings (import, token);
CREATE INDEX readings_by_due ON readings (due_ms, serial);

CREATE TABLE imports (
    import INTEGER PRIMARY KEY, -- random
    state TEXT NOT NULL, -- draft, dropped (a draft to delete), started or cancelled
    created_ms INTEGER NOT NULL,
    total INTEGER NOT NULL DEFAULT 0,
    waiting INTEGER NOT NULL DEFAULT 0, -- rows still in its batches
    failed INTEGER NOT NULL DEFAULT 0,
    dropped INTEGER NOT NULL DEFAULT 0, -- rows that were left when it was cancelled
    saved_options TEXT NOT NULL,
    recipe TEXT NOT NULL,
    analyzers TEXT NOT NULL
);
CREATE INDEX imports_waiting ON imports (waiting) WHERE waiting > 0;

CREATE TABLE import_batches (
    import INTEGER NOT NULL REFERENCES imports ON DELETE CASCADE,
    place INTEGER NOT NULL,
    content BLOB NOT NULL, -- up to 50 rows: a track's id, URL, metadata and version, each with a NUL
    PRIMARY KEY (import, place)
);

CREATE TABLE import_errors (
    import INTEGER NOT NULL REFERENCES imports ON DELETE CASCADE,
    place INTEGER NOT NULL,
    track TEXT NOT NULL,
    code TEXT NOT NULL,
    detail TEXT NOT NULL,
    PRIMARY KEY (import, place)
);
