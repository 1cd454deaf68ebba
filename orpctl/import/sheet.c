#include "orpctl/import/sheet.h"

#include <csv.h>
#include <string.h>
#include <unictype.h>
#include <unistr.h>

#define BROKEN_QUOTE                                                                          \
    "a quotation mark is unpaired or out of place; put the whole cell in quotes, and double " \
    "any quotation mark inside it"

typedef struct {
    orp_arena *arena;
    sheet_row *row;
    size_t inner_quotes; /* in the present cell, which did not start with one */
    bool has_text;
    bool ended;
} row_builder;

/* Pasted text brings no-break spaces, zero-width spaces and direction marks with it. */
static bool is_padding(ucs4_t character)
{
    return uc_is_property_white_space(character) || uc_is_general_category(character, UC_FORMAT);
}

static const char *trimmed(orp_arena *arena, const uint8_t *start, const uint8_t *end)
{
    ucs4_t character = 0;
    while (start < end) {
        const int length = u8_mbtouc(&character, start, (size_t)(end - start));
        if (!is_padding(character)) {
            break;
        }
        start += length;
    }
    const uint8_t *last = NULL;
    while ((last = u8_prev(&character, end, start)) != NULL && is_padding(character)) {
        end = last;
    }
    return start < end ? orp_arena_copy_bytes(arena, start, (size_t)(end - start)) : "";
}

static void take_cell(void *bytes, size_t size, void *context)
{
    row_builder *builder = context;
    sheet_row *row = builder->row;
    const uint8_t *start = bytes;
    if (builder->inner_quotes % 2 != 0) {
        row->problem = BROKEN_QUOTE;
    } else if (size > SHEET_CELL_LIMIT) {
        row->problem =
            orp_arena_format(builder->arena, "a cell is longer than %d bytes", SHEET_CELL_LIMIT);
    } else if (row->cells.count < SHEET_COLUMN_LIMIT) {
        const char *cell = size > 0 ? trimmed(builder->arena, start, start + size) : "";
        orp_list_add(builder->arena, &row->cells, cell);
        builder->has_text = builder->has_text || cell[0] != '\0';
    } else if (size > 0) {
        row->problem = "there are far more cells than a user has fields";
    }
    builder->inner_quotes = 0;
}

static void take_row_end(int terminator, void *context)
{
    (void)terminator;
    ((row_builder *)context)->ended = true;
}

/*
 * Strict, so that a broken quote cannot join two cells unnoticed. But people type Ann "Annie" Lee,
 * so a quotation mark inside an unquoted cell is let through, to be paired in take_cell.
 */
static bool feed(struct csv_parser *parser, const char *text, size_t size, row_builder *builder)
{
    size_t done = 0;
    while ((done += csv_parse(parser, text + done, size - done, take_cell, take_row_end, builder)) <
           size) {
        if (parser->quoted != 0 || text[done] != CSV_QUOTE) {
            return false;
        }
        const unsigned char strict = (unsigned char)csv_get_opts(parser);
        csv_set_opts(parser, 0);
        done += csv_parse(parser, text + done, 1, take_cell, take_row_end, builder);
        csv_set_opts(parser, strict);
        builder->inner_quotes++;
    }
    return true;
}

static const char *next_line(const char *text)
{
    text += strcspn(text, "\n");
    return *text == '\n' ? text + 1 : text;
}

/* Returns where the next row starts. */
static const char *parse_row(const sheet *source, row_builder *builder)
{
    ORP_AUTO(csv_free) struct csv_parser parser = {0};
    csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)source->delimiter);
    csv_set_blk_size(&parser, SHEET_CELL_LIMIT);

    const char *line = source->rest;
    bool sound = true;
    while (sound && !builder->ended && builder->row->problem == NULL && *line != '\0') {
        const char *next = next_line(line);
        sound = feed(&parser, line, (size_t)(next - line), builder);
        line = next;
    }
    if (!sound || csv_fini(&parser, take_cell, take_row_end, builder) != 0) {
        builder->row->problem = BROKEN_QUOTE;
    }
    return builder->row->problem == NULL ? line : next_line(source->rest);
}

bool sheet_next_row(orp_arena *arena, sheet *source, sheet_row *row)
{
    while (*source->rest != '\0') {
        *row = (sheet_row){.number = ++source->rows_read};
        /* A spreadsheet can save a million rows of bare delimiters. They need no parser. */
        const char *text = source->rest + strspn(source->rest, " \t,;");
        if (*text == '\n') {
            source->rest = text + 1;
            continue;
        }
        row_builder builder = {.arena = arena, .row = row};
        source->rest = parse_row(source, &builder);
        if (builder.has_text || row->problem != NULL) {
            return true;
        }
    }
    return false;
}

const char *sheet_cell(const sheet_row *row, size_t place)
{
    return place < row->cells.count ? row->cells.items[place] : "";
}
