#include "liborp/report_name.h"

#include <string.h>

#include "liborp/calendar.h"
#include "liborp/text.h"

#define BEGINNING "UserAuditReport_"
#define ENDING "_ALL_ALL_%Y%m%d%H%M%S.csv"

char *orp_report_name_format(orp_arena *arena, const orp_report_name *name)
{
    const orp_time_text ending = orp_time_format(name->made, ENDING);
    return orp_arena_format(arena, BEGINNING "%s%s", name->participant.text, ending.text);
}

static bool read_parts(const char *text, orp_report_name *name, orp_error *error)
{
    if (strlen(text) < strlen(BEGINNING) + ORP_PARTICIPANT_ID_LENGTH) {
        return false;
    }
    const char *id = text + strlen(BEGINNING);
    orp_participant_id written;
    orp_text_copy(written.text, sizeof written.text, id);
    struct tm clock = {0};
    if (strptime(id + ORP_PARTICIPANT_ID_LENGTH, ENDING, &clock) == NULL) {
        return false;
    }
    name->made = timegm(&clock);
    return orp_participant_id_parse(written.text, &name->participant, error);
}

bool orp_report_name_parse(const char *text, orp_report_name *name, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    if (read_parts(text, name, error) &&
        strcmp(text, orp_report_name_format(&scratch, name)) == 0) {
        return true;
    }
    return orp_fail(error, ORP_INVALID,
                    "\"%.70s\" is not the name of a report: see orpctl report list", text);
}
