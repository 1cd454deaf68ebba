/* INI files through libinih, with errors that name the file, the line and the cause. */
#ifndef LIBHOST_INI_FILE_H
#define LIBHOST_INI_FILE_H

#include "liborp/file.h"

/* The strings last only for the call. */
typedef struct {
    const char *section;
    const char *key;
    const char *value;
} ini_setting;

typedef bool ini_visitor(void *context, const ini_setting *setting, orp_error *error);

/*
 * Visits each setting in order. The text is UTF-8, with or without a mark, or UTF-16 with one, as
 * a redirection in PowerShell leaves it. Comments are whole lines that start with # or ;.
 */
bool ini_file_parse(const char *path, orp_bytes text, ini_visitor *visit, void *context,
                    orp_error *error);

/* Reads a file that root owns and whose mode has none of the forbidden bits. */
bool ini_file_read_trusted(orp_arena *arena, const char *path, mode_t forbidden, orp_bytes *text,
                           orp_error *error);

#endif
