/* IDs and account names, against their grammar written as regular expressions. */
#include <regex.h>
#include <string.h>

#include "liborp/arena.h"
#include "liborp/id.h"
#include "liborp/text.h"
#include "tests/fuzz/target.h"

#define PARTICIPANT "([ABCLP0-9][0-9]{5}|HK[A-Z0-9]{3}[12])"

typedef struct {
    const char *pattern;
    regex_t compiled;
    bool ready;
} grammar;

static bool follows(grammar *rule, const char *text)
{
    if (!rule->ready) {
        rule->ready = regcomp(&rule->compiled, rule->pattern, REG_EXTENDED | REG_NOSUB) == 0;
    }
    assert(rule->ready);
    return regexec(&rule->compiled, text, 0, NULL, 0) == 0;
}

static void check_participant(const char *text, const char *upper)
{
    static grammar rule = {.pattern = "^" PARTICIPANT "$"};
    orp_participant_id id;
    orp_error error;
    const bool accepted = orp_participant_id_parse(text, &id, &error);
    assert(accepted == follows(&rule, upper));
    if (accepted) {
        assert(strcmp(id.text, upper) == 0);
    } else {
        fuzz_check_refusal(&error, ORP_INVALID);
    }
}

static void check_user(const char *text, const char *upper)
{
    static grammar rule = {.pattern = "^(" PARTICIPANT "[A-Z0-9]{2}|U[0-9]{8})$"};
    orp_user_id id;
    orp_user_id classified;
    orp_error error;
    const bool accepted = orp_user_id_parse(text, &id, &error);
    const orp_name_kind kind = orp_name_classify(text, &classified);
    assert(accepted == follows(&rule, upper));
    assert(accepted == (kind != ORP_NAME_FOREIGN));
    if (!accepted) {
        fuzz_check_refusal(&error, ORP_INVALID);
        return;
    }
    const orp_account_name account = orp_account_name_of(&id);
    assert(strcmp(id.text, upper + (upper[0] == 'U')) == 0);
    assert((kind == ORP_NAME_ACCOUNT) == (strcmp(text, account.text) == 0));
    assert(orp_name_classify(account.text, &classified) == ORP_NAME_ACCOUNT);
    assert(strcmp(classified.text, id.text) == 0);

    const uint32_t uid = orp_uid_of(&id, ORP_FIRST_BLOCK);
    assert(uid > ORP_FIRST_BLOCK && uid < ORP_FIRST_BLOCK + ORP_BLOCK_SIZE);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const char *text = orp_arena_copy_bytes(&arena, data, size);
    char *upper = orp_arena_copy(&arena, text);
    orp_text_upper(upper);
    check_participant(text, upper);
    check_user(text, upper);
    return 0;
}
