/* Finds the word that somebody probably meant. */
#ifndef ORPCTL_SUGGESTION_H
#define ORPCTL_SUGGESTION_H

#include <stddef.h>

/* Starts as {.typed = word}. */
typedef struct {
    const char *typed;
    const char *best; /* NULL while no candidate has come near */
    size_t distance;
} suggestion;

void suggestion_consider(suggestion *nearest, const char *candidate);

#endif
