/* Text in columns, aligned by the width that it takes on a UTF-8 terminal, whatever the locale. */
#ifndef ORPCTL_OUTPUT_TABLE_H
#define ORPCTL_OUTPUT_TABLE_H

#include <stdio.h>

#include "liborp/arena.h"

/* Starts as {.arena = arena}. Text is copied and defused as it is added. */
typedef struct {
    orp_arena *arena;
    struct table_row *rows;
    size_t count;
    size_t *widths;
    size_t width_count;
} table;

void table_start_row(table *grid);
void table_add_cell(table *grid, const char *text);

/* An indented line under the present row, which widens no column. */
void table_add_note(table *grid, const char *text);

/* No line ends in a space. */
void table_print(const table *grid, FILE *stream);

#endif
