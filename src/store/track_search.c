/* Lists of tracks. A page of common matches is found soonest by reading in the order asked for, and
 * one of rare matches through the index on the music or on the words. Which applies is not known,
 * so the first is tried on a bounded number of tracks. For the rest, the other indexes are asked
 * how many tracks they would offer. */
#include "base/error.h"
#include "store/pool.h"
#include "store/track_columns.h"
#include "store/track_cursor.h"
#include "store/track_query.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* For each track that is wanted: how few an index must offer to be taken at once, how many of each
 * kind are read in order as a trial, and how many an index may then offer to be sorted. Where it
 * offers more, matches are common enough to be read in order. */
enum { RARE_ROWS = 60, FIRST_ROWS = 160, SORTED_ROWS = 1000, TRIALS = 4 };

/* What a track that is found by a word costs, in rows of an index. */
enum { ROWS_PER_LOOKUP = 4 };

/* A set of a word's tracks must fit in PostgreSQL's default work_mem. */
enum { MAX_LISTED_ROWS = 60000, MAX_LISTED_WORDS = 4 };

typedef struct {
    transaction *tx;
    track_query query;
    track_position *found; /* in order; with room for twice `wanted` */
    size_t count, wanted;  /* one more than a page, to tell whether there is another */
    bool planned;
    track_plan plan;
    store_track_page *page;
} track_search;

static bool run_built(const track_search *search, const sql_builder *sql,
                      bool (*on_row)(void *, const sql_value *, size_t, clavis_error *),
                      void *context)
{
    return RUN(search->tx, sql->text, sql->values, sql->value_count, on_row, context);
}

static bool is_text(const char *wanted, const sql_value *value)
{
    return !wanted || !strcmp(wanted, value->bytes);
}

static bool take_kind(void *context, const sql_value *row, size_t columns, clavis_error *error)
{
    enum { KIND, SIZE, STATE, METHOD, ANALYZER, DEFAULT_OPTIONS, CORRECTED };
    (void)columns;
    track_query *query = context;
    const store_track_filter *filter = query->filter;
    const store_filter *common = &filter->common;
    const store_status state = track_state_named(row[STATE].bytes);
    const bool outdated = filter->by_outdated && *row[METHOD].bytes &&
                          filter->is_outdated(row[METHOD].bytes, row[ANALYZER].bytes);
    if ((common->status && state != common->status &&
         !(state == STORE_QUEUED && common->status == STORE_RUNNING)) ||
        !is_text(common->method, row + METHOD) || !is_text(common->analyzer, row + ANALYZER) ||
        (common->by_options && row[DEFAULT_OPTIONS].integer != common->default_options) ||
        (filter->by_corrected && row[CORRECTED].integer != filter->corrected) ||
        (filter->by_outdated && outdated != filter->outdated))
        return true;
    const bool has_music = *row[METHOD].bytes || row[CORRECTED].integer;
    if (!has_music && (track_query_is_musical(query) || common->by_contained_key))
        return true;
    track_kind *kind = array_push(&query->kinds);
    if (kind)
        *kind = (track_kind){row[KIND].integer, row[SIZE].integer, state, false};
    return kind || fail_out_of_memory(error);
}

/* Negative if `first` comes first in the search's direction. */
static int compare(const void *first, const void *second, void *search)
{
    const track_position *a = first, *b = second;
    int sign = strcmp(a->id, b->id);
    if (sign == 0)
        sign = (a->number > b->number) - (a->number < b->number);
    if (sign == 0)
        sign = (a->serial > b->serial) - (a->serial < b->serial);
    return ((track_search *)search)->query.filter->descending ? -sign : sign;
}

static bool keep_position(void *position, const sql_value *row, size_t columns, clavis_error *error)
{
    (void)columns, (void)error;
    track_position *kept = position;
    kept->number = row[0].type == SQL_REAL ? row[0].real : (double)row[0].integer;
    kept->serial = row[1].integer;
    snprintf(kept->id, sizeof kept->id, "%s", row[0].bytes ? row[0].bytes : "");
    return true;
}

static bool take_position(void *context, const sql_value *row, size_t columns, clavis_error *error)
{
    track_search *search = context;
    return keep_position(search->found + search->count++, row, columns, error);
}

/* False if nothing is left of `span`. */
static bool narrow(track_search *search, track_span *span, const track_span *within)
{
    if (compare(&within->from, &span->from, search) > 0)
        span->from = within->from;
    if (compare(&within->to, &span->to, search) < 0)
        span->to = within->to;
    return compare(&span->from, &span->to, search) < 0;
}

