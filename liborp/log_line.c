#include "liborp/log_line.h"

#include <stdio.h>
#include <string.h>

#include "liborp/text.h"

enum {
    SERVICE_SIZE = 64
};

static void replace_each(char *text, const char *unwanted, char substitute)
{
    for (text = strpbrk(text, unwanted); text != NULL; text = strpbrk(text + 1, unwanted)) {
        *text = substitute;
    }
}

orp_log_line orp_log_line_of(const orp_log_event *event)
{
    char service[SERVICE_SIZE];
    orp_text_copy(service, sizeof service,
                  orp_text_is_empty(event->service) ? "-" : event->service);
    orp_text_defuse(service);
    replace_each(service, " =\"\\", '?');

    const orp_account_name user =
        event->user != NULL ? orp_account_name_of(event->user) : (orp_account_name){"-"};
    const orp_address_text address =
        event->address != NULL ? orp_address_format(event->address) : (orp_address_text){"-"};
    orp_error outcome = event->refusal != NULL ? *event->refusal : (orp_error){ORP_OK, ""};
    replace_each(outcome.text, "\"\\", '\'');
    replace_each(outcome.text, "=", ':');

    const bool refused = event->refusal != NULL;
    const char *verdict = refused ? "refused" : "accepted";
    orp_log_line line;
    snprintf(line.text, sizeof line.text,
             "%s user=%s service=%s address=%s result=%s reason=%s%s%s%s", event->event, user.text,
             service, address.text, event->result != NULL ? event->result : verdict,
             orp_reason_name(outcome.reason), refused ? " detail=\"" : "", outcome.text,
             refused ? "\"" : "");
    return line;
}
