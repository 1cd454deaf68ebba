/* What `orpctl doctor` finds out. orpd does a part of the examining, and sends it as records. */
#ifndef LIBHOST_EXAMINATION_H
#define LIBHOST_EXAMINATION_H

#include "liborp/arena.h"
#include "liborp/message.h"

/* With this argument orpd does its part and exits. The records go to its standard output. */
#define CHECKUP_OPTION "--checkup"

typedef struct {
    const char *check;
    const char *detail;
    const char *fix; /* NULL if the check passed */
} observation;

/* Starts as {.arena = arena}. */
typedef struct {
    orp_arena *arena;
    const char *check; /* the name that new observations get */
    observation *items;
    size_t count;
    size_t faults; /* repeats included */
} examination;

/* These note an observation once only: several PAM stacks may include the same line. */
void examination_pass(examination *exam, const char *format, ...) ORP_PRINTF(2, 3);
void examination_fault(examination *exam, const char *fix, const char *format, ...)
    ORP_PRINTF(3, 4);

/* The record has "check", "passed", "detail" and "fix". */
void observation_encode(const observation *item, orp_message *record);
void examination_take(examination *exam, const orp_message *record);

#endif
