/* Asks the person who runs orpctl. */
#ifndef ORPCTL_PROMPT_H
#define ORPCTL_PROMPT_H

#include "liborp/arena.h"

/*
 * Reads a line from the terminal, or from standard input if there is no terminal. NULL if the
 * prompt was cancelled. An answer above ORP_ANSWER_LIMIT is cut one byte after the limit.
 */
const char *prompt_ask(orp_arena *arena, const char *question, bool visible);

#endif
