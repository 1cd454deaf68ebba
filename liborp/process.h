/* What /proc says about processes. Nothing here allocates from an arena. */
#ifndef LIBORP_PROCESS_H
#define LIBORP_PROCESS_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* What the kernel reports for a login UID or audit session that was never set. */
#define ORP_AUDIT_UNSET UINT32_MAX

typedef struct {
    pid_t pid;
    pid_t parent;
    int64_t started; /* in ticks since boot: with the PID, it names one process for good */
    dev_t terminal;  /* 0 if it has none */
    bool zombie;
    /* Set by pam_loginuid. Every descendant inherits both, and no user can change them. */
    uint32_t audit_session;
    uint32_t login_uid;
} orp_process;

bool orp_process_read(pid_t pid, orp_process *process);

/* Steps to the parent. False at the top, or if the parent's PID has been reused. */
bool orp_process_climb(orp_process *process);

/* Whether the process began its audit session, and did not merely inherit it. */
bool orp_process_leads_audit_session(const orp_process *process);

/* False if /proc cannot be listed. */
bool orp_process_each(void (*visit)(void *context, const orp_process *process), void *context);

#endif
