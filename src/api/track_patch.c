/* PATCH /v1/tracks/{id}: a JSON merge patch (RFC 7396) */
#include "api/json_body.h"
#include "api/resources.h"
#include "api/track.h"
#include "base/error.h"
#include "http/problem.h"
#include "report/values.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_BPM = 1, MAX_BPM = 1000 };

typedef struct {
    const request *req;
    json_t *patch;
    char *metadata; /* as patched */
} patch_task;

/* Adds the objects within that have to be merged in their turn to `queue`. */
static bool merge_members(json_t *target, json_t *patch, json_t *queue)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (patch, name, value) {
        if (json_is_null(value)) {
            json_object_del(target, name);
        } else if (!json_is_object(value)) {
            if (json_object_set(target, name, value) != 0)
                return false;
        } else if ((!json_is_object(json_object_get(target, name)) &&
                    json_object_set_new(target, name, json_object()) != 0) ||
                   json_array_append_new(queue,
                                         json_pack("[OO]", json_object_get(target, name), value))) {
            return false;
        }
    }
    return true;
}

static bool merge(json_t *target, json_t *patch)
{
    json_t *queue = json_pack("[[OO]]", target, patch);
    bool merged = queue;
    for (size_t i = 0; merged && i < json_array_size(queue); i++) {
        const json_t *pair = json_array_get(queue, i);
        merged = merge_members(json_array_get(pair, 0), json_array_get(pair, 1), queue);
    }
    json_decref(queue);
    return merged;
}

static bool patch_metadata(patch_task *task, json_t *patch, store_track_edit *track,
                           clavis_error *error)
{
    if (json_is_null(patch)) {
        track->metadata = "{}";
        return true;
    }
    if (!json_is_object(patch))
        return fail(error, "bad_request", "metadata must be an object, or null to empty it");
    json_t *metadata = json_loads(track->metadata, 0, NULL);
    track->metadata = task->metadata = merge(metadata, patch) ? exact_json_text(metadata) : NULL;
    json_decref(metadata);
    return task->metadata ? store_check_metadata(task->metadata, error) : fail_out_of_memory(error);
}

static bool correct_key(const json_t *value, clavis_key *key, clavis_error *error)
{
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    *key = clavis_key_parse(text);
    return *key != CLAVIS_NO_KEY || json_is_null(value) ||
           fail(error, "bad_request",
                "correction.key must be null or a key such as F# minor, f#m or 11A, not \"%.80s\"",
                text);
}

static bool correct_bpm(const json_t *value, double *bpm, clavis_error *error)
{
    *bpm = json_number_value(value);
    return (*bpm >= MIN_BPM && *bpm <= MAX_BPM) || json_is_null(value) ||
           fail(error, "bad_request", "correction.bpm must be null or a number from %d to %d",
                MIN_BPM, MAX_BPM);
}

static bool patch_correction(json_t *patch, store_correction *correction, clavis_error *error)
{
    const char *name = NULL;
    json_t *value = NULL;
    if (json_is_null(patch))
        *correction = (store_correction){CLAVIS_NO_KEY, 0};
    else if (!json_is_object(patch))
        return fail(error, "bad_request", "correction must be an object, or null to withdraw it");
    json_object_foreach (patch, name, value) {
        if (strcmp(name, "key") != 0 && strcmp(name, "bpm") != 0)
            return fail(error, "bad_request", "a correction has key and bpm, not \"%.80s\"", name);
        if (strcmp(name, "key") == 0 ? !correct_key(value, &correction->key, error)
                                     : !correct_bpm(value, &correction->bpm, error))
            return false;
    }
    return true;
}

static bool apply_patch(void *context, store_track_edit *track, clavis_error *error)
{
    patch_task *task = context;
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (task->patch, name, value) {
        if (strcmp(name, "metadata") != 0 && strcmp(name, "correction") != 0)
            return fail(error, "bad_request",
                        "a patch may change metadata and correction, not \"%.80s\"", name);
        if (strcmp(name, "metadata") == 0 ? !patch_metadata(task, value, track, error)
                                          : !patch_correction(value, &track->correction, error))
            return false;
    }
    /* Last, since a precondition counts only for a request that would succeed (RFC 9110). */
    return track_check_if_match(task->req, track->version, error);
}

static void patch_track(request *req)
{
    clavis_error error;
    patch_task task = {req, json_body_parse(req, &error), NULL};
    store_track *track =
        task.patch ? store_edit_track(req->jobs->db, req->item, apply_patch, &task, &error) : NULL;
    if (track)
        track_reply(req, track);
    else
        reply_problem(req, &error);
    free(track);
    free(task.metadata);
    json_decref(task.patch);
}

void track_patch_begin(request *req)
{
    if (track_accept_id(req))
        json_body_read(req, RUN_IN_POOL, patch_track);
}
