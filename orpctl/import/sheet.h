/* Delimited text, a row at a time. */
#ifndef ORPCTL_IMPORT_SHEET_H
#define ORPCTL_IMPORT_SHEET_H

#include "liborp/arena.h"

enum {
    SHEET_COLUMN_LIMIT = 100,
    SHEET_CELL_LIMIT = 1024, /* bytes */
};

/* Starts as {text, delimiter}. The text is UTF-8, and its lines end in a line feed. */
typedef struct {
    const char *rest;
    char delimiter;
    size_t rows_read;
} sheet;

typedef struct {
    size_t number;       /* as a spreadsheet counts: from 1, empty rows too */
    orp_list cells;      /* without the spaces and invisible characters around them */
    const char *problem; /* why the row cannot be split into cells, or NULL */
} sheet_row;

/* Passes over empty rows. After a row with a problem, reading goes on at the next line. */
bool sheet_next_row(orp_arena *arena, sheet *source, sheet_row *row);

/* The empty string beyond the row's end. */
const char *sheet_cell(const sheet_row *row, size_t place);

#endif
