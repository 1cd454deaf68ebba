#include "orpd/directory/feed.h"

#include <poll.h>
#include <string.h>
#include <syslog.h>

#include "orpd/directory/failover.h"
#include "orpd/directory/participant_store.h"
#include "orpd/directory/policy_store.h"
#include "orpd/directory/probe.h"
#include "orpd/directory/role_store.h"
#include "orpd/directory/servers.h"
#include "orpd/directory/user_store.h"

enum {
    SEARCHES = 2,
    TICK_MS = 1000,
    LONGEST_BURST_MS = 250, /* under a stream of changes, say "in step" at least this often */
};

/* How long the server may be silent. */
typedef struct {
    int64_t idle_ms; /* before it is sent a heartbeat */
    int64_t heartbeat_ms;
    int64_t refresh_ms;
} patience;

/* With another server to turn to, a frozen one must not hold up a revocation. */
static const patience with_one_server = {10000, DIRECTORY_PATIENCE_MS, 15000};
static const patience with_a_spare = {1500, SERVER_PATIENCE_MS, DIRECTORY_PATIENCE_MS};

static const char *const site_attributes[] = {"*", NULL};
static const char *const participant_attributes[] = {
    "objectClass", "o",           "uid",          "uidNumber",  "gidNumber",      "orpGrant",
    "orpAuthType", "orpInactive", "orpSuspended", "orpDeleted", "orpLockoutFrom", "orpRight",
    "orpResets",   "orpRevision", "cn",           NULL,
};

typedef struct {
    connection *link;
    const feed_listener *listener;
    const patience *allowed;
    unsigned refreshing; /* searches that have not yet sent all there is */
    int heartbeat;       /* the ID of the one that is not yet answered, or 0 */
    bool heartbeat_seen;
    orp_deadline silence; /* when to send a heartbeat, or to give up on one or on the refresh */
} feed;

static bool start_search(feed *live, const char *base, const char *filter,
                         const char *const *attributes, orp_error *error)
{
    LDAPControl control = {.ldctl_oid = (char *)LDAP_CONTROL_SYNC, .ldctl_iscritical = 1};
    BerElement *value = ber_alloc_t(LBER_USE_DER);
    int status = LDAP_ENCODING_ERROR;
    int id = 0;
    if (value != NULL && ber_printf(value, "{e}", LDAP_SYNC_REFRESH_AND_PERSIST) >= 0 &&
        ber_flatten2(value, &control.ldctl_value, 0) == 0) {
        status =
            ldap_search_ext(live->link->ldap, base, LDAP_SCOPE_SUBTREE, filter, (char **)attributes,
                            0, (LDAPControl *[]){&control, NULL}, NULL, NULL, LDAP_NO_LIMIT, &id);
    }
    ber_free(value, 1);
    return connection_sent(live->link, status, error);
}

static bool start_searches(feed *live, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    const directory view = {.settings = live->link->settings};
    const host_file *host = &view.settings->host;
    return start_search(live, directory_dn(&scratch, &view, "ou=site"),
                        "(|(objectClass=" POLICY_CLASS ")(objectClass=" ROLE_CLASS "))",
                        site_attributes, error) &&
           start_search(live,
                        participant_dn(&scratch, &view, host->admin ? NULL : &host->participant),
                        "(|(objectClass=" PARTICIPANT_CLASS ")(objectClass=" USER_CLASS "))",
                        participant_attributes, error);
}

static bool pass_on(const feed_listener *to, entry *found, orp_error *error)
{
    orp_user user;
    orp_participant participant;
    orp_role role;
    orp_policy policy;
    if (entry_is(found, USER_CLASS) && user_decode(found, &user, error)) {
        to->user(to->context, &user);
    } else if (entry_is(found, PARTICIPANT_CLASS) &&
               participant_decode(found, &participant, error)) {
        to->participant(to->context, found->arena, &participant);
    } else if (entry_is(found, ROLE_CLASS) && role_decode(found, &role, error)) {
        to->role(to->context, found->arena, &role);
    } else if (entry_is(found, POLICY_CLASS) && policy_decode(found, &policy, error)) {
        to->policy(to->context, &policy);
    } else {
        return false;
    }
    return true;
}

/*
 * ORP removes no entry, so a removal, which comes without attributes, is root's doing on the
 * server. After that or a damaged entry the feed starts again. A refresh leaves damage out.
 */
static bool take_entry(const feed *live, LDAPMessage *message, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    entry found;
    if (!entry_decode(&scratch, live->link->ldap, message, &found, error)) {
        return false;
    }
    orp_error problem = {ORP_CONFLICT, "an entry was removed"};
    if (pass_on(live->listener, &found, &problem)) {
        return true;
    }
    if (live->refreshing > 0 && found.count > 0) {
        syslog(LOG_ERR, "left out of the snapshot: %s", problem.text);
        return true;
    }
    return orp_fail(error, ORP_CONFLICT, "%s", problem.text);
}