/* Merges matches into those found. Once there are enough, only better ones are looked for. */
static bool add_matches(track_search *search, track_plan plan, const track_kind *kind,
                        track_span span)
{
    if (search->count == search->wanted &&
        !narrow(search, &span, &(track_span){span.from, search->found[search->count - 1]}))
        return true;
    sql_builder sql = {0};
    track_query_select(&sql, &search->query, plan, kind, &span, search->wanted);
    if (!run_built(search, &sql, take_position, search))
        return false;
    qsort_r(search->found, search->count, sizeof *search->found, compare, search);
    search->count = search->count < search->wanted ? search->count : search->wanted;
    return true;
}

static track_span span_of_values(const track_search *search, double least, double most)
{
    const track_position below = {.number = least}, above = {.number = most, .serial = INT64_MAX};
    return search->query.filter->descending ? (track_span){above, below}
                                            : (track_span){below, above};
}

/* In the order of keys, those that were not asked for are skipped. */
static bool read_kind(track_search *search, const track_kind *kind, const track_span *span)
{
    const store_track_filter *filter = search->query.filter;
    if (filter->order != STORE_BY_KEY || !filter->common.by_key)
        return add_matches(search, IN_ORDER, kind, *span);
    const uint32_t wanted = track_camelot_set(filter->common.keys);
    for (int step = 0; step < CLAVIS_KEYS; step++) {
        const int camelot = filter->descending ? CLAVIS_KEYS - 1 - step : step;
        track_span part = span_of_values(search, camelot, camelot);
        if (wanted >> camelot & 1 && narrow(search, &part, span) &&
            !add_matches(search, IN_ORDER, kind, part))
            return false;
    }
    return true;
}

static bool read_in_order(track_search *search, const track_span *span)
{
    track_kind *kinds = search->query.kinds.items;
    for (size_t i = 0; i < search->query.kinds.count; i++) {
        const size_t before = search->count;
        if (!read_kind(search, kinds + i, span))
            return false;
        kinds[i].has_matched |= search->count > before;
    }
    return true;
}

/* Shortens `span` until it has few tracks of any kind. */
static bool shorten(track_search *search, track_span *span)
{
    const track_kind *kinds = search->query.kinds.items;
    const size_t rows = FIRST_ROWS * search->wanted;
    for (size_t i = 0; i < search->query.kinds.count && kinds[i].size > (int64_t)rows; i++) {
        sql_builder sql = {0};
        track_position end = span->to;
        track_query_select_at(&sql, &search->query, kinds + i, span, rows);
        if (!run_built(search, &sql, keep_position, &end))
            return false;
        span->to = end;
    }
    return true;
}

/* Finds the rarest word and its tracks, up to `limit`, and marks the words to be fetched as sets.
 */
static bool count_words(track_search *search, int64_t limit, int64_t *fewest)
{
    track_query *query = &search->query;
    int64_t rows[STORE_MAX_WORDS];
    *fewest = limit;
    for (size_t i = 0; i < query->words.count; i++) {
        sql_builder sql = {0};
        track_query_count_by_word(&sql, query, i, limit);
        if (!run_built(search, &sql, sql_keep_integer, rows + i))
            return false;
        if (rows[i] < *fewest) {
            *fewest = rows[i];
            query->rarest_word = i;
        }
        if (ROWS_PER_LOOKUP * *fewest < limit)
            limit = ROWS_PER_LOOKUP * *fewest + 1;
    }
    for (size_t i = 0, listed = 0; i < query->words.count; i++) {
        query->forms[i].is_listed =
            rows[i] < limit && rows[i] < MAX_LISTED_ROWS && listed < MAX_LISTED_WORDS;
        listed += query->forms[i].is_listed;
    }
    return true;
}

/* Takes the plan if it offers fewer tracks than `limit`. */
static bool try_plan(track_search *search, track_plan plan, int64_t limit)
{
    sql_builder sql = {0};
    int64_t rows = 0;
    track_query_count_offer(&sql, &search->query, plan, limit);
    if (!run_built(search, &sql, sql_keep_integer, &rows))
        return false;
    if (rows < limit)
        search->plan = plan;
    return true;
}

static int compare_kinds(const void *first, const void *second)
{
    const track_kind *a = first, *b = second;
    return a->has_matched != b->has_matched ? b->has_matched - a->has_matched
                                            : (a->size < b->size) - (a->size > b->size);
}

