/* `orpctl --complete WORD...`, which a shell calls. It reads nothing but the command tables. */
#ifndef ORPCTL_COMPLETION_H
#define ORPCTL_COMPLETION_H

#include <stdio.h>

#include "liborp/arena.h"

/* Prints, one to a line, each noun, verb or option that the last of the words could become. */
void completion_print(FILE *stream, orp_list words);

#endif
