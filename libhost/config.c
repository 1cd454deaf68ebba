#include "libhost/config.h"

#include <string.h>
#include <sys/stat.h>

#include "libhost/host_file.h"
#include "libhost/ini_file.h"
#include "liborp/text.h"

enum {
    PATH_LIMIT = 200
};

typedef struct {
    orp_arena *arena;
    config *result;
    orp_list seen;
} reader;

static bool take_servers(reader *from, const char *value, orp_error *error)
{
    from->result->servers = orp_list_split(from->arena, value, ", ");
    return servers_check(&from->result->servers, error);
}

static bool take_mail_server(reader *from, const char *value, orp_error *error)
{
    static const char alphabet[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-:[]";
    from->result->mail.server = value;
    return value[strspn(value, alphabet)] == '\0' ||
           orp_fail(error, ORP_INVALID, "\"%s\" is not a host or host:port", value);
}

static bool take_tls(reader *from, const char *value, orp_error *error)
{
    static const char *const names[] = {
        [MAIL_STARTTLS] = "starttls", [MAIL_IMPLICIT_TLS] = "implicit", [MAIL_NO_TLS] = "none"};
    size_t choice = 0;
    if (!orp_text_choose(value, names, ORP_LENGTH(names), &choice)) {
        return orp_fail(error, ORP_INVALID, "tls is starttls, implicit or none, not \"%s\"", value);
    }
    from->result->mail.security = (mail_security)choice;
    return true;
}

static bool take_from(reader *from, const char *value, orp_error *error)
{
    from->result->mail.from = value;
    return orp_text_check_email("sender", value, error);
}

static bool take_user(reader *from, const char *value, orp_error *error)
{
    from->result->mail.user = value;
    return orp_text_check("user", value, PATH_LIMIT, error);
}

/* A colon would split a passwd entry. */
static bool take_path(const char **path, const char *value, orp_error *error)
{
    *path = value;
    if (value[0] != '/' || strchr(value, ':') != NULL) {
        return orp_fail(error, ORP_INVALID, "\"%s\" is not an absolute path without colons", value);
    }
    return orp_text_check("path", value, PATH_LIMIT, error);
}

static bool take_password_file(reader *from, const char *value, orp_error *error)
{
    return take_path(&from->result->mail.password_file, value, error);
}

static bool take_ca_file(reader *from, const char *value, orp_error *error)
{
    return take_path(&from->result->mail.ca_file, value, error);
}

static bool take_home(reader *from, const char *value, orp_error *error)
{
    return take_path(&from->result->home, value, error);
}

static bool take_shell(reader *from, const char *value, orp_error *error)
{
    return take_path(&from->result->shell, value, error);
}

static bool take_card_module(reader *from, const char *value, orp_error *error)
{
    return take_path(&from->result->card.module, value, error);
}

static bool take_card_user(reader *from, const char *value, orp_error *error)
{
    from->result->card.user = value;
    return orp_text_check("user", value, PATH_LIMIT, error);
}

static const struct {
    const char *name;
    bool (*take)(reader *from, const char *value, orp_error *error);
} keys[] = {
    {"[directory] servers", take_servers},
    {"[mail] server", take_mail_server},
    {"[mail] tls", take_tls},
    {"[mail] from", take_from},
    {"[mail] user", take_user},
    {"[mail] password-file", take_password_file},
    {"[mail] ca-file", take_ca_file},
    {"[accounts] home", take_home},
    {"[accounts] shell", take_shell},
    {"[card] module", take_card_module},
    {"[card] user", take_card_user},
};

static bool take_setting(void *context, const ini_setting *setting, orp_error *error)
{
    reader *from = context;
    char *name = orp_arena_format(from->arena, "[%s] %s", setting->section, setting->key);
    orp_text_lower(name);
    if (orp_list_has(&from->seen, name)) {
        return orp_fail(error, ORP_INVALID, "%s is set twice", name);
    }
    orp_list_add(from->arena, &from->seen, name);
    for (size_t i = 0; i < ORP_LENGTH(keys); i++) {
        if (strcmp(keys[i].name, name) != 0) {
            continue;
        }
        if (orp_text_is_empty(setting->value)) {
            return orp_fail(error, ORP_INVALID, "%s has no value", name);
        }
        return keys[i].take(from, orp_arena_copy(from->arena, setting->value), error);
    }
    return orp_fail(error, ORP_INVALID, "unknown key %s: see orp.conf(5)", name);
}

static bool is_loopback(const char *server)
{
    static const char *const hosts[] = {"127.0.0.1", "[::1]", "localhost"};
    for (size_t i = 0; i < ORP_LENGTH(hosts); i++) {
        const size_t length = strlen(hosts[i]);
        if (strncmp(server, hosts[i], length) == 0 && strcspn(server + length, ":") == 0) {
            return true;
        }
    }
    return false;
}

static bool check_mail(const char *path, const mail_config *mail, orp_error *error)
{
    if (mail->server == NULL) {
        return true;
    }
    if (mail->from == NULL) {
        return orp_fail(error, ORP_INVALID, "%s: [mail] server needs [mail] from", path);
    }
    if ((mail->user == NULL) != (mail->password_file == NULL)) {
        return orp_fail(error, ORP_INVALID, "%s: [mail] user and password-file go together", path);
    }
    if (mail->security == MAIL_NO_TLS && !is_loopback(mail->server)) {
        return orp_fail(error, ORP_INVALID,
                        "%s: mail carries codes, so tls = none is only for a server on this host",
                        path);
    }
    return true;
}

bool config_read(orp_arena *arena, const char *path, config *result, orp_error *error)
{
    *result = (config){.home = "/home", .shell = "/bin/bash"};
    reader from = {.arena = arena, .result = result};
    orp_bytes text = {0};
    if (!ini_file_read_trusted(arena, path, S_IWGRP | S_IWOTH, &text, error) ||
        !ini_file_parse(path, text, take_setting, &from, error) ||
        !check_mail(path, &result->mail, error)) {
        error->reason = ORP_BAD_CONFIGURATION;
        return false;
    }
    return true;
}