/* A very rare word or tempo needs no trial. */
static bool look_for_rare(track_search *search)
{
    const track_query *query = &search->query;
    const int64_t few = RARE_ROWS * (int64_t)search->wanted;
    int64_t by_word = 0;
    if (!count_words(search, ROWS_PER_LOOKUP * few, &by_word))
        return false;
    if (by_word < few)
        search->plan = BY_WORD;
    else if (query->filter->common.by_bpm && !try_plan(search, BY_TEMPO, few))
        return false;
    search->planned = search->plan != IN_ORDER;
    return true;
}

/* For the rest, after a trial of reading in order that did not fill the page. */
static bool choose_plan(track_search *search)
{
    track_query *query = &search->query;
    const int64_t limit = SORTED_ROWS * (int64_t)search->wanted;
    int64_t by_word = 0;
    /* Matches in one kind set a bound to the reading of the others. */
    qsort(query->kinds.items, query->kinds.count, sizeof(track_kind), compare_kinds);
    if (!count_words(search, 2 * limit, &by_word))
        return false;
    /* The signature spares most look-ups where there is a second word. */
    const int64_t word_cost = by_word * (query->words.count > 1 ? 1 : ROWS_PER_LOOKUP);
    if (query->words.count > 0 && word_cost < 3 * limit && by_word < 2 * limit)
        search->plan = BY_WORD;
    return !track_query_is_musical(query) ||
           try_plan(search, BY_MUSIC,
                    search->plan == BY_WORD && word_cost < limit ? word_cost : limit);
}

static bool search_span(track_search *search, track_span span)
{
    if (!search->planned && !look_for_rare(search))
        return false;
    while (!search->planned) {
        const size_t before = search->count;
        track_span first = span;
        if (!shorten(search, &first) || !read_in_order(search, &first))
            return false;
        if (search->count == search->wanted || compare(&first.to, &span.to, search) == 0)
            return true;
        span.from = first.to; /* which is a track, and has not been looked at */
        span.from.serial += search->query.filter->descending ? 1 : -1;
        /* The trial goes on while it gets a good share of the page each time. */
        search->planned = TRIALS * (search->count - before) < search->wanted;
        if (search->planned && !choose_plan(search))
            return false;
    }
    return search->plan == IN_ORDER ? read_in_order(search, &span)
                                    : add_matches(search, search->plan, NULL, span);
}

/* The tracks that have the order's value, and then, unless a filter rules them out, the others. */
static size_t find_spans(const track_search *search, track_span spans[2])
{
    const store_track_filter *filter = search->query.filter;
    const store_filter *common = &filter->common;
    const bool needs_key = common->by_key || common->by_confidence;
    spans[1] = span_of_values(search, -1, -1);
    switch (filter->order) {
    case STORE_BY_BPM:
        spans[0] = span_of_values(search, fmax(common->by_bpm ? common->bpm_min : 0, FLT_MIN),
                                  common->by_bpm ? common->bpm_max : INFINITY);
        spans[1] = span_of_values(search, 0, 0);
        return common->by_bpm ? 1 : 2;
    case STORE_BY_CONFIDENCE:
        spans[0] = common->by_confidence
                       ? span_of_values(search, common->min_confidence, filter->max_confidence)
                       : span_of_values(search, 0, 1);
        return needs_key ? 1 : 2;
    case STORE_BY_KEY:
        spans[0] = span_of_values(search, 0, CLAVIS_KEYS - 1);
        return needs_key ? 1 : 2;
    case STORE_BY_UPDATE:
        spans[0] = span_of_values(search, 0, TRACK_CURSOR_MAX_NUMBER);
        return 1;
    default:
        spans[0] = span_of_values(search, 0, 0);
        char *last = filter->descending ? spans[0].from.id : spans[0].to.id;
        for (size_t at = 0; at < STORE_MAX_TRACK_ID; at += 4)
            memcpy(last + at, "\U0010FFFF", 5);
        return 1;
    }
}

static bool find_matches(track_search *search, const track_position *cursor)
{
    track_span spans[2];
    const size_t count = find_spans(search, spans);
    const bool past_values = cursor && count == 2 && cursor->number == spans[1].from.number;
    for (size_t i = past_values; i < count && search->count < search->wanted; i++) {
        /* Those without the value follow in either direction, so they are merged apart. */
        track_search part = *search;
        part.found += search->count;
        part.wanted -= search->count;
        part.count = 0;
        const track_span rest = {cursor && i == past_values ? *cursor : spans[i].from, spans[i].to};
        if (narrow(search, spans + i, &rest) && !search_span(&part, spans[i]))
            return false;
        search->count += part.count;
        if (part.plan != IN_ORDER) {
            search->query = part.query;
            search->plan = part.plan;
            search->planned = true;
        }
    }
    return true;
}

