/* The options on a pam.d line. pam_orp(8) describes them. */
#ifndef PAM_ORP_OPTIONS_H
#define PAM_ORP_OPTIONS_H

#include "liborp/error.h"

typedef struct {
    const char *role;
    const char *function;
    bool combined;
    bool hide_code;
    bool use_first_pass;
    bool try_first_pass;
    bool debug;
} options;

/* An unknown option, or an empty or repeated value, is ORP_BAD_CONFIGURATION. */
bool options_parse(int count, const char **words, options *result, orp_error *error);

#endif
