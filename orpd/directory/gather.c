/* The part of directory.h that asks several things at once. */
#include "orpd/directory/failover.h"
#include "orpd/directory/search.h"

typedef struct {
    const directory_query *queries;
    entry_set *results;
    size_t count;
    orp_arena *arena;
    search *searches;
} gathering;

static bool keep(void *context, entry *found, orp_error *error)
{
    (void)error;
    entry_set *result = context;
    result->items = orp_arena_grow(found->arena, result->items, result->count, sizeof *found);
    result->items[result->count++] = *found;
    return true;
}

static exchange_outcome run_all(const connection *link, orp_deadline deadline, void *context,
                                orp_error *error)
{
    const gathering *job = context;
    for (size_t i = 0; i < job->count; i++) {
        job->results[i] = (entry_set){0};
        job->searches[i] = (search){.query = &job->queries[i],
                                    .arena = job->arena,
                                    .visit = keep,
                                    .context = &job->results[i]};
        if (!search_send(link, &job->searches[i], error)) {
            return EXCHANGE_BROKEN;
        }
    }
    for (size_t i = 0; i < job->count; i++) {
        const exchange_outcome outcome = search_receive(link, deadline, &job->searches[i], error);
        /* Nobody has seen the entries yet, so half an answer can be asked for again. */
        if (outcome == EXCHANGE_LOST && !orp_deadline_passed(deadline)) {
            return EXCHANGE_BROKEN;
        }
        if (outcome != EXCHANGE_DONE) {
            return outcome;
        }
    }
    return EXCHANGE_DONE;
}

bool directory_gather(directory *view, const directory_query *queries, size_t count,
                      orp_arena *arena, entry_set *results, orp_error *error)
{
    gathering job = {queries, results, count, arena, orp_arena_alloc(arena, count, sizeof(search))};
    if (!failover_anywhere(view, run_all, &job, error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!search_is_whole(&job.searches[i], error)) {
            return false;
        }
    }
    return true;
}
