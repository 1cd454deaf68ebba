/* Records as tables, details and JSON, in the views of the real commands. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "orpctl/output/renderer.h"
#include "orpctl/registry.h"

static orp_arena arena;
static orp_message records[2];

static int clean_up(void **state)
{
    (void)state;
    orp_arena_free(&arena);
    orp_message_free(&records[0]);
    orp_message_free(&records[1]);
    return 0;
}

/* Fields are "name=text" or "name[]=item,item", with a bar between them. */
static orp_message *fill(size_t place, const char *fields)
{
    orp_message *record = &records[place];
    orp_message_start(record, ORP_RECORD);
    const orp_list pairs = orp_list_split(&arena, fields, "|");
    for (size_t i = 0; i < pairs.count; i++) {
        const size_t length = strcspn(pairs.items[i], "[=");
        const char *name = orp_arena_copy_bytes(&arena, pairs.items[i], length);
        const char *value = strchr(pairs.items[i], '=') + 1;
        const orp_list items = orp_list_split(&arena, value, ",");
        if (pairs.items[i][length] == '[') {
            orp_message_add_list(record, name, items.items, items.count);
        } else {
            orp_message_add_text(record, name, value);
        }
    }
    return record;
}

static const char *render(const noun *subject, const char *verb, const char *flag, size_t count)
{
    orp_error error;
    const command *chosen = NULL;
    assert_true(registry_find_verb(subject, verb, &chosen, &error));
    ORP_AUTO(orp_message_free) orp_message arguments = {0};
    orp_message_start(&arguments, ORP_REQUEST);
    orp_message_add_flag(&arguments, flag, true);

    enum {
        ROOM = 4096
    };
    char *text = orp_arena_alloc(&arena, ROOM, 1);
    FILE *stream = fmemopen(text, ROOM, "w");
    renderer output = renderer_start(&arena, chosen->view, &arguments, stream);
    for (size_t i = 0; i < count; i++) {
        assert_true(renderer_add(&output, &records[i], &error));
    }
    renderer_finish(&output);
    fclose(stream);
    return text;
}

static void a_table_is_aligned_by_display_width(void **state)
{
    (void)state;
    fill(0, "id=B1234501|name=測試用戶|email=a@x.example|state=active|roles[]=P,S|"
            "last_logon=2026-12-20T14:03:05+08:00");
    fill(1, "id=B1234502|name=Te\u0308st|email=b@x.example|state=locked|roles[]=|last_logon=");
    assert_string_equal(render(&user_noun, "list", "", 2),
                        "ID        Name      E-mail       State   Roles  Last logon\n"
                        "B1234501  測試用戶  a@x.example  active  P, S   2026-12-20 14:03:05\n"
                        "B1234502  Te\u0308st      b@x.example  locked  -      -\n");
}

static void a_flag_chooses_other_columns(void **state)
{
    (void)state;
    fill(0, "id=B1234501|name=App|state=active|auth=certificate|certificate_serials[]=0A,0B|"
            "certificates[]=first,second");
    assert_string_equal(render(&user_noun, "list", "certificates", 1),
                        "ID        Name  State   Authentication  Serial numbers\n"
                        "B1234501  App   active  certificate     0A, 0B\n"
                        "    first\n"
                        "    second\n");
}

static void an_empty_listing_is_a_sentence_or_an_empty_array(void **state)
{
    (void)state;
    assert_string_equal(render(&host_noun, "list", "", 0), "There are no hosts.\n");
    assert_string_equal(render(&host_noun, "list", "json", 0), "[]\n");
}

static void each_role_is_listed_with_its_functions(void **state)
{
    (void)state;
    fill(0,
         "name=BB|markets[]=HKCC,SEOCH|description=Enters|functions[]=add,delete|warns_with[]=BC");
    assert_string_equal(render(&role_noun, "list", "", 1), "Role  Markets      Mode  Description\n"
                                                           "BB    HKCC, SEOCH  -     Enters\n"
                                                           "    add\n"
                                                           "    delete\n"
                                                           "    Draws a warning with: BC\n");
}

