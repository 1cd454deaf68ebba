/*
 * A thing as a list of NAME=VALUE texts: the form in which requests and audit records keep their
 * "before" and "after". Flags are "yes" or "no", times are RFC 3339 in UTC, lists have commas.
 */
#ifndef LIBORP_FIELDS_H
#define LIBORP_FIELDS_H

#include <stdint.h>

#include "liborp/arena.h"

void orp_fields_add(orp_arena *arena, orp_list *fields, const char *name, const char *value);

/* An absent field reads as empty. */
const char *orp_fields_get(const orp_list *fields, const char *name);

char *orp_field_name(orp_arena *arena, const char *field);
const char *orp_field_value(const char *field);

/* The names of the fields of `after` whose value differs in `before`. */
orp_list orp_fields_changed(orp_arena *arena, const orp_list *before, const orp_list *after);

/* Just the named fields. */
orp_list orp_fields_pick(orp_arena *arena, const orp_list *fields, const orp_list *names);

const char *orp_field_flag(bool flag);

/* The time 0 is the empty text. */
const char *orp_field_time(orp_arena *arena, int64_t time);
bool orp_field_read_time(const char *value, int64_t *time, orp_error *error);

#endif
