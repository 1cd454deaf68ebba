/* User lists as people save them, and what is said about those that cannot be read. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <cmocka.h>

#include "liborp/file.h"
#include "orpctl/import/user_list.h"

#define HEADER "id,name,email\n"
#define ANN "B1234501,Ann,a@x.example"
#define ANN_AS_READ "B1234501|Ann|a@x.example|||||||"

static orp_arena arena;
static user_list list;

static int clean_up(void **state)
{
    (void)state;
    orp_arena_free(&arena);
    return 0;
}

/* The error; or else a line for each user and each problem. */
static const char *outcome_of(const list_file *file)
{
    orp_error error;
    if (!user_list_read(&arena, file, &list, &error)) {
        return orp_arena_copy(&arena, error.text);
    }
    orp_list lines = {0};
    for (size_t i = 0; i < list.count; i++) {
        const orp_list values = {list.users[i].values, IMPORT_FIELD_COUNT};
        orp_list_add(&arena, &lines, orp_list_join(&arena, &values, "|"));
    }
    for (size_t i = 0; i < list.problems.count; i++) {
        orp_list_add(&arena, &lines, list.problems.items[i]);
    }
    return orp_list_join(&arena, &lines, "\n");
}

static const char *outcome_in(const char *text, const char *encoding)
{
    return outcome_of(&(list_file){text, strlen(text), encoding, NULL});
}

static const char *outcome(const char *text)
{
    return outcome_in(text, NULL);
}

static void assert_starts(const char *text, const char *start)
{
    assert_string_equal(orp_arena_format(&arena, "%.*s", (int)strlen(start), text), start);
}

static void the_three_samples_give_the_same_users(void **state)
{
    (void)state;
    const char *const names[] = {"users.csv", "users-typed.csv", "users-excel-unicode.txt"};
    for (size_t i = 0; i < ORP_LENGTH(names); i++) {
        const char *path = orp_arena_format(&arena, "tests/data/import/%s", names[i]);
        orp_bytes file;
        orp_error error;
        assert_true(orp_file_read(&arena, path, 4096, &file, &error));
        assert_string_equal(
            outcome_of(&(list_file){.bytes = file.bytes, .size = file.size}),
            "B1234501|Test User One|one@xyz.example|Clerk, Settlement||+852 5550 0101|P,S|||\n"
            "B1234502|測試用戶|two@xyz.example||||S|2031-03-31||\n"
            "B1234503|Tëst O'Three|three@xyz.example|||||||");
    }
}

static void the_layout_does_not_matter(void **state)
{
    (void)state;
    static const char *const layouts[] = {
        HEADER ANN,
        "id,name,email\r" ANN "\r\x1A",
        "id,name,email\r\r\n" ANN "\r\r\n",
        "sep=;\nid;name;email\nB1234501;Ann;a@x.example\n",
        "Name: joiners, \"March\n\n" HEADER "\n,,\n\"\",\"\"\n" ANN "\n" HEADER,
        "\tE-Mail\tUSER_ID *\t\"Full\nName\"\n\ta@x.example\tb12345 01\tAnn\n",
        "id,name,email,title,\n \"B1234501\" ,\u00A0Ann\u200B, a@x.example\n",
        HEADER "Ｂ１２３４５０１,Ann,a＠x.example,,\n",
    };
    for (size_t i = 0; i < ORP_LENGTH(layouts); i++) {
        assert_string_equal(outcome(layouts[i]), ANN_AS_READ);
    }
}

static void utf16_needs_no_mark(void **state)
{
    (void)state;
    const char text[] = HEADER ANN;
    char wide[2 * sizeof text] = {0};
    for (size_t i = 0; text[i] != '\0'; i++) {
        wide[2 * i + 1] = text[i];
    }
    const size_t size = 2 * strlen(text);
    assert_string_equal(outcome_of(&(list_file){.bytes = wide, .size = size}), ANN_AS_READ);
    assert_string_equal(outcome_of(&(list_file){.bytes = wide + 1, .size = size}), ANN_AS_READ);
    assert_starts(outcome_of(&(list_file){.bytes = wide, .size = size - 1}),
                  "row 2 is not UTF-16BE text");
}