static void details_are_labelled_lines(void **state)
{
    (void)state;
    orp_message *user = fill(0, "id=B1234501|title=|certificates[]=0A,0B");
    orp_message_add_flag(user, "locked", false);
    orp_message_add_number(user, "failures", 4);
    assert_string_equal(render(&user_noun, "show", "", 1), "ID             B1234501\n"
                                                           "Title          -\n"
                                                           "Certificates   0A\n"
                                                           "               0B\n"
                                                           "Locked         no\n"
                                                           "Failed logons  4\n");
}

static void the_policy_shows_every_key_by_its_own_name(void **state)
{
    (void)state;
    fill(0, "idle-timeout=15m|new-key=on");
    assert_string_equal(render(&policy_noun, "show", "", 1), "idle-timeout  15m\n"
                                                             "new-key       on\n");
}

static void a_request_shows_before_after_and_warnings(void **state)
{
    (void)state;
    fill(0, "reference=5264|changed[]=title,roles,novel|warnings[]=BB with BC|"
            "before.name=Ann|before.title=Clerk|before.phone=|before.roles[]=BB|"
            "after.name=Ann|after.title=|after.phone=|after.roles[]=BB,BC|after.novel=1");
    assert_string_equal(render(&request_noun, "show", "", 1), "Request  5264\n"
                                                              "\n"
                                                              "  Field  Before  After\n"
                                                              "  Name   Ann     Ann\n"
                                                              "* Title  Clerk   -\n"
                                                              "* Roles  BB      BB, BC\n"
                                                              "* novel  -       1\n"
                                                              "\n"
                                                              "Warning: BB with BC\n");
}

static void json_keeps_types_and_nests_dotted_names(void **state)
{
    (void)state;
    orp_message *first = fill(0, "before.title=a \"b\"|after.roles[]=P,S|before.name=測試");
    orp_message_add_number(first, "reference", 5264);
    orp_message_add_flag(fill(1, "warnings[]="), "locked", true);
    assert_string_equal(render(&request_noun, "list", "json", 2),
                        "[\n"
                        "  {\"before\": {\"title\": \"a \\\"b\\\"\", \"name\": \"測試\"}, "
                        "\"after\": {\"roles\": [\"P\", \"S\"]}, \"reference\": 5264},\n"
                        "  {\"warnings\": [], \"locked\": true}\n"
                        "]\n");
    fill(0, "id=B1234501");
    assert_string_equal(render(&user_noun, "show", "json", 1), "{\n  \"id\": \"B1234501\"\n}\n");
}

static void text_cannot_steer_the_terminal(void **state)
{
    (void)state;
    fill(0, "name=a\x1B[2J\nb\xC2\x9Bz|title=\xFFz");
    assert_string_equal(render(&user_noun, "show", "", 1), "Name   a?[2J?b??z\nTitle  ?z\n");
    assert_string_equal(render(&user_noun, "list", "json", 1),
                        "[\n  {\"name\": \"a\\u001B[2J\\nb\\u009Bz\", \"title\": \"?z\"}\n]\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_table_is_aligned_by_display_width),
        cmocka_unit_test(a_flag_chooses_other_columns),
        cmocka_unit_test(an_empty_listing_is_a_sentence_or_an_empty_array),
        cmocka_unit_test(each_role_is_listed_with_its_functions),
        cmocka_unit_test(details_are_labelled_lines),
        cmocka_unit_test(the_policy_shows_every_key_by_its_own_name),
        cmocka_unit_test(a_request_shows_before_after_and_warnings),
        cmocka_unit_test(json_keeps_types_and_nests_dotted_names),
        cmocka_unit_test(text_cannot_steer_the_terminal),
    };
    return cmocka_run_group_tests(tests, NULL, clean_up);
}
