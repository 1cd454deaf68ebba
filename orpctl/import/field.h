/* The columns of a user list: what each is called, and how its cells are read. */
#ifndef ORPCTL_IMPORT_FIELD_H
#define ORPCTL_IMPORT_FIELD_H

#include "liborp/arena.h"

typedef enum {
    IMPORT_ID,
    IMPORT_NAME,
    IMPORT_EMAIL,
    IMPORT_TITLE,
    IMPORT_TEAM_EMAIL,
    IMPORT_PHONE,
    IMPORT_ROLES,
    IMPORT_LOCKOUT_FROM,
    IMPORT_STATUS,
    IMPORT_AUTH,
    IMPORT_FIELD_COUNT
} import_field;

/* The option of `user add` that the field stands for; it is a heading too. */
const char *import_field_option(import_field field);

bool import_field_is_required(import_field field);

/* Case, spaces and punctuation do not count. IMPORT_FIELD_COUNT if the heading is unknown. */
import_field import_field_headed(const char *heading);

/* Returns the cell as the option takes it, or the empty string if it has no value. */
const char *import_field_read(orp_arena *arena, import_field field, const char *cell,
                              orp_error *error);

#endif
