/* A record's field, as a person reads it. */
#ifndef ORPCTL_OUTPUT_CELL_H
#define ORPCTL_OUTPUT_CELL_H

#include "liborp/arena.h"
#include "orpctl/output/view.h"

/* Stands for no value, so that the eye and awk both keep count of the columns. */
#define CELL_EMPTY "-"

/* The field's items, not yet defused: several for a list, none if it is absent or empty. */
orp_list cell_items(orp_arena *arena, const orp_message *record, const column *source);

/* The items on one line, or CELL_EMPTY. */
const char *cell_text(orp_arena *arena, const orp_message *record, const column *source);

#endif
