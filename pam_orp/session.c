/* The session stage. */
#include <unistd.h>

#include "liborp/origin_note.h"
#include "pam_orp/origin.h"
#include "pam_orp/relay.h"

static stage session_stage(pam_handle_t *pam, int flags)
{
    return (stage){
        .pam = pam,
        .flags = (unsigned)flags,
        .event = "session",
        .refusal = PAM_SESSION_ERR,
        .outage = PAM_SESSION_ERR,
    };
}

static bool note_origin(const stage *current, orp_error *error)
{
    orp_address_text address;
    return geteuid() != 0 || !origin_of(current, &address) || orp_origin_note(address.text, error);
}

int pam_sm_open_session(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    stage current = session_stage(pamh, flags);
    const int status = stage_begin(&current, argc, argv);
    orp_error error;
    const bool noted = note_origin(&current, &error);
    if (status != PAM_SUCCESS) {
        return status;
    }
    if (!noted) {
        stage_log(&current, &error);
        return stage_refuse(&current, &error);
    }
    return PAM_SUCCESS;
}

int pam_sm_close_session(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    stage current = session_stage(pamh, flags);
    return stage_begin(&current, argc, argv);
}