static bool ends_refresh(LDAP *ldap, LDAPMessage *message)
{
    struct berval *data = NULL;
    ldap_parse_intermediate(ldap, message, NULL, &data, NULL, 0);
    BerElement *reader = data != NULL ? ber_init(data) : NULL;
    ber_len_t length = 0;
    const ber_tag_t kind = reader != NULL ? ber_skip_tag(reader, &length) : LBER_ERROR;
    ber_int_t done = kind == LDAP_TAG_SYNC_REFRESH_DELETE || kind == LDAP_TAG_SYNC_REFRESH_PRESENT;
    if (done != 0 && ber_peek_tag(reader, &length) == LDAP_TAG_SYNC_COOKIE) {
        ber_scanf(reader, "x");
    }
    if (done != 0 && ber_peek_tag(reader, &length) == LDAP_TAG_REFRESHDONE) {
        ber_scanf(reader, "b", &done);
    }
    ber_free(reader, 1);
    ber_bvfree(data);
    return done != 0;
}

static bool take_heartbeat(feed *live, LDAPMessage *message, orp_error *error)
{
    if (ldap_msgtype(message) == LDAP_RES_SEARCH_ENTRY) {
        live->heartbeat_seen = true;
        return true;
    }
    live->heartbeat = 0;
    return live->heartbeat_seen ||
           orp_fail(error, ORP_FORBIDDEN, "the directory shows this host nothing: is it revoked?");
}

static void expect_more(feed *live)
{
    const patience *allowed = live->allowed;
    const int64_t in_step_ms = live->heartbeat != 0 ? allowed->heartbeat_ms : allowed->idle_ms;
    live->silence = orp_deadline_in(live->refreshing > 0 ? allowed->refresh_ms : in_step_ms);
}

static bool take_message(feed *live, LDAPMessage *message, orp_error *error)
{
    if (live->heartbeat != 0 && ldap_msgid(message) == live->heartbeat) {
        return take_heartbeat(live, message, error);
    }
    switch (ldap_msgtype(message)) {
    case LDAP_RES_SEARCH_ENTRY:
        return take_entry(live, message, error);
    case LDAP_RES_INTERMEDIATE:
        if (live->refreshing > 0 && ends_refresh(live->link->ldap, message)) {
            live->refreshing--;
        }
        return true;
    default:
        return orp_fail(error, ORP_CONFLICT, "the directory ended the feed");
    }
}

/* A frozen server, or a firewall that has forgotten the connection, is just silent. */
static bool mind_silence(feed *live, orp_error *error)
{
    static const char *const nothing[] = {LDAP_NO_ATTRS, NULL};
    const settings *with = live->link->settings;
    if (!orp_deadline_passed(live->silence)) {
        return true;
    }
    if (live->heartbeat != 0 || live->refreshing > 0) {
        return orp_fail(error, ORP_DIRECTORY_UNAVAILABLE, "%s: the feed fell silent",
                        connection_uri(live->link));
    }
    live->heartbeat_seen = false;
    live->silence = orp_deadline_in(live->allowed->heartbeat_ms);
    const int status =
        ldap_search_ext(live->link->ldap, with->host.suffix, LDAP_SCOPE_BASE, NULL,
                        (char **)nothing, 0, NULL, NULL, NULL, LDAP_NO_LIMIT, &live->heartbeat);
    return connection_sent(live->link, status, error);
}

/* Takes what has arrived, without waiting. */
static bool drain(feed *live, bool *drained, orp_error *error)
{
    const orp_deadline burst = orp_deadline_in(LONGEST_BURST_MS);
    for (*drained = false; !orp_deadline_passed(burst);) {
        ORP_AUTO(message_free) LDAPMessage *message = NULL;
        const int type = ldap_result(live->link->ldap, LDAP_RES_ANY, LDAP_MSG_ONE,
                                     &(struct timeval){0}, &message);
        if (type == 0) {
            *drained = true;
            return true;
        }
        if (type < 0) {
            return orp_fail(error, ORP_DIRECTORY_UNAVAILABLE, "%s: the feed's connection broke",
                            connection_uri(live->link));
        }
        if (!take_message(live, message, error)) {
            return false;
        }
        expect_more(live);
    }
    return true;
}

static bool still_wanted(const connection *link, orp_error *error)
{
    if (!settings_are_current(link->settings)) {
        return orp_fail(error, ORP_CONFLICT, "the configuration has changed");
    }
    return servers_in_order(link->settings).indexes[0] == link->server ||
           orp_fail(error, ORP_FAILED_OVER, "the host has moved to another server");
}

static void follow(feed *live, orp_error *cause)
{
    bool drained = false;
    while (drain(live, &drained, cause) && (!drained || mind_silence(live, cause)) &&
           still_wanted(live->link, cause)) {
        if (live->refreshing == 0) {
            live->listener->in_step(live->listener->context);
        }
        if (drained) {
            orp_await(live->link->socket, POLLIN,
                      orp_deadline_earlier(live->silence, orp_deadline_in(TICK_MS)));
        }
    }
}

void feed_follow(const settings *with, const feed_listener *listener, orp_error *cause)
{
    probe_first(with);
    const size_t server = servers_in_order(with).indexes[0];
    ORP_AUTO(connection_close)
    connection *link =
        connection_open(with, server, FOR_THE_HOST, orp_deadline_in(SERVER_PATIENCE_MS), cause);
    feed live = {
        .link = link,
        .listener = listener,
        .allowed = with->servers.count > 1 ? &with_a_spare : &with_one_server,
        .refreshing = SEARCHES,
    };
    expect_more(&live);
    if (link != NULL && start_searches(&live, cause)) {
        follow(&live, cause);
    }
    if (cause->reason == ORP_DIRECTORY_UNAVAILABLE) {
        server_mark_down(with, server, cause);
    }
}
