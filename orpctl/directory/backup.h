/*
 * `orpctl directory backup` and `orpctl directory restore`. A backup is a bundle (bundle.h) whose
 * body is the whole database as LDIF, with the fields below.
 */
#ifndef ORPCTL_DIRECTORY_BACKUP_H
#define ORPCTL_DIRECTORY_BACKUP_H

#include "liborp/message.h"

#define BACKUP_KIND "backup"
#define BACKUP_TIME "time"           /* when it was made, as Unix time */
#define BACKUP_URI "uri"             /* of the server */
#define BACKUP_HOST "host"           /* the admin host's host file, with the master key */
#define BACKUP_SERVER "server"       /* the server's certificate and key */
#define BACKUP_AUTHORITY "authority" /* the CA with its key, unless the site has its own */

/* Writes the path "file" in one step. Replaces nothing but an earlier backup. */
bool directory_backup(const orp_message *arguments, orp_error *error);

/*
 * Makes an empty slapd the only provider of the directory in "file", and this machine the admin
 * host that made it. Also takes "server", and the paths "ca", "certificate" and "key".
 */
bool directory_restore(const orp_message *arguments, orp_error *error);

#endif
