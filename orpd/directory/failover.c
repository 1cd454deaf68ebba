#include "orpd/directory/failover.h"

#include "orpd/directory/pool.h"
#include "orpd/directory/probe.h"
#include "orpd/directory/servers.h"

bool server_cannot_serve(const connection *link, int code, orp_error *error)
{
    if (code >= 0 && code != LDAP_BUSY && code != LDAP_UNAVAILABLE) {
        return false;
    }
    orp_error_set(error, ORP_DIRECTORY_UNAVAILABLE, "%s: %s", connection_uri(link),
                  ldap_err2string(code));
    return true;
}

typedef struct {
    connection_purpose purpose;
    exchange *run;
    void *context;
} errand;

static exchange_outcome run_on(directory *view, connection *link, const errand *job,
                               orp_deadline deadline, orp_error *error)
{
    const exchange_outcome outcome = job->run(link, deadline, job->context, error);
    if (outcome != EXCHANGE_DONE) {
        connection_close(&link);
        return outcome;
    }
    view->own_address = link->own_address;
    pool_return(link);
    return outcome;
}

static exchange_outcome run_at(directory *view, size_t server, const errand *job,
                               orp_deadline deadline, orp_error *error)
{
    exchange_outcome outcome = EXCHANGE_BROKEN;
    connection *link = pool_take(view->settings, server, job->purpose);
    if (link != NULL) {
        outcome = run_on(view, link, job, deadline, error);
    }
    /* A warm connection that breaks at once was dropped while idle. That is no dead server. */
    if (link == NULL || (outcome == EXCHANGE_BROKEN && !orp_deadline_passed(deadline))) {
        link = connection_open(view->settings, server, job->purpose, deadline, error);
        outcome = link != NULL ? run_on(view, link, job, deadline, error) : EXCHANGE_BROKEN;
    }
    return outcome;
}

bool failover_bypass(const settings *with, size_t server, exchange *run, void *context,
                     orp_error *error)
{
    const errand job = {FOR_THE_HOST, run, context};
    directory view = {.settings = with};
    return run_at(&view, server, &job, orp_deadline_in(SERVER_PATIENCE_MS), error) == EXCHANGE_DONE;
}

static exchange_outcome try_server(directory *view, size_t server, const errand *job,
                                   orp_deadline deadline, orp_error *error)
{
    const exchange_outcome outcome = run_at(view, server, job, deadline, error);
    if (outcome == EXCHANGE_DONE) {
        server_mark_used(view->settings, server);
    } else if (outcome != EXCHANGE_ABANDONED && error->reason == ORP_DIRECTORY_UNAVAILABLE) {
        server_mark_down(view->settings, server, error);
    }
    return outcome;
}

/* The last server of all gets what time is left. The others share it, and none waits long. */
static orp_deadline share_of(orp_deadline whole, size_t servers_left)
{
    if (servers_left == 1) {
        return whole;
    }
    const int64_t fair = orp_deadline_left(whole) / (int64_t)servers_left;
    return orp_deadline_in(fair < SERVER_PATIENCE_MS ? fair : SERVER_PATIENCE_MS);
}

static bool stay(directory *view, const errand *job, orp_error *error)
{
    const orp_deadline deadline = orp_deadline_in(DIRECTORY_PATIENCE_MS);
    return run_at(view, view->server, job, deadline, error) == EXCHANGE_DONE;
}

bool failover_anywhere(directory *view, exchange *run, void *context, orp_error *error)
{
    const errand job = {FOR_THE_HOST, run, context};
    if (view->stays) {
        return stay(view, &job, error);
    }
    const orp_deadline whole = orp_deadline_in(DIRECTORY_PATIENCE_MS);
    probe_first(view->settings);
    const server_order order = servers_in_order(view->settings);
    exchange_outcome outcome = EXCHANGE_BROKEN;
    for (size_t i = 0; i < order.count && outcome == EXCHANGE_BROKEN; i++) {
        const size_t server = order.indexes[i];
        outcome = try_server(view, server, &job, share_of(whole, order.count - i), error);
        if (outcome == EXCHANGE_DONE) {
            view->moved = view->moved || (view->has_read && view->server != server);
            view->has_read = true;
            view->server = server;
        }
    }
    return outcome == EXCHANGE_DONE;
}

bool failover_in_place(directory *view, connection_purpose purpose, exchange *run, void *context,
                       orp_error *error)
{
    const errand job = {purpose, run, context};
    if (view->stays) {
        return stay(view, &job, error);
    }
    probe_first(view->settings);
    const server_order order = servers_in_order(view->settings);
    const size_t server = order.indexes[0];
    if (view->moved || (view->has_read && view->server != server)) {
        return orp_fail(error, ORP_FAILED_OVER, "the host has moved to another directory server");
    }
    const bool has_spare = order.count > 1 && !server_is_down(view->settings, order.indexes[1]);
    const orp_deadline deadline =
        orp_deadline_in(has_spare ? SERVER_PATIENCE_MS : DIRECTORY_PATIENCE_MS);
    if (try_server(view, server, &job, deadline, error) == EXCHANGE_DONE) {
        return true;
    }
    if (has_spare) {
        error->reason = ORP_FAILED_OVER;
    }
    return false;
}
