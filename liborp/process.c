#include "liborp/process.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>

#include "liborp/file.h"
#include "liborp/text.h"

/* Fields of /proc/PID/stat, numbered as in proc(5). */
enum {
    STAT_STATE = 3,
    STAT_PARENT = 4,
    STAT_TERMINAL = 7,
    STAT_STARTED = 22
};
enum {
    PATH_SIZE = 64,
    STAT_SIZE = 1024,
    NUMBER_SIZE = 16
};

static bool peek(pid_t pid, const char *file, char *text, size_t size)
{
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "/proc/%d/%s", (int)pid, file);
    return orp_file_peek(path, text, size);
}

static uint32_t read_audit_number(pid_t pid, const char *file)
{
    char text[NUMBER_SIZE];
    int64_t number = 0;
    const bool known = peek(pid, file, text, sizeof text) && orp_text_to_number(text, &number);
    return known ? (uint32_t)number : ORP_AUDIT_UNSET;
}

bool orp_process_read(pid_t pid, orp_process *process)
{
    char stat[STAT_SIZE];
    /* The process chooses its own name, brackets and all, so only the last one ends it. */
    char *rest = peek(pid, "stat", stat, sizeof stat) ? strrchr(stat, ')') : NULL;
    if (rest == NULL) {
        return false;
    }
    rest++;
    const char *fields[STAT_STARTED + 1] = {NULL};
    for (size_t i = STAT_STATE; i <= STAT_STARTED; i++) {
        fields[i] = strtok_r(rest, " ", &rest);
    }
    int64_t parent = 0;
    int64_t terminal = 0;
    int64_t started = 0;
    if (!orp_text_to_number(fields[STAT_STARTED], &started) ||
        !orp_text_to_number(fields[STAT_PARENT], &parent) ||
        !orp_text_to_number(fields[STAT_TERMINAL], &terminal)) {
        return false;
    }
    *process = (orp_process){
        .pid = pid,
        .parent = (pid_t)parent,
        .started = started,
        .terminal = (dev_t)terminal,
        .zombie = orp_text_equal(fields[STAT_STATE], "Z"),
        .audit_session = read_audit_number(pid, "sessionid"),
        .login_uid = read_audit_number(pid, "loginuid"),
    };
    return true;
}

bool orp_process_climb(orp_process *process)
{
    orp_process parent;
    if (!orp_process_read(process->parent, &parent) || parent.started > process->started) {
        return false;
    }
    *process = parent;
    return true;
}

bool orp_process_leads_audit_session(const orp_process *process)
{
    orp_process parent = *process;
    return process->audit_session != ORP_AUDIT_UNSET && orp_process_climb(&parent) &&
           parent.audit_session != process->audit_session;
}

bool orp_process_each(void (*visit)(void *context, const orp_process *process), void *context)
{
    DIR *listing = opendir("/proc");
    if (listing == NULL) {
        return false;
    }
    for (const struct dirent *item = readdir(listing); item != NULL; item = readdir(listing)) {
        int64_t pid = 0;
        orp_process process;
        if (orp_text_to_number(item->d_name, &pid) && orp_process_read((pid_t)pid, &process)) {
            visit(context, &process);
        }
    }
    closedir(listing);
    return true;
}