static bool fill_page(track_search *search)
{
    const store_track_filter *filter = search->query.filter;
    const bool more = search->count == search->wanted;
    strbuf serials = {0};
    strbuf_add(&serials, "[");
    for (size_t i = 0; i < search->count - more; i++)
        strbuf_format(&serials, "%s%" PRId64, i > 0 ? "," : "", search->found[i].serial);
    strbuf_add(&serials, "]");
    if (more)
        search->page->next = track_cursor_write(filter, search->found + search->count - 2);
    const bool filled =
        serials.failed || (more && !search->page->next)
            ? fail_out_of_memory(search->tx->error)
            : RUN(search->tx,
                  SELECT_TRACKS("t.id", "t.version",
                                SQL_ITEMS("$1") " [CROSS] JOIN tracks t ON t.serial ="
                                                " CAST(item.value AS BIGINT)") "ORDER BY item.key",
                  SQL_VALUES(sql_text(serials.bytes)), track_columns_add_to_page, search->page);
    free(serials.bytes);
    return filled;
}

static bool count_matches(track_search *search)
{
    const track_kind *kinds = search->query.kinds.items;
    int64_t tracks = 0;
    for (size_t i = 0; i < search->query.kinds.count; i++)
        tracks += kinds[i].size;
    search->page->total = tracks;
    if (track_query_is_by_kind_alone(&search->query))
        return true;
    if (search->plan == IN_ORDER) {
        int64_t by_word = 0;
        const track_query *query = &search->query;
        search->plan = query->words.count > 0 ? BY_WORD : BY_MUSIC;
        if (query->words.count > 0 &&
            (!count_words(search, tracks + 1, &by_word) ||
             (track_query_is_musical(query) && !try_plan(search, BY_MUSIC, by_word))))
            return false;
    }
    sql_builder sql = {0};
    track_query_count(&sql, &search->query, search->plan);
    return run_built(search, &sql, sql_keep_integer, &search->page->total);
}

static bool search_tracks(transaction *tx, void *context)
{
    track_search *search = context;
    const store_track_filter *filter = search->query.filter;
    track_position cursor;
    search->tx = tx;
    if ((filter->cursor && !track_cursor_read(filter, &cursor, tx->error)) ||
        !RUN(tx,
             "SELECT kind, size, state, method, analyzer, default_options, corrected"
             " FROM track_kinds WHERE size > 0 ORDER BY size DESC",
             .on_row = take_kind, .context = &search->query))
        return false;
    if (filter->words && search->query.words.count == 0)
        return true;
    search->plan = filter->ids                              ? BY_ID
                   : filter->common.sha256                  ? BY_HASH
                   : filter->common.status == STORE_RUNNING ? BY_RUNNING
                                                            : IN_ORDER;
    search->planned = search->plan != IN_ORDER || track_query_is_by_kind_alone(&search->query);
    return search->query.kinds.count == 0 ||
           (find_matches(search, filter->cursor ? &cursor : NULL) && fill_page(search) &&
            (!filter->counted || count_matches(search)));
}

static bool read_words(track_query *query, clavis_error *error)
{
    if (query->filter->words && !words_add_text(&query->words, query->filter->words))
        return fail_out_of_memory(error);
    words_sort(&query->words);
    if (query->words.count > STORE_MAX_WORDS)
        return fail(error, "bad_option", "q has %zu different words, and may have %d",
                    query->words.count, STORE_MAX_WORDS);
    track_query_prepare_words(query);
    return true;
}

bool store_list_tracks(store *db, const store_track_filter *filter, store_track_page *page,
                       clavis_error *error)
{
    const size_t limit = filter->common.limit;
    *page = (store_track_page){.items = calloc(limit, sizeof(store_track *))};
    track_search search = {
        .query = {filter, .kinds.item_size = sizeof(track_kind), .words.item_size = sizeof(word)},
        .found = malloc(2 * (limit + 1) * sizeof(track_position)),
        .wanted = limit + 1,
        .page = page};
    const bool done = page->items && search.found
                          ? read_words(&search.query, error) &&
                                store_read_snapshot(db, search_tracks, &search, error)
                          : fail_out_of_memory(error);
    if (!done)
        store_track_page_free(page);
    free(search.found);
    free(search.query.kinds.items);
    free(search.query.words.items);
    return done;
}