static void a_code_page_is_named_and_never_guessed(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"big5", "\xB4\xFA\xB8\xD5", "測試"},
        {"GBK", "\xB2\xE2\xCA\xD4", "测试"},
        {"windows-1252", "T\xEBst", "Tëst"},
    };
    for (size_t i = 0; i < ORP_LENGTH(cases); i++) {
        const char *text = orp_arena_format(&arena, HEADER "B1234501,%s,a@x.example", cases[i][1]);
        assert_starts(outcome(text), "row 2 is not UTF-8 text; save the list as CSV UTF-8, or name "
                                     "its code page with --encoding");
        assert_starts(outcome_in(text, cases[i][0]),
                      orp_arena_format(&arena, "B1234501|%s|", cases[i][2]));
    }
    assert_starts(outcome_in(HEADER ANN, "klingon"), "there is no encoding \"klingon\"");
    assert_starts(outcome_in(HEADER ANN, "big5//IGNORE"), "there is no encoding");
    assert_starts(outcome_in(HEADER "B1234501,Tëst,a@x.example", "windows-1252"),
                  "this file is UTF-8, not windows-1252");
}

static void cells_are_read_as_their_options_take_them(void **state)
{
    (void)state;
    assert_string_equal(
        outcome("id,name,email,title,team email,phone,roles,lockout from,status,auth type\n"
                "=\"01234501\",Zoe\u0308 \"Z\"\u00A0Lee,Z@x.example,\"6\"\" rule\",t@x.example,"
                "'+852 1,\"w:4e; p, P, AH CRDM Access\",Never,Disabled,Certificate Password\n"),
        "01234501|Zoë \"Z\" Lee|Z@x.example|6\" rule|t@x.example|+852 1|W:4E,P,AH CRDM Access||"
        "inactive|certificate-password");
}

static void a_bad_row_is_named_with_its_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"1234501,A,a@x.example", "the user ID \"1234501\" is too short, as when a spreadsheet"},
        {"1.23E+07,A,a@x.example", "the user ID \"1.23E+07\" was turned into a number"},
        {"12345601.0,A,a@x.example", "the user ID \"12345601.0\" was turned into a number"},
        {"Z1234501,A,a@x.example", "\"Z1234501\" is not a user ID"},
        {"B1234501,,a@x.example", "the name is missing"},
        {"B1234501,???,a@x.example", "the name \"???\" has lost characters"},
        {"B1234501,\"A\nB\",a@x.example", "the name holds a line break or control character"},
        {"B1234501,A,A <a@x.example>", "the e-mail address \"A <a@x.example>\" is not one plain"},
        {ANN ",8.52556E+10", "the phone number \"8.52556E+10\" was altered by a spreadsheet"},
        {ANN ",-4799", "the phone number \"-4799\" was altered by a spreadsheet"},
        {ANN ",#NAME?", "the phone number is a spreadsheet's error mark"},
        {ANN ",,03/04/2031", "the lockout-from time \"03/04/2031\" is ambiguous"},
        {ANN ",,,maybe", "the status \"maybe\" is neither active nor inactive"},
        {ANN ",,,,S", "\"S\" is in column 7, which has no heading"},
        {"B1234501,\"Ann,a@x.example", "a quotation mark is unpaired"},
        {"B1234501,Ann\",a@x.example", "a quotation mark is unpaired"},
        {"B1234501,\"Ann\" Lee,a@x.example", "a quotation mark is unpaired"},
    };
    for (size_t i = 0; i < ORP_LENGTH(cases); i++) {
        outcome(orp_arena_format(&arena,
                                 "Joiners\r\nid,name,email,phone,lockout-from,status\r\n\r\n%s\r\n"
                                 "B1234502,\"Bo\",b@x.example\r\n",
                                 cases[i][0]));
        assert_int_equal(list.problems.count, 1);
        assert_starts(list.problems.items[0], orp_arena_format(&arena, "row 4: %s", cases[i][1]));
        assert_int_equal(list.count, 1);
        assert_int_equal(list.users[0].row, 5);
    }
}

