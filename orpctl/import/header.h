/* Finds a list's header row, and with it the delimiter and the meaning of each column. */
#ifndef ORPCTL_IMPORT_HEADER_H
#define ORPCTL_IMPORT_HEADER_H

#include "orpctl/import/field.h"
#include "orpctl/import/sheet.h"

enum {
    HEADER_SEARCH_ROWS = 20 /* that are not empty */
};

#define HEADER_NO_COLUMN ((size_t)-1)

typedef struct {
    char delimiter;
    sheet_row row;
    size_t places[IMPORT_FIELD_COUNT]; /* of each field among the cells, or HEADER_NO_COLUMN */
} list_header;

/*
 * Refuses a header with an unknown, a doubled or a missing column, and names them all: a misspelt
 * "Lockout From" must not go unnoticed. `ignored` is NULL, or a comma-separated list of headings to
 * pass over.
 */
bool header_find(orp_arena *arena, const char *text, const char *ignored, list_header *header,
                 orp_error *error);

/* Whether the row is the header once more, as in lists that were joined. */
bool header_is_repeated(const list_header *header, const sheet_row *row);

#endif
