#include "orpd/directory/servers.h"

#include <stdatomic.h>
#include <syslog.h>

#include "orpd/directory/pool.h"

/* The settings under which each server was found down. New settings start with a clean slate. */
static _Atomic(const settings *) down_under[MOST_SERVERS];

bool server_is_down(const settings *with, size_t server)
{
    return atomic_load(&down_under[server]) == with;
}

server_order servers_in_order(const settings *with)
{
    server_order order = {0};
    server_order last_resort = {0};
    for (size_t server = 0; server < with->servers.count; server++) {
        server_order *list = server_is_down(with, server) ? &last_resort : &order;
        list->indexes[list->count++] = server;
    }
    for (size_t i = 0; i < last_resort.count; i++) {
        order.indexes[order.count++] = last_resort.indexes[i];
    }
    return order;
}

void server_mark_down(const settings *with, size_t server, const orp_error *cause)
{
    if (atomic_exchange(&down_under[server], with) != with) {
        syslog(LOG_WARNING, "directory server down: %s", cause->text);
        pool_drain(server);
    }
}

void server_mark_up(const settings *with, size_t server)
{
    const settings *expected = with;
    if (atomic_compare_exchange_strong(&down_under[server], &expected, NULL)) {
        syslog(LOG_NOTICE, "directory server up: %s", with->servers.items[server]);
    }
}
