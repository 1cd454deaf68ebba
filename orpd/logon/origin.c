#include "orpd/logon/origin.h"

#include "liborp/origin_note.h"
#include "liborp/text.h"

static bool take_remote(logon *attempt, const char *address, orp_error *error)
{
    attempt->origin = ORIGIN_REMOTE;
    attempt->has_address = orp_address_parse(address, &attempt->address, error);
    return attempt->has_address ||
           orp_fail(error, ORP_NO_ADDRESS,
                    "the client is known by name only, and names are never resolved");
}

bool origin_find(logon *attempt, orp_error *error)
{
    const call *client = attempt->client;
    const char *claimed = call_text(client, "address");
    if (claimed != NULL) {
        return client->peer.uid == 0
                   ? take_remote(attempt, claimed, error)
                   : orp_fail(error, ORP_FORBIDDEN, "only root may say where a logon comes from");
    }
    orp_process process;
    if (!orp_process_read(client->peer.pid, &process)) {
        return orp_fail(error, ORP_NO_ADDRESS, "the calling process cannot be seen in /proc");
    }
    orp_address_text inherited;
    if (orp_origin_find(&process, &inherited)) {
        return take_remote(attempt, inherited.text, error);
    }
    attempt->origin = ORIGIN_CONSOLE;
    return true;
}

/* The service's name is the site's choice, but sshd always gives this word as its terminal. */
bool origin_is_sshd(const logon *attempt)
{
    return orp_text_equal(call_text(attempt->client, "tty"), "ssh");
}

bool origin_is_unattended(const logon *attempt)
{
    static const char *const services[] = {"cron", "crond", "atd", "systemd-user"};
    size_t index = 0;
    return call_text(attempt->client, "address") == NULL &&
           orp_text_choose(call_text(attempt->client, "service"), services, ORP_LENGTH(services),
                           &index);
}
