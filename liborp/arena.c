#include "liborp/arena.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A block for each allocation keeps AddressSanitizer's bounds checks exact. */
struct orp_arena_block {
    struct orp_arena_block *older;
    size_t size;
    alignas(max_align_t) unsigned char bytes[];
};

static const char white_space[] = " \t\r\n";

void orp_arena_free(orp_arena *arena)
{
    while (arena->newest != NULL) {
        struct orp_arena_block *block = arena->newest;
        arena->newest = block->older;
        explicit_bzero(block->bytes, block->size);
        free(block);
    }
}

void *orp_arena_alloc(orp_arena *arena, size_t count, size_t size)
{
    size_t wanted = 0;
    size_t whole = 0;
    if (__builtin_mul_overflow(count, size, &wanted) ||
        __builtin_add_overflow(wanted, sizeof(struct orp_arena_block), &whole)) {
        abort();
    }
    struct orp_arena_block *block = calloc(1, whole);
    if (block == NULL) {
        abort();
    }
    block->older = arena->newest;
    block->size = wanted;
    arena->newest = block;
    return block->bytes;
}

void *orp_arena_grow(orp_arena *arena, void *items, size_t count, size_t size)
{
    /* The capacity is always the next power of two, so it need not be stored. */
    const bool full = (count & (count - 1)) == 0;
    if (!full) {
        return items;
    }
    void *larger = orp_arena_alloc(arena, count == 0 ? 1 : count * 2, size);
    if (count > 0) {
        memcpy(larger, items, count * size);
    }
    return larger;
}

char *orp_arena_copy_bytes(orp_arena *arena, const void *bytes, size_t size)
{
    char *copy = orp_arena_alloc(arena, size + 1, 1);
    if (size > 0) {
        memcpy(copy, bytes, size);
    }
    return copy;
}

char *orp_arena_copy(orp_arena *arena, const char *text)
{
    return orp_arena_copy_bytes(arena, text, text != NULL ? strlen(text) : 0);
}

static char *trimmed_copy(orp_arena *arena, const char *text, size_t length)
{
    while (length > 0 && strchr(white_space, text[0]) != NULL) {
        text++;
        length--;
    }
    while (length > 0 && strchr(white_space, text[length - 1]) != NULL) {
        length--;
    }
    return orp_arena_copy_bytes(arena, text, length);
}

char *orp_arena_trim(orp_arena *arena, const char *text)
{
    return trimmed_copy(arena, text, text != NULL ? strlen(text) : 0);
}

char *orp_arena_vformat(orp_arena *arena, const char *format, va_list values)
{
    va_list again;
    va_copy(again, values);
    const int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length < 0) {
        abort();
    }
    char *text = orp_arena_alloc(arena, (size_t)length + 1, 1);
    vsnprintf(text, (size_t)length + 1, format, values);
    return text;
}

char *orp_arena_format(orp_arena *arena, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    char *text = orp_arena_vformat(arena, format, values);
    va_end(values);
    return text;
}

void orp_list_add(orp_arena *arena, orp_list *list, const char *item)
{
    list->items = orp_arena_grow(arena, list->items, list->count, sizeof *list->items);
    list->items[list->count++] = item;
}

bool orp_list_has(const orp_list *list, const char *item)
{
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->items[i], item) == 0) {
            return true;
        }
    }
    return false;
}

static int compare_items(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

void orp_list_sort(orp_list *list)
{
    if (list->count > 1) {
        qsort(list->items, list->count, sizeof *list->items, compare_items);
    }
}

orp_list orp_list_split(orp_arena *arena, const char *text, const char *separators)
{
    orp_list list = {0};
    while (text != NULL && *text != '\0') {
        const size_t length = strcspn(text, separators);
        const char *item = trimmed_copy(arena, text, length);
        if (item[0] != '\0') {
            orp_list_add(arena, &list, item);
        }
        text += length;
        text += strspn(text, separators);
    }
    return list;
}

char *orp_list_join(orp_arena *arena, const orp_list *list, const char *separator)
{
    size_t size = 1;
    for (size_t i = 0; i < list->count; i++) {
        size += strlen(list->items[i]) + strlen(separator);
    }
    char *text = orp_arena_alloc(arena, size, 1);
    char *end = text;
    for (size_t i = 0; i < list->count; i++) {
        end = stpcpy(end, i > 0 ? separator : "");
        end = stpcpy(end, list->items[i]);
    }
    return text;
}
