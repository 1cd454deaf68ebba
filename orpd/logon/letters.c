#include "orpd/logon/letters.h"

#include "orpd/zone.h"

static mail *letter(const logon *attempt, const char *subject, const char *text)
{
    orp_arena *arena = &attempt->client->arena;
    const orp_account_name name = orp_account_name_of(&attempt->id);
    const orp_time_text time = zone_in_words(attempt->policy.time_zone, attempt->now);
    const orp_address_text address =
        attempt->has_address ? orp_address_format(&attempt->address) : (orp_address_text){"-"};
    mail *result = orp_arena_alloc(arena, 1, sizeof *result);
    *result = (mail){
        .to = orp_arena_copy(arena, attempt->account.user.email),
        .subject = orp_arena_format(arena, "%s: %s", name.text, subject),
        .body = orp_arena_format(arena, "%s\n\nAccount: %s (%s)\nTime: %s\nAddress: %s\n", text,
                                 name.text, attempt->policy.issuer, time.text, address.text),
    };
    return result;
}

mail *letter_of_code(const logon *attempt, const char *code)
{
    const orp_time_text validity = orp_duration_in_words(attempt->policy.mail_code_validity);
    return letter(attempt, "your one-time code",
                  orp_arena_format(&attempt->client->arena,
                                   "One-time code: %s\n\nIt works once, within %s.\nIf you did not "
                                   "ask for it, tell your administrator at once.",
                                   code, validity.text));
}

mail *letter_of_lock(const logon *attempt)
{
    return letter(attempt, "your account is locked",
                  "Your account is locked after too many failed logons.\n"
                  "Ask your administrator to unlock it, and say so if they were not yours.");
}

mail *letter_of_recovery(const logon *attempt)
{
    return letter(
        attempt, "your password was reset",
        "Your password was reset with a code from your app and a code from this mailbox.\n"
        "If that was not you, tell your administrator at once.");
}
