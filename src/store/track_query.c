#include "store/track_query.h"

#include "store/track_columns.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Each has the index tracks_by_COLUMN. */
static const char *const COLUMNS[] = {[STORE_BY_UPDATE] = "version",
                                      [STORE_BY_BPM] = "bpm",
                                      [STORE_BY_CONFIDENCE] = "confidence",
                                      [STORE_BY_KEY] = "camelot",
                                      [STORE_BY_ID] = "id"};

/* A track that waits for a job is stored as queued, whether or not that runs. */
#define WITH_RUNNING_JOB                                                                           \
    "SELECT serial FROM jobs [CROSS] JOIN tracks ON pending = seq WHERE token <> 0"

void track_query_prepare_words(track_query *query)
{
    for (size_t i = 0; i < query->words.count; i++) {
        const word *one = (const word *)query->words.items + i;
        const bool whole = one->characters < WORD_PREFIX_CHARACTERS;
        snprintf(query->forms[i].end, sizeof query->forms[i].end, "%s%s", one->text,
                 whole ? " " : "\U0010FFFF");
        snprintf(query->forms[i].quoted, sizeof query->forms[i].quoted, "\"%s%s", one->text,
                 whole ? "\"" : "");
    }
}

bool track_query_is_musical(const track_query *query)
{
    const store_filter *common = &query->filter->common;
    return common->by_key || common->by_bpm || common->by_confidence;
}

bool track_query_is_by_kind_alone(const track_query *query)
{
    const store_filter *common = &query->filter->common;
    return !track_query_is_musical(query) && !common->by_contained_key && !common->sha256 &&
           !query->filter->ids && query->words.count == 0 && common->status != STORE_QUEUED &&
           common->status != STORE_RUNNING;
}

/* Those in `state`, or all for 0. */
static void add_kinds(sql_builder *sql, const track_query *query, store_status state)
{
    const track_kind *kinds = query->kinds.items;
    sql_add(sql, " t.kind IN (0");
    for (size_t i = 0; i < query->kinds.count; i++)
        if (!state || kinds[i].state == state)
            sql_add(sql, ",%" PRId64, kinds[i].kind);
    sql_add(sql, ")");
}

/* A track without a tempo has 0 for one. */
static void add_tempo_range(sql_builder *sql, const store_filter *common)
{
    sql_add_value(sql, " AND t.bpm >=", sql_real(fmax(common->bpm_min, FLT_MIN)));
    sql_add_value(sql, " AND t.bpm <=", sql_real(common->bpm_max));
}

static void add_ranges(sql_builder *sql, const store_track_filter *filter)
{
    if (filter->common.by_bpm)
        add_tempo_range(sql, &filter->common);
    if (filter->common.by_confidence) {
        sql_add_value(sql, " AND t.confidence >=", sql_real(filter->common.min_confidence));
        sql_add_value(sql, " AND t.confidence <=", sql_real(filter->max_confidence));
    }
}

/* Names every value of the index's leading columns, so that it can be searched by the next. */
static void add_by_music(sql_builder *sql, const track_query *query)
{
    const store_track_filter *filter = query->filter;
    const store_filter *common = &filter->common;
    const int least = common->by_confidence ? track_grade(common->min_confidence) : 0;
    const int most = common->by_confidence ? track_grade(filter->max_confidence) : TRACK_GRADES - 1;
    sql_add(sql, " FROM tracks t [INDEXED BY tracks_by_music] WHERE");
    add_kinds(sql, query, 0);
    if (common->by_key)
        sql_add_set(sql, "t.camelot", track_camelot_set(common->keys), 0);
    else if (common->by_bpm || common->by_confidence)
        sql_add_set(sql, "t.camelot", (2U << CLAVIS_KEYS) - 1, -1);
    if (common->by_bpm)
        sql_add_set(sql, "t.grade", ((2U << most) - 1) >> least << least, 0);
    else if (common->by_confidence)
        sql_add(sql, " AND t.grade BETWEEN %d AND %d", least, most);
    add_ranges(sql, filter);
}

static void add_word_range(sql_builder *sql, const track_query *query, size_t index)
{
    sql_add_value(sql, " FROM track_words WHERE word >=",
                  sql_text(((const word *)query->words.items)[index].text));
    sql_add_value(sql, " AND word <", sql_text(query->forms[index].end));
}

static void add_signature(sql_builder *sql, const track_query *query, const char *column)
{
    sql_add(sql, " AND (~%s", column);
    sql_add_value(sql, " &", sql_integer(words_signature(&query->words)));
    sql_add(sql, ") = 0");
}

