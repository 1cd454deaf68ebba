#include "orpctl/directory/init.h"

#include <stdio.h>

#include "liborp/paths.h"
#include "orpctl/directory/default_roles.h"
#include "orpctl/directory/first_host.h"
#include "orpctl/directory/server_tls.h"
#include "orpctl/host_install.h"

enum {
    FIRST_PROVIDER = 1
};

typedef struct {
    const char *suffix;
    const char *name;
    const char *uri;
    server_tls_request tls;
} choices;

static bool read_choices(const orp_message *arguments, choices *chosen, orp_error *error)
{
    *chosen = (choices){
        .suffix = orp_message_text(arguments, "suffix"),
        .name = orp_message_text(arguments, "name"),
        .uri = orp_message_text(arguments, "server"),
        .tls.ca_file = orp_message_text(arguments, "ca"),
        .tls.certificate_file = orp_message_text(arguments, "certificate"),
        .tls.key_file = orp_message_text(arguments, "key"),
    };
    const bool has_ca = chosen->tls.ca_file != NULL;
    if (has_ca != (chosen->tls.certificate_file != NULL) ||
        has_ca != (chosen->tls.key_file != NULL)) {
        return orp_fail(error, ORP_USAGE, "--ca, --certificate and --key go together");
    }
    const orp_list servers = {.items = &chosen->uri, .count = 1};
    return suffix_check(chosen->suffix, error) &&
           (chosen->name == NULL || host_name_check(chosen->name, error)) &&
           (chosen->uri == NULL || servers_check(&servers, error));
}

/* Whatever can be refused is refused before slapd is changed. */
static bool set_up(const slapd *server, orp_arena *arena, choices *chosen, host_file *host,
                   orp_error *error)
{
    database ours = {0};
    if (!database_survey(server, arena, chosen->suffix, FIRST_PROVIDER, &ours, error) ||
        !first_host_plan(server, arena, &ours, chosen->name, chosen->uri, host, error)) {
        return false;
    }
    chosen->tls.uri = host->servers.items[0];
    chosen->tls.trusted = host->ca;
    return server_tls_install(server, arena, &chosen->tls, &host->ca, error) &&
           database_configure(server, arena, &ours, error) &&
           database_seed(server, arena, &ours, error) &&
           first_host_enrol(server, arena, host, error);
}

static bool provide_roles(const slapd *server, orp_arena *arena, const char *suffix,
                          orp_error *error)
{
    const slapd_query roles = {
        .base = orp_arena_format(arena, "ou=roles,ou=site,%s", suffix),
        .scope = LDAP_SCOPE_ONELEVEL,
    };
    const char *role = NULL;
    if (!slapd_find(server, arena, roles, &role, error)) {
        return false;
    }
    if (role != NULL) {
        return true;
    }
    if (default_roles_load(error)) {
        printf("Next, admit a participant: orpctl participant add --help\n");
        return true;
    }
    if (error->reason != ORP_DAEMON_UNAVAILABLE) {
        return orp_fail(error, error->reason,
                        "could not load the default roles: %s; mend that and run this again",
                        error->text);
    }
    printf("Next, start orpd and load the default roles:\n"
           "    systemctl enable --now orpd\n"
           "    orpctl role load %s\n",
           DEFAULT_ROLES_FILE);
    return true;
}

bool directory_init(const orp_message *arguments, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    ORP_AUTO(orp_close) int lock = -1;
    ORP_AUTO(slapd_close) slapd server = {0};
    ORP_AUTO(host_wipe) host_file host = {0};
    choices chosen = {0};
    if (!read_choices(arguments, &chosen, error) || !host_lock(&lock, error) ||
        !slapd_connect(&server, error) || !set_up(&server, &arena, &chosen, &host, error)) {
        return false;
    }
    printf("The directory %s is set up at %s, with this machine as its admin host %s.\n"
           "Keep a copy of %s in a safe place: it holds the master key.\n",
           host.suffix, host.servers.items[0], host.name, ORP_CONFIG_DIRECTORY);
    fflush(stdout);
    return provide_roles(&server, &arena, host.suffix, error);
}
