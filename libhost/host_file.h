/*
 * The host file: a host's identity, as `orpctl host add` prints it and `orpctl host join`
 * installs it. It is secret. Version 1 is an INI file:
 *
 *     [host]
 *     version = 1
 *     name = desk-1
 *     participant = B12345        absent on an admin host
 *     suffix = dc=example,dc=com
 *     server = ldaps://one:636    one line each, in order of preference
 *     password = ...              binds as the host's entry
 *     key = ...                   64 hex digits: the master key, or a terminal's own (seal.h)
 *     ca = ...                    the PEM text of the CAs that vouch for the servers, line by line
 *     end = yes                   shows that the file was not cut short
 */
#ifndef LIBHOST_HOST_FILE_H
#define LIBHOST_HOST_FILE_H

#include "libhost/seal.h"
#include "liborp/file.h"
#include "liborp/id.h"

enum {
    HOST_FILE_VERSION = 1,
    HOST_FILE_LIMIT = 64 * 1024,
    MOST_SERVERS = 4
};

typedef struct {
    const char *name;
    bool admin;
    orp_participant_id participant; /* a terminal's */
    const char *suffix;
    orp_list servers;
    const char *password;
    seal_key key;
    const char *ca;
} host_file;

/* `path` names the text in errors. Every failure is ORP_BAD_CONFIGURATION. */
bool host_file_parse(orp_arena *arena, const char *path, orp_bytes text, host_file *host,
                     orp_error *error);

/* Reads an installed file, which only root may be able to read. */
bool host_file_read(orp_arena *arena, const char *path, host_file *host, orp_error *error);

char *host_file_format(orp_arena *arena, const host_file *host);

/* The entry that the host binds as. */
char *host_file_dn(orp_arena *arena, const host_file *host);

/* Gives the host a new random password, and returns the hash for its entry. */
char *host_file_new_password(orp_arena *arena, host_file *host);

/* Lower-case letters, digits, dots and dashes: safe in a DN or a filter. */
bool host_name_check(const char *name, orp_error *error);

/* dc=, o=, ou= and c= parts of letters, digits and dashes: safe in an ACL's pattern too. */
bool suffix_check(const char *suffix, orp_error *error);

/* One to MOST_SERVERS URIs, each ldaps://host[:port] or, for StartTLS, ldap://host[:port]. */
bool servers_check(const orp_list *servers, orp_error *error);

#endif
