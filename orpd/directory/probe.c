#include "orpd/directory/probe.h"

#include <string.h>

#include "orpd/directory/failover.h"
#include "orpd/directory/servers.h"

/* A server that is in step still lags by the time that replication takes. */
enum {
    REPLICATION_GRACE_MS = 200
};

/* For each provider, the stamp of its latest change that the server has: TIME#COUNT#PROVIDER#MOD.
 */
static bool read_progress(const settings *with, size_t server, orp_arena *arena, orp_list *stamps)
{
    static const char *const wanted[] = {"contextCSN", NULL};
    const orp_deadline deadline = orp_deadline_in(SERVER_PATIENCE_MS);
    orp_error error;
    ORP_AUTO(connection_close)
    connection *link = connection_open(with, server, FOR_THE_HOST, deadline, &error);
    ORP_AUTO(message_free) LDAPMessage *message = NULL;
    int id = 0;
    entry suffix;
    if (link == NULL ||
        ldap_search_ext(link->ldap, with->host.suffix, LDAP_SCOPE_BASE, NULL, (char **)wanted, 0,
                        NULL, NULL, NULL, LDAP_NO_LIMIT, &id) != LDAP_SUCCESS ||
        !connection_await(link, id, deadline, &message, &error) ||
        ldap_msgtype(message) != LDAP_RES_SEARCH_ENTRY ||
        !entry_decode(arena, link->ldap, message, &suffix, &error)) {
        return false;
    }
    *stamps = entry_list(&suffix, wanted[0]);
    return true;
}

static const char *provider_of(orp_arena *arena, const char *stamp)
{
    const orp_list parts = orp_list_split(arena, stamp, "#");
    return parts.count > 2 ? parts.items[2] : "";
}

static bool covers(orp_arena *arena, const orp_list *stamps, const char *wanted)
{
    for (size_t i = 0; i < stamps->count; i++) {
        if (strcmp(provider_of(arena, stamps->items[i]), provider_of(arena, wanted)) == 0) {
            return strcmp(stamps->items[i], wanted) >= 0;
        }
    }
    return false;
}

static bool is_back(const settings *with, size_t server)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    orp_list own;
    if (!read_progress(with, server, &scratch, &own)) {
        return false;
    }
    const size_t stand_in = servers_in_order(with).indexes[0];
    orp_list needed;
    if (server_is_down(with, stand_in) || !read_progress(with, stand_in, &scratch, &needed)) {
        return true;
    }
    orp_sleep_until(orp_deadline_in(REPLICATION_GRACE_MS));
    bool caught_up = read_progress(with, server, &scratch, &own);
    for (size_t i = 0; caught_up && i < needed.count; i++) {
        caught_up = covers(&scratch, &own, needed.items[i]);
    }
    return caught_up;
}

void probe_servers(const settings *with)
{
    for (size_t server = 0; server < with->servers.count; server++) {
        if (server_is_down(with, server) && is_back(with, server)) {
            server_mark_up(with, server);
        }
    }
}
