/* LDIF in memory, read by libldap. */
#ifndef ORPCTL_DIRECTORY_LDIF_RECORDS_H
#define ORPCTL_DIRECTORY_LDIF_RECORDS_H

#include <ldap.h>

#include "liborp/file.h"

typedef bool ldif_visitor(void *context, const LDIFRecord *record, orp_error *error);

/* Visits each record, which is an add or a modify. `name` stands for the text in errors. */
bool ldif_each(orp_bytes text, const char *name, ldif_visitor *visit, void *context,
               orp_error *error);

#endif