static void every_problem_is_listed(void **state)
{
    (void)state;
    assert_string_equal(outcome("B1234509,Cy,c@x.example\n" HEADER ANN "\nb1234501,,A@X.example\n"),
                        ANN_AS_READ
                        "\nrow 1: this user stands above the header; move the header to the top"
                        "\nrow 4: B1234501 is in row 3 too; keep one of them"
                        "\nrow 4: the name is missing"
                        "\nrow 4: A@X.example is in row 3 too; keep one of them");
    assert_int_equal(list.bad_rows, 2);
}

static void a_file_that_is_no_list_is_refused_whole(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "the file is empty"},
        {"\xEF\xBB\xBF\r\n", "the file is empty"},
        {"PK\x03\x04", "this file is a workbook (.xlsx, .ods)"},
        {ANN, "there is no header"},
        {HEADER, "there are no users under the header in row 1"},
        {"id,name,email,Lockout Form\n" ANN, "row 1: the column \"Lockout Form\" is unknown;"},
        {"id,name,email,E-mail\n" ANN, "row 1: the column \"E-mail\" doubles \"email\";"},
        {"id,name\n" ANN, "row 1: the column \"email\" is missing;"},
    };
    for (size_t i = 0; i < ORP_LENGTH(cases); i++) {
        assert_starts(outcome(cases[i][0]), cases[i][1]);
    }
    assert_starts(outcome_of(&(list_file){.bytes = HEADER ANN, .size = sizeof(HEADER ANN)}),
                  "row 2 holds a zero byte");
}

static void columns_are_passed_over_on_request(void **state)
{
    (void)state;
    const char text[] = "id,name,email,Remarks,Title\n" ANN ",starts Monday,Ms\n";
    assert_string_equal(outcome_of(&(list_file){text, strlen(text), NULL, "remarks, title"}),
                        ANN_AS_READ);
}

static void the_limit_is_5000_users(void **state)
{
    (void)state;
    orp_list rows = {0};
    orp_list_add(&arena, &rows, HEADER);
    for (int i = 0; i < 5000; i++) {
        orp_list_add(&arena, &rows, orp_arena_format(&arena, "B%07d,A,%d@x.example\n", i, i));
    }
    outcome(orp_list_join(&arena, &rows, ""));
    assert_int_equal(list.count, 5000);
    orp_list_add(&arena, &rows, ANN);
    assert_starts(outcome(orp_list_join(&arena, &rows, "")), "there are more than 5000 users");
}

/* Each line closes the quote of the one before it and opens another, down to the file's end. */
static void broken_quotes_do_not_take_quadratic_time(void **state)
{
    (void)state;
    orp_list rows = {0};
    orp_list_add(&arena, &rows, HEADER);
    for (int i = 0; i < 100000; i++) {
        orp_list_add(&arena, &rows, "a\",\"b\n");
    }
    const clock_t start = clock();
    assert_starts(outcome(orp_list_join(&arena, &rows, "")), "there are more than 5000 users");
    assert_true(clock() - start < 3 * CLOCKS_PER_SEC);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_three_samples_give_the_same_users),
        cmocka_unit_test(the_layout_does_not_matter),
        cmocka_unit_test(utf16_needs_no_mark),
        cmocka_unit_test(a_code_page_is_named_and_never_guessed),
        cmocka_unit_test(cells_are_read_as_their_options_take_them),
        cmocka_unit_test(a_bad_row_is_named_with_its_cause),
        cmocka_unit_test(every_problem_is_listed),
        cmocka_unit_test(a_file_that_is_no_list_is_refused_whole),
        cmocka_unit_test(columns_are_passed_over_on_request),
        cmocka_unit_test(the_limit_is_5000_users),
        cmocka_unit_test(broken_quotes_do_not_take_quadratic_time),
    };
    return cmocka_run_group_tests(tests, NULL, clean_up);
}