static void add_listed_word(sql_builder *sql, const track_query *query, size_t index,
                            const char *serial)
{
    sql_add(sql, " AND %s IN (SELECT serial", serial);
    add_word_range(sql, query, index);
    add_signature(sql, query, "signature");
    sql_add(sql, ")");
}

static void add_by_word(sql_builder *sql, const track_query *query)
{
    sql_add(sql, " FROM (SELECT serial");
    add_word_range(sql, query, query->rarest_word);
    add_signature(sql, query, "signature");
    sql_add(sql, " AND CASE WHEN true");
    for (size_t i = 0; i < query->words.count; i++)
        if (i != query->rarest_word && query->forms[i].is_listed)
            add_listed_word(sql, query, i, "serial");
    sql_add(
        sql,
        " THEN true END GROUP BY serial) found [CROSS] JOIN tracks t ON t.serial = found.serial");
}

static void add_ids(sql_builder *sql, const char *ids)
{
    sql_add_value(sql, " {json_array_elements_text(CAST(}[json_each(]", sql_text(ids));
    sql_add(sql, "{ AS json)})");
}

static void add_hash(sql_builder *sql, const char *sha256)
{
    sql_add_value(sql, " (SELECT seq FROM analyses WHERE sha256 =", sql_text(sha256));
    sql_add(sql, ")");
}

/* FROM, and the start of WHERE. */
static void add_source(sql_builder *sql, const track_query *query, track_plan plan)
{
    if (plan == BY_MUSIC) {
        add_by_music(sql, query);
        return;
    }
    if (plan == BY_TEMPO) {
        sql_add(sql, " FROM tracks t [INDEXED BY tracks_by_bpm] WHERE");
        add_kinds(sql, query, 0);
        add_tempo_range(sql, &query->filter->common);
        return;
    }
    if (plan == BY_WORD) {
        add_by_word(sql, query);
    } else if (plan == BY_ID) {
        sql_add(sql, " FROM (SELECT DISTINCT value FROM");
        add_ids(sql, query->filter->ids);
        sql_add(sql, ") found [CROSS] JOIN tracks t ON t.id = found.value");
    } else if (plan == BY_HASH) {
        sql_add(sql, " FROM");
        add_hash(sql, query->filter->common.sha256);
        sql_add(sql, " found [CROSS] JOIN tracks t ON t.analysis = found.seq");
    } else {
        sql_add(sql, " FROM (" WITH_RUNNING_JOB " UNION ALL SELECT serial FROM tracks t WHERE");
        add_kinds(sql, query, STORE_RUNNING);
        sql_add(sql, ") found [CROSS] JOIN tracks t ON t.serial = found.serial");
    }
    sql_add(sql, " WHERE CASE WHEN");
    add_kinds(sql, query, 0);
    sql_add(sql, " THEN true END");
}

/* A search in order has a statement for each kind, and each would fetch the set anew. */
static bool uses_set(const track_query *query, track_plan plan, size_t index)
{
    return query->forms[index].is_listed && plan != IN_ORDER;
}

/* The words that the plan has not found already. */
static void add_words(sql_builder *sql, const track_query *query, track_plan plan)
{
    bool looks_up = false;
    if (query->words.count > 0)
        add_signature(sql, query, "t.signature");
    for (size_t i = 0; i < query->words.count; i++)
        if (!uses_set(query, plan, i))
            looks_up |= plan != BY_WORD || i != query->rarest_word;
        else if (plan != BY_WORD)
            add_listed_word(sql, query, i, "t.serial");
    if (!looks_up)
        return;
    sql_add(sql, " AND (SELECT true");
    for (size_t i = 0; i < query->words.count; i++) {
        if (uses_set(query, plan, i))
            continue;
        sql_add_value(sql, " AND {strpos}[instr](words,", sql_text(query->forms[i].quoted));
        sql_add(sql, ") > 0");
    }
    sql_add(sql, " FROM track_details WHERE serial = t.serial)");
}

/* What is tested of each track that a plan finds; the dearest last. Within CASE, no planner takes
 * a condition for a way to find tracks, or for one that few meet. */
