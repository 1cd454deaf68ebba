/* Prints records that each have the flag "passed", and a "detail": for explain and doctor. */
#ifndef ORPCTL_OUTPUT_CHECKLIST_H
#define ORPCTL_OUTPUT_CHECKLIST_H

#include "orpctl/output/renderer.h"

typedef struct {
    renderer output; /* its view has two columns: what was checked, and what to do about it */
    size_t failed;
} checklist;

bool checklist_add(checklist *list, const orp_message *record, orp_error *error);

/* An empty list prints nothing, or an empty JSON array. False if the output did not arrive. */
bool checklist_finish(checklist *list, orp_error *error);

#endif
