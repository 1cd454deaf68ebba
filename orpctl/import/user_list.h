/* Reads a list of users as people keep it. Checks all that can be checked without the directory. */
#ifndef ORPCTL_IMPORT_USER_LIST_H
#define ORPCTL_IMPORT_USER_LIST_H

#include "orpctl/import/field.h"

enum {
    USER_LIST_LIMIT = 5000
};

typedef struct {
    const char *bytes;
    size_t size;
    const char *encoding;        /* NULL unless somebody named one */
    const char *ignored_columns; /* NULL, or their headings with commas between */
} list_file;

typedef struct {
    size_t row;
    const char *values[IMPORT_FIELD_COUNT]; /* plain text; empty where the list has no value */
} listed_user;

typedef struct {
    listed_user *users; /* the rows in which nothing is wrong */
    size_t count;
    orp_list problems; /* all that is wrong with the others, each as "row 7: ..." */
    size_t bad_rows;
} user_list;

/* Fails only if the file as a whole cannot be read. */
bool user_list_read(orp_arena *arena, const list_file *file, user_list *list, orp_error *error);

#endif
