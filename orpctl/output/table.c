#include "orpctl/output/table.h"

#include <string.h>
#include <uniwidth.h>

#include "liborp/text.h"

#define NOTE_INDENT "    "
enum {
    COLUMN_GAP = 2
};

struct table_row {
    orp_list cells;
    orp_list notes;
};

static size_t width_of(const char *text)
{
    return (size_t)u8_strwidth((const uint8_t *)text, "UTF-8");
}

static const char *plain_copy(orp_arena *arena, const char *text)
{
    char *copy = orp_arena_copy(arena, text);
    orp_text_defuse(copy);
    for (size_t end = strlen(copy); end > 0 && copy[end - 1] == ' '; end--) {
        copy[end - 1] = '\0';
    }
    return copy;
}

void table_start_row(table *grid)
{
    grid->rows = orp_arena_grow(grid->arena, grid->rows, grid->count++, sizeof *grid->rows);
}

void table_add_cell(table *grid, const char *text)
{
    orp_list *cells = &grid->rows[grid->count - 1].cells;
    const size_t place = cells->count;
    orp_list_add(grid->arena, cells, plain_copy(grid->arena, text));
    if (place == grid->width_count) {
        grid->widths =
            orp_arena_grow(grid->arena, grid->widths, grid->width_count++, sizeof *grid->widths);
    }
    const size_t width = width_of(cells->items[place]);
    if (width > grid->widths[place]) {
        grid->widths[place] = width;
    }
}

void table_add_note(table *grid, const char *text)
{
    if (!orp_text_is_empty(text)) {
        orp_list_add(grid->arena, &grid->rows[grid->count - 1].notes,
                     plain_copy(grid->arena, text));
    }
}

static void print_row(const table *grid, const struct table_row *row, FILE *stream)
{
    /* Padding is printed only once text follows it. */
    size_t padding = 0;
    for (size_t i = 0; i < row->cells.count; i++) {
        const char *cell = row->cells.items[i];
        if (cell[0] != '\0') {
            fprintf(stream, "%*s%s", (int)padding, "", cell);
            padding = 0;
        }
        padding += grid->widths[i] - width_of(cell) + COLUMN_GAP;
    }
    fputc('\n', stream);
    for (size_t i = 0; i < row->notes.count; i++) {
        fprintf(stream, NOTE_INDENT "%s\n", row->notes.items[i]);
    }
}

void table_print(const table *grid, FILE *stream)
{
    for (size_t i = 0; i < grid->count; i++) {
        print_row(grid, &grid->rows[i], stream);
    }
}
