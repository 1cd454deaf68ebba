/* One stage of one service in pam.d, read as libpam reads it. See pam.conf(5). */
#ifndef ORPCTL_DOCTOR_PAM_STACK_H
#define ORPCTL_DOCTOR_PAM_STACK_H

#include <security/_pam_types.h>

#include "liborp/arena.h"

typedef enum {
    STAGE_AUTH,
    STAGE_ACCOUNT,
    STAGE_PASSWORD,
    STAGE_SESSION,
    STAGE_COUNT
} stack_stage;

/* An action above zero is a jump over so many lines. */
enum {
    ACTION_IGNORE = 0,
    ACTION_OK = -1,
    ACTION_DONE = -2,
    ACTION_BAD = -3,
    ACTION_DIE = -4,
    ACTION_RESET = -5,
};

typedef struct {
    const char *place;  /* "/etc/pam.d/su line 4" */
    const char *path;   /* of the module, as written; NULL on the line that opens a substack */
    const char *module; /* without its folder */
    orp_list arguments;
    int actions[_PAM_RETURN_VALUES];
    size_t end; /* the index after this line and, if it opens a substack, that substack's lines */
} stack_line;

/* Included lines stand in the place of the line that includes them. */
typedef struct {
    const char *file;
    stack_stage stage;
    stack_line *lines;
    size_t count;
} pam_stack;

const char *stack_stage_name(stack_stage stage);

/* Falls back on the service "other", as libpam does. Fails for a line that libpam cannot use. */
bool pam_stack_read(orp_arena *arena, const char *service, stack_stage stage, pam_stack *stack,
                    orp_error *error);

/* Whether the service has a file of its own. */
bool pam_stack_exists(orp_arena *arena, const char *service);

bool stack_line_is_ours(const stack_line *line);

#endif
