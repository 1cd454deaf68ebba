#include "orpctl/import/header.h"

#include "liborp/text.h"

enum {
    FEWEST_KNOWN_HEADINGS = 2
};

static const char delimiters[] = {',', ';', '\t', '|'};

static size_t known_headings(const sheet_row *row)
{
    size_t known = 0;
    for (size_t i = 0; row->problem == NULL && i < row->cells.count; i++) {
        known += import_field_headed(row->cells.items[i]) != IMPORT_FIELD_COUNT ? 1 : 0;
    }
    return known;
}

/* The header is the first row, under any delimiter, that has the most headings. */
static size_t choose_row(orp_arena *arena, const char *text, list_header *header)
{
    size_t most = 0;
    for (size_t i = 0; i < ORP_LENGTH(delimiters); i++) {
        sheet source = {.rest = text, .delimiter = delimiters[i]};
        sheet_row row;
        for (size_t n = 0; n < HEADER_SEARCH_ROWS && sheet_next_row(arena, &source, &row); n++) {
            const size_t known = known_headings(&row);
            if (known > most) {
                most = known;
                *header = (list_header){.delimiter = delimiters[i], .row = row};
            }
        }
    }
    return most;
}

static const char *all_headings(orp_arena *arena)
{
    orp_list headings = {0};
    for (import_field field = 0; field < IMPORT_FIELD_COUNT; field++) {
        orp_list_add(arena, &headings, import_field_option(field));
    }
    return orp_list_join(arena, &headings, ", ");
}

/* Returns what is wrong with the column, or NULL. */
static const char *place_column(orp_arena *arena, list_header *header, size_t place,
                                const orp_list *ignored)
{
    const char *heading = sheet_cell(&header->row, place);
    size_t index = 0;
    if (heading[0] == '\0' || orp_text_choose(heading, ignored->items, ignored->count, &index)) {
        return NULL;
    }
    const import_field field = import_field_headed(heading);
    if (field == IMPORT_FIELD_COUNT) {
        return orp_arena_format(arena, "the column \"%.40s\" is unknown", heading);
    }
    if (header->places[field] != HEADER_NO_COLUMN) {
        return orp_arena_format(arena, "the column \"%s\" doubles \"%s\"", heading,
                                sheet_cell(&header->row, header->places[field]));
    }
    header->places[field] = place;
    return NULL;
}

/* Returns what is wrong with the headings. */
static orp_list place_fields(orp_arena *arena, list_header *header, const orp_list *ignored)
{
    orp_list faults = {0};
    for (import_field field = 0; field < IMPORT_FIELD_COUNT; field++) {
        header->places[field] = HEADER_NO_COLUMN;
    }
    for (size_t place = 0; place < header->row.cells.count; place++) {
        const char *fault = place_column(arena, header, place, ignored);
        if (fault != NULL) {
            orp_list_add(arena, &faults, fault);
        }
    }
    for (import_field field = 0; field < IMPORT_FIELD_COUNT; field++) {
        if (import_field_is_required(field) && header->places[field] == HEADER_NO_COLUMN) {
            orp_list_add(arena, &faults,
                         orp_arena_format(arena, "the column \"%s\" is missing",
                                          import_field_option(field)));
        }
    }
    return faults;
}

bool header_find(orp_arena *arena, const char *text, const char *ignored, list_header *header,
                 orp_error *error)
{
    if (choose_row(arena, text, header) < FEWEST_KNOWN_HEADINGS) {
        return orp_fail(error, ORP_INVALID,
                        "there is no header such as \"User ID,Name,Email\" in the first %d rows; "
                        "columns are separated by commas, semicolons or tabs",
                        HEADER_SEARCH_ROWS);
    }
    const orp_list passed_over = orp_list_split(arena, orp_arena_copy(arena, ignored), ",");
    const orp_list faults = place_fields(arena, header, &passed_over);
    if (faults.count > 0) {
        return orp_fail(error, ORP_INVALID,
                        "row %zu: %s; the columns are %s, and --ignore-columns passes over others",
                        header->row.number, orp_list_join(arena, &faults, ", "),
                        all_headings(arena));
    }
    return true;
}

bool header_is_repeated(const list_header *header, const sheet_row *row)
{
    for (import_field field = 0; field < IMPORT_FIELD_COUNT; field++) {
        const size_t place = header->places[field];
        if (place != HEADER_NO_COLUMN && import_field_headed(sheet_cell(row, place)) != field) {
            return false;
        }
    }
    return true;
}
