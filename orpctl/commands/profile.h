/* What the commands about users, administrators and requests have in common. */
#ifndef ORPCTL_COMMANDS_PROFILE_H
#define ORPCTL_COMMANDS_PROFILE_H

#include "orpctl/command.h"

/* The operand ID. */
extern const parameter profile_id[];

/* The options that every profile takes when it is added, and when it is edited. */
extern const parameter profile_add_options[];
extern const parameter profile_edit_options[];

/* The option --participant, of a listing. */
extern const parameter participant_filter[];

/* Every field of a user's record. */
extern const column profile_columns[];

#endif
