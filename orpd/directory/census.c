#include "orpd/directory/census.h"

#include <pthread.h>

#include "libhost/progress.h"
#include "orpd/directory/failover.h"

typedef struct {
    const settings *settings;
    size_t server;
    census_answer *answer;
    pthread_t thread;
    bool has_thread;
} enquiry;

static exchange_outcome read_progress(const connection *link, orp_deadline deadline, void *context,
                                      orp_error *error)
{
    static const char *const wanted[] = {PROGRESS_ATTRIBUTE, NULL};
    census_answer *answer = context;
    const settings *with = link->settings;
    int id = 0;
    const int status = ldap_search_ext(link->ldap, with->host.suffix, LDAP_SCOPE_BASE, NULL,
                                       (char **)wanted, 0, NULL, NULL, NULL, LDAP_NO_LIMIT, &id);
    ORP_AUTO(message_free) LDAPMessage *found = NULL;
    ORP_AUTO(message_free) LDAPMessage *result = NULL;
    entry suffix;
    if (!connection_sent(link, status, error) ||
        !connection_await(link, id, deadline, &found, error)) {
        return EXCHANGE_BROKEN;
    }
    if (ldap_msgtype(found) != LDAP_RES_SEARCH_ENTRY) {
        orp_error_set(error, ORP_DIRECTORY_UNAVAILABLE,
                      "%s: it shows this host nothing: is the host revoked?", connection_uri(link));
        return EXCHANGE_LOST;
    }
    if (!entry_decode(&answer->arena, link->ldap, found, &suffix, error) ||
        !connection_await(link, id, deadline, &result, error)) {
        return EXCHANGE_BROKEN;
    }
    answer->progress = entry_list(&suffix, PROGRESS_ATTRIBUTE);
    return EXCHANGE_DONE;
}

static void *ask(void *argument)
{
    const enquiry *job = argument;
    census_answer *answer = job->answer;
    answer->answered =
        failover_bypass(job->settings, job->server, read_progress, answer, &answer->failure);
    return NULL;
}

void census_take(const settings *with, const census *earlier, census *result)
{
    enquiry jobs[MOST_SERVERS] = {0};
    for (size_t server = 0; server < with->servers.count; server++) {
        enquiry *job = &jobs[server];
        *job = (enquiry){.settings = with, .server = server, .answer = &result->servers[server]};
        *job->answer = (census_answer){0};
        if (earlier != NULL && !earlier->servers[server].answered) {
            job->answer->failure = earlier->servers[server].failure;
            continue;
        }
        job->has_thread = pthread_create(&job->thread, NULL, ask, job) == 0;
        if (!job->has_thread) {
            ask(job);
        }
    }
    for (size_t server = 0; server < with->servers.count; server++) {
        if (jobs[server].has_thread) {
            pthread_join(jobs[server].thread, NULL);
        }
    }
}

void census_copy(const census *original, census *copy)
{
    *copy = *original;
    for (size_t server = 0; server < MOST_SERVERS; server++) {
        copy->servers[server].arena = (orp_arena){0};
    }
}

void census_free(census *taken)
{
    for (size_t server = 0; server < MOST_SERVERS; server++) {
        orp_arena_free(&taken->servers[server].arena);
    }
}