static void add_tests(sql_builder *sql, const track_query *query, track_plan plan)
{
    const store_track_filter *filter = query->filter;
    const store_filter *common = &filter->common;
    sql_add(sql, " AND CASE WHEN true");
    if (common->by_key && plan != BY_MUSIC) {
        sql_add_value(sql, " AND (", sql_integer(2 * (int64_t)track_camelot_set(common->keys)));
        sql_add(sql, " >> CAST(t.camelot + 1 AS INTEGER)) & 1 = 1");
    }
    if (plan != BY_MUSIC)
        add_ranges(sql, filter);
    if (common->by_contained_key)
        sql_add(sql, " AND (t.segment_keys & %u) <> 0", 1U << common->contained_key);
    if (common->sha256 && plan != BY_HASH) {
        sql_add(sql, " AND t.analysis IN");
        add_hash(sql, common->sha256);
    }
    if (common->status == STORE_QUEUED)
        sql_add(sql, " AND t.serial NOT IN (" WITH_RUNNING_JOB ")");
    if (common->status == STORE_RUNNING && plan != BY_RUNNING) {
        sql_add(sql, " AND (t.serial IN (" WITH_RUNNING_JOB ") OR");
        add_kinds(sql, query, STORE_RUNNING);
        sql_add(sql, ")");
    }
    add_words(sql, query, plan);
    sql_add(sql, " THEN true END");
}

static void add_bound(sql_builder *sql, store_track_order order, const char *value,
                      const char *relation, const track_position *bound)
{
    sql_add(sql, " AND (%s, t.serial) %s", value, relation);
    if (order == STORE_BY_ID)
        sql_add_value(sql, " (", sql_text(bound->id));
    else if (order == STORE_BY_UPDATE || order == STORE_BY_KEY)
        sql_add_value(sql, " (", sql_integer((int64_t)bound->number));
    else
        sql_add_value(sql, " (", sql_real(bound->number));
    sql_add_value(sql, ",", sql_integer(bound->serial));
    sql_add(sql, ")");
}

static void select_span(sql_builder *sql, const track_query *query, track_plan plan,
                        const track_kind *kind, const track_span *span)
{
    const store_track_order order = query->filter->order;
    const bool descending = query->filter->descending;
    /* An operation that changes nothing keeps the planners from the order's index. */
    char value[32];
    snprintf(value, sizeof value, "t.%s%s", COLUMNS[order],
             plan == IN_ORDER       ? ""
             : order == STORE_BY_ID ? " || ''"
                                    : " + 0");
    sql_add(sql, "SELECT %s, t.serial", value);
    if (plan == IN_ORDER) {
        sql_add(sql, " FROM tracks t [INDEXED BY tracks_by_%s]", COLUMNS[order]);
        sql_add_value(sql, " WHERE t.kind =", sql_integer(kind->kind));
    } else {
        add_source(sql, query, plan);
    }
    add_bound(sql, order, value, descending ? "<" : ">", &span->from);
    add_bound(sql, order, value, descending ? ">" : "<", &span->to);
}

static void add_order(sql_builder *sql, const track_query *query, size_t limit)
{
    const char *direction = query->filter->descending ? "DESC" : "ASC";
    sql_add(sql, " ORDER BY 1 %s, 2 %s", direction, direction);
    sql_add_value(sql, " LIMIT", sql_integer((int64_t)limit));
}

void track_query_select(sql_builder *sql, const track_query *query, track_plan plan,
                        const track_kind *kind, const track_span *span, size_t limit)
{
    select_span(sql, query, plan, kind, span);
    add_tests(sql, query, plan);
    add_order(sql, query, limit);
}

void track_query_select_at(sql_builder *sql, const track_query *query, const track_kind *kind,
                           const track_span *span, size_t offset)
{
    select_span(sql, query, IN_ORDER, kind, span);
    add_order(sql, query, 1);
    sql_add(sql, " OFFSET %zu", offset);
}

void track_query_count(sql_builder *sql, const track_query *query, track_plan plan)
{
    sql_add(sql, "SELECT count(*)");
    add_source(sql, query, plan);
    add_tests(sql, query, plan);
}

static void end_count(sql_builder *sql, int64_t limit)
{
    sql_add_value(sql, " LIMIT", sql_integer(limit));
    sql_add(sql, ") found");
}

void track_query_count_offer(sql_builder *sql, const track_query *query, track_plan plan,
                             int64_t limit)
{
    sql_add(sql, "SELECT count(*) FROM (SELECT 1");
    add_source(sql, query, plan);
    end_count(sql, limit);
}

void track_query_count_by_word(sql_builder *sql, const track_query *query, size_t index,
                               int64_t limit)
{
    sql_add(sql, "SELECT count(*) FROM (SELECT 1");
    add_word_range(sql, query, index);
    end_count(sql, limit);
}
