#include "orpd/directory/bell.h"

#include <syslog.h>

#define BELLS "cn=orp-bells"

static bool strike(directory *view, const char *name, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    directory_write write = {
        .kind = WRITE_MODIFY,
        .entry = {.arena = &scratch, .dn = orp_arena_format(&scratch, "ou=%s," BELLS, name)},
    };
    /* Any write will do, even one that changes nothing. */
    entry_set_text(&write.entry, "description", "rung");
    if (directory_apply(view, &write, error)) {
        return true;
    }
    if (error->reason != ORP_NOT_FOUND) {
        return false;
    }
    write.kind = WRITE_ADD;
    entry_set_text(&write.entry, "objectClass", "organizationalUnit");
    entry_set_text(&write.entry, "ou", name);
    return directory_apply(view, &write, error) || error->reason == ORP_CONFLICT;
}

void bell_ring(directory *view, const char *name)
{
    orp_error error;
    if (!strike(view, name, &error)) {
        syslog(LOG_WARNING, "hosts will see a change late, for the bell %s did not ring: %s", name,
               error.text);
    }
}

bool bell_listen(const connection *link, bell_ear *ear, orp_error *error)
{
    static const char *const wanted[] = {"entryCSN", NULL};
    *ear = (bell_ear){.link = link};
    LDAPControl control = {.ldctl_oid = (char *)LDAP_CONTROL_SYNC, .ldctl_iscritical = 1};
    BerElement *value = ber_alloc_t(LBER_USE_DER);
    int status = LDAP_ENCODING_ERROR;
    if (value != NULL && ber_printf(value, "{e}", LDAP_SYNC_REFRESH_AND_PERSIST) >= 0 &&
        ber_flatten2(value, &control.ldctl_value, 0) == 0) {
        status = ldap_search_ext(link->ldap, BELLS, LDAP_SCOPE_ONELEVEL, NULL, (char **)wanted, 0,
                                 (LDAPControl *[]){&control, NULL}, NULL, NULL, LDAP_NO_LIMIT,
                                 &ear->search);
    }
    ber_free(value, 1);
    return connection_sent(link, status, error);
}

static bool fail_for_end(const connection *link, LDAPMessage *message, orp_error *error)
{
    int code = LDAP_DECODING_ERROR;
    ldap_parse_result(link->ldap, message, &code, NULL, NULL, NULL, NULL, 0);
    return orp_fail(error, ORP_CONFLICT, "%s: cannot listen to " BELLS ": %s", connection_uri(link),
                    ldap_err2string(code));
}

static bool take(bell_ear *ear, LDAPMessage *message, orp_arena *arena, orp_list *stamps,
                 orp_error *error)
{
    entry ring;
    switch (ldap_msgtype(message)) {
    case LDAP_RES_SEARCH_ENTRY:
        if (!entry_decode(arena, ear->link->ldap, message, &ring, error)) {
            return false;
        }
        if (ear->is_live) {
            orp_list_add(arena, stamps, entry_text(&ring, "entryCSN"));
        }
        return true;
    case LDAP_RES_INTERMEDIATE:
        /* For a search that brought no cookie, the first of these ends the refresh. */
        ear->is_live = true;
        return true;
    default:
        return fail_for_end(ear->link, message, error);
    }
}

bool bell_hear(bell_ear *ear, orp_arena *arena, bool *rung, orp_list *stamps, orp_error *error)
{
    const bool was_live = ear->is_live;
    for (;;) {
        ORP_AUTO(message_free) LDAPMessage *message = NULL;
        const int type =
            ldap_result(ear->link->ldap, ear->search, LDAP_MSG_ONE, &(struct timeval){0}, &message);
        if (type == 0) {
            *rung = stamps->count > 0 || ear->is_live != was_live;
            return true;
        }
        if (type < 0) {
            return orp_fail(error, ORP_DIRECTORY_UNAVAILABLE, "%s: the feed's connection broke",
                            connection_uri(ear->link));
        }
        if (!take(ear, message, arena, stamps, error)) {
            return false;
        }
    }
}
