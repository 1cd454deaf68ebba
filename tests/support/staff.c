#include "tests/support/staff.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "liborp/text.h"
#include "tests/support/fixtures.h"

const firm *staff_firm(const char *id, const char *options)
{
    firm *made = orp_arena_alloc(lasting_arena(), 1, sizeof *made);
    *made = (firm){id, formatted("%s91", id), formatted("%s92", id), formatted("%s93", id)};
    fixture_participant(id, options);
    shell_ok("orpctl admin add %s --rights maker", staff_joiner(made->maker));
    shell_ok("orpctl admin add %s --rights checker", staff_joiner(made->checker));
    shell_ok("orpctl admin add %s --rights maker,checker", staff_joiner(made->both));
    shell_await("getent passwd %s", made->both);
    return made;
}

const char *staff_new_id(const firm *owner)
{
    static unsigned issued;
    const unsigned number = issued++;
    assert_true(number < 26 * 26);
    return formatted("%s%c%c", owner->id, 'A' + number / 26, 'A' + number % 26);
}

const char *staff_email(const char *id)
{
    char *email = orp_arena_format(lasting_arena(), "%s@example.com", id);
    orp_text_lower(email);
    return email;
}

const char *staff_joiner(const char *id)
{
    return formatted("%s --name 'Person %s' --email %s", id, id, staff_email(id));
}

const char *staff_new_user(const firm *owner, const char *options)
{
    const char *id = staff_new_id(owner);
    shell_ok("orpctl user add %s %s", staff_joiner(id), options);
    return id;
}

const char *staff_orpctl(const char *account)
{
    if (account == NULL) {
        return "orpctl";
    }
    return formatted("setpriv --reuid %s --regid orp-users --init-groups orpctl", account);
}

shell_result orpctl_as(const char *account, const char *format, ...)
{
    const char *words = NULL;
    FORMAT_ARGUMENTS(words, format);
    const shell_result result = shell("%s %s", staff_orpctl(account), words);
    /* An unknown account must not pass for a refused command. */
    assert_lacks(result.errors, "setpriv:");
    return result;
}

const char *staff_submit(const char *maker, const char *format, ...)
{
    const char *words = NULL;
    FORMAT_ARGUMENTS(words, format);
    const shell_result result = orpctl_as(maker, "%s", words);
    assert_exit(result, 0, ": Awaiting Approval\n");
    return formatted("%lld", strtoll(word_after(result.output, "Request "), NULL, 10));
}

const char *staff_carry_out(const firm *owner, const char *format, ...)
{
    const char *words = NULL;
    FORMAT_ARGUMENTS(words, format);
    const char *reference = staff_submit(owner->maker, "%s", words);
    const shell_result result = orpctl_as(owner->checker, "request approve %s", reference);
    assert_exit(result, 0, formatted("Request %s: Approved\n", reference));
    return formatted("%s%s", result.output, result.errors);
}

const shell_result *staff_race(const char *const *commands, size_t count)
{
    const char *folder = shell_ok("mktemp --directory");
    orp_list jobs = {0};
    for (size_t i = 0; i < count; i++) {
        orp_list_add(lasting_arena(), &jobs,
                     formatted("{ %s >%s/%zu 2>&1; echo $? >%s/%zu.status; } &", commands[i],
                               folder, i, folder, i));
    }
    shell_ok("%s wait", orp_list_join(lasting_arena(), &jobs, " "));
    shell_result *results = orp_arena_alloc(lasting_arena(), count, sizeof *results);
    for (size_t i = 0; i < count; i++) {
        const long status = strtol(file_text(formatted("%s/%zu.status", folder, i)), NULL, 10);
        results[i] =
            (shell_result){commands[i], (int)status, file_text(formatted("%s/%zu", folder, i)), ""};
    }
    return results;
}

static const char *scalar_text(const json_t *value)
{
    if (json_is_integer(value)) {
        return formatted("%lld", json_integer_value(value));
    }
    if (json_is_boolean(value)) {
        return json_is_true(value) ? "true" : "false";
    }
    return formatted("%s", json_is_string(value) ? json_string_value(value) : "(absent)");
}

static const char *value_text(const json_t *record, const char *key)
{
    const orp_list path = orp_list_split(lasting_arena(), key, ".");
    const json_t *value = record;
    for (size_t i = 0; i < path.count; i++) {
        value = json_object_get(value, path.items[i]);
    }
    if (!json_is_array(value)) {
        return scalar_text(value);
    }
    orp_list items = {0};
    for (size_t i = 0; i < json_array_size(value); i++) {
        orp_list_add(lasting_arena(), &items, scalar_text(json_array_get(value, i)));
    }
    return orp_list_join(lasting_arena(), &items, ",");
}

static const char *record_text(const json_t *record, const char *keys)
{
    const orp_list names = orp_list_split(lasting_arena(), keys, " ");
    orp_list values = {0};
    for (size_t i = 0; i < names.count; i++) {
        orp_list_add(lasting_arena(), &values, value_text(record, names.items[i]));
    }
    return orp_list_join(lasting_arena(), &values, "|");
}

const char *json_values(shell_result result, const char *keys)
{
    assert_exit(result, 0, "");
    json_error_t problem;
    json_t *document = json_loads(result.output, 0, &problem);
    if (document == NULL) {
        give_up("%s printed no JSON (%s):\n%s", result.command, problem.text, result.output);
    }
    orp_list lines = {0};
    if (json_is_object(document)) {
        orp_list_add(lasting_arena(), &lines, record_text(document, keys));
    }
    for (size_t i = 0; i < json_array_size(document); i++) {
        orp_list_add(lasting_arena(), &lines, record_text(json_array_get(document, i), keys));
    }
    json_decref(document);
    return orp_list_join(lasting_arena(), &lines, "\n");
}

const char *staff_user(const char *id, const char *keys)
{
    return json_values(shell("orpctl user show %s --json", id), keys);
}

const char *staff_request(const char *reference, const char *keys)
{
    return json_values(shell("orpctl request show %s --json", reference), keys);
}

void staff_lock(const char *id)
{
    const pam_client guesser = {
        .user = id,
        .rhost = "127.0.0.1",
        .script = {ANSWER("Password: ", "not the password")},
    };
    for (int tries = 0; strcmp(staff_user(id, "locked"), "true") != 0; tries++) {
        assert_true(tries < 10);
        assert_pam(pam_client_run(&guesser), PAM_AUTH_ERR);
    }
}
