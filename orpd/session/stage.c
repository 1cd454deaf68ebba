#include "orpd/session/stage.h"

#include "orpd/logon/frame.h"

static bool may_begin(logon *attempt, orp_error *error)
{
    if (!logon_load(attempt, error)) {
        return false;
    }
    const orp_applicant applicant = logon_applicant(attempt);
    return orp_may_stay(&applicant, error);
}

static bool run_session(logon *attempt, orp_error *error)
{
    if (attempt->client->peer.uid != 0) {
        return orp_fail(error, ORP_FORBIDDEN, "only root can open a session");
    }
    return may_begin(attempt, error);
}

bool stage_session(call *client, orp_error *error)
{
    return frame_run(client, &(stage){.run = run_session}, error);
}
