/*
 * One-time codes from either channel. A code is judged and its outcome recorded in one
 * compare-and-swap, so it works once across all hosts, and no wrong one goes uncounted.
 */
#ifndef ORPD_LOGON_CODE_CHECK_H
#define ORPD_LOGON_CODE_CHECK_H

#include "orpd/logon/logon.h"

#define CODE_PROMPT "One-time code: "
enum {
    CODE_ANSWER_LIMIT = 32
};

typedef struct {
    code_channel channel;
    const orp_bytes *new_seed; /* in an enrolment: judge by this, not by the stored seed */
    bool completes_logon;
    int64_t step; /* set for a right app code */
} code_demand;

/* Judges one answer. `may_retry` says whether a wrong code has left the attempt alive. */
bool code_check(logon *attempt, code_demand *demand, const char *answer, bool *may_retry,
                orp_error *error);

/* Mails a code if that is the channel, then asks until one is right or the attempt is over. */
bool code_obtain(logon *attempt, code_demand *demand, const char *prompt, orp_error *error);

/* Stores and mails a new code, unless too many have been mailed. */
bool code_mail(logon *attempt, orp_error *error);

bool code_is_in_the_mail(const logon *attempt);

#endif
