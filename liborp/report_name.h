/* The name of an audit report's file: UserAuditReport_B12345_ALL_ALL_20261221000002.csv. */
#ifndef LIBORP_REPORT_NAME_H
#define LIBORP_REPORT_NAME_H

#include "liborp/arena.h"
#include "liborp/id.h"

typedef struct {
    orp_participant_id participant;
    int64_t made; /* the policy's wall clock, counted in seconds as if it were UTC */
} orp_report_name;

char *orp_report_name_format(orp_arena *arena, const orp_report_name *name);

/* Accepts only what orp_report_name_format writes, which is safe in a path. */
bool orp_report_name_parse(const char *text, orp_report_name *name, orp_error *error);

#endif
