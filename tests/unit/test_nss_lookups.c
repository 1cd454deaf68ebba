/* What nss_orp answers, asked through glibc as programs ask. */
#include <errno.h>
#include <grp.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "liborp/snapshot_format.h"
#include "tests/support/assertions.h"
#include "tests/support/nss_module.h"
#include "tests/support/population.h"
#include "tests/support/private_disk.h"

static void publish_one(const char *id, const char *full_name, const char *home)
{
    static const uint32_t repeated[] = {0, 0};
    const orp_snapshot_group group = {"orp-one", 1900000000};
    orp_snapshot_user user = {.uid = 1900000002,
                              .gid = group.gid,
                              .full_name = full_name,
                              .groups = repeated,
                              .group_count = 2};
    orp_error error;
    assert_true(orp_user_id_parse(id, &user.id, &error));
    publish_source(&(orp_snapshot_source){&user, 1, &group, 1, home, "/bin/sh"});
}

static const char *passwd_line(orp_arena *arena, const struct passwd *entry)
{
    if (entry == NULL) {
        return "not found";
    }
    return orp_arena_format(arena, "%s:%s:%u:%u:%s:%s:%s", entry->pw_name, entry->pw_passwd,
                            entry->pw_uid, entry->pw_gid, entry->pw_gecos, entry->pw_dir,
                            entry->pw_shell);
}

static const char *group_line(orp_arena *arena, const struct group *entry)
{
    if (entry == NULL) {
        return "not found";
    }
    orp_list members = {0};
    for (char **member = entry->gr_mem; *member != NULL; member++) {
        orp_list_add(arena, &members, *member);
    }
    return orp_arena_format(arena, "%s:%s:%u:%s", entry->gr_name, entry->gr_passwd, entry->gr_gid,
                            orp_list_join(arena, &members, ","));
}

static const struct passwd *next_of_ours(void)
{
    const struct passwd *entry = getpwent();
    while (entry != NULL && !orp_number_is_ours(entry->pw_uid)) {
        entry = getpwent();
    }
    return entry;
}

static void a_user_is_found_by_name_and_number(void **state)
{
    const char *line = "B0001203:x:1900024004:1900024000:User 123:/home/B0001203:/bin/bash";
    publish_population(200);
    assert_string_equal(passwd_line(*state, getpwnam("B0001203")), line);
    assert_string_equal(passwd_line(*state, getpwuid(1900024004)), line);
    assert_null(getpwnam("B0001299"));
    assert_null(getpwuid(1900024000));
}

static void a_group_is_found_by_name_and_number(void **state)
{
    const char *line = "orp-bb:x:1899000100:B0000001,B0000003";
    publish_population(4);
    assert_string_equal(group_line(*state, getgrnam("orp-bb")), line);
    assert_string_equal(group_line(*state, getgrgid(1899000100)), line);
    assert_null(getgrnam("orp-b"));
    assert_null(getgrnam("orp-BB"));
    assert_null(getgrgid(1899000101));
    publish_population(1);
    assert_string_equal(group_line(*state, getgrnam("orp-bb")), "orp-bb:x:1899000100:");
}

static void an_account_has_one_spelling(void **state)
{
    publish_one("12345601", NULL, "/srv/home//");
    assert_string_equal(passwd_line(*state, getpwnam("u12345601")),
                        "u12345601:x:1900000002:1900000000::/srv/home/u12345601:/bin/sh");
    assert_string_equal(group_line(*state, getgrnam("orp-one")), "orp-one:x:1900000000:u12345601");
    assert_null(getpwnam("12345601"));
    assert_null(getpwnam("U12345601"));
    publish_one("B1234501", NULL, "/");
    assert_string_equal(getpwnam("B1234501")->pw_dir, "/B1234501");
    assert_null(getpwnam("b1234501"));
    assert_null(getpwnam("B1234501 "));
}

static void a_full_name_stays_in_its_field(void **state)
{
    publish_one("B1234501", "陳大文, A&B:\n0\x1B[2J\xFF", "/home");
    assert_string_equal(getpwnam("B1234501")->pw_gecos, "陳大文; A+B;?0?[2J?");

    char *name = memset(orp_arena_alloc(*state, 2000, 1), 'a', 1023);
    stpcpy(name + 1023, "陳大文");
    publish_one("B1234501", name, "/home");
    stpcpy(name + 1023, "?");
    assert_string_equal(getpwnam("B1234501")->pw_gecos, name);
}

static void names_with_the_same_key_are_told_apart(void **state)
{
    (void)state;
    const orp_snapshot_group groups[] = {{"orp-gdhcql", 1899000100}, {"orp-gfhotf", 1899000101}};
    assert_int_equal(orp_index_name_key(groups[0].name), orp_index_name_key(groups[1].name));
    publish_source(&(orp_snapshot_source){NULL, 0, groups, 1, "/home", "/bin/sh"});
    assert_null(getgrnam(groups[1].name));
    publish_source(&(orp_snapshot_source){NULL, 0, groups, 2, "/home", "/bin/sh"});
    assert_int_equal(getgrnam(groups[0].name)->gr_gid, 1899000100);
    assert_int_equal(getgrnam(groups[1].name)->gr_gid, 1899000101);
}

static void a_users_groups_are_listed(void **state)
{
    (void)state;
    const gid_t expected[] = {1900002000, 1899000000, 1899000100};
    gid_t gids[8];
    int count = 8;
    publish_population(20);
    assert_int_equal(getgrouplist("B0000101", 1900002000, gids, &count), 3);
    assert_memory_equal(gids, expected, sizeof expected);
}

static void two_thousand_users_list_completely_and_in_order(void **state)
{
    (void)state;
    publish_population(2000);
    setpwent();
    for (size_t i = 0; i < 2000; i++) {
        const struct passwd *entry = next_of_ours();
        assert_true(entry != NULL && population_matches(i, entry));
        assert_int_equal(nss_ask_by_name(i), NSS_RIGHT);
        assert_int_equal(nss_ask_by_uid(i), NSS_RIGHT);
        assert_int_equal(nss_ask_for_groups(i), NSS_RIGHT);
    }
    assert_null(getpwent());
    assert_null(getpwent());
    setpwent();
    assert_string_equal(next_of_ours()->pw_name, "B0000000");
    endpwent();
}

static void groups_list_completely_and_in_order(void **state)
{
    publish_population(2000);
    orp_list names = {0};
    size_t memberships = 0;
    setgrent();
    for (const struct group *entry = getgrent(); entry != NULL; entry = getgrent()) {
        if (orp_number_is_ours(entry->gr_gid)) {
            assert_true(names.count == 0 ||
                        strcmp(names.items[names.count - 1], entry->gr_name) < 0);
            orp_list_add(*state, &names, orp_arena_copy(*state, entry->gr_name));
            memberships += orp_list_split(*state, group_line(*state, entry), ",").count;
        }
    }
    endgrent();
    assert_int_equal(names.count, 200 + 2);
    assert_int_equal(memberships, 2000 + 2000 + 1000);
}

static void a_listing_keeps_its_place_in_a_newer_snapshot(void **state)
{
    publish_population(10);
    setpwent();
    for (size_t i = 0; i < 5; i++) {
        assert_non_null(next_of_ours());
    }
    orp_snapshot_source without_the_first = population_source(*state, 7);
    without_the_first.user_count -= 3;
    publish_source(&without_the_first);
    assert_string_equal(next_of_ours()->pw_name, "B0000005");
    assert_string_equal(next_of_ours()->pw_name, "B0000006");
    assert_null(getpwent());
    endpwent();
}

static void a_change_shows_as_soon_as_it_is_written(void **state)
{
    (void)state;
    for (size_t i = 0; i < 50; i++) {
        publish_population(1);
        assert_int_equal(nss_ask_by_name(1), NSS_ABSENT);
        publish_population(2);
        assert_int_equal(nss_ask_by_name(1), NSS_RIGHT);
    }
    publish_population(0);
    assert_int_equal(nss_ask_by_name(0), NSS_ABSENT);
}

static void foreign_names_and_numbers_touch_no_file(void **state)
{
    (void)state;
    publish_population(1);
    ORP_AUTO(orp_close) int watch = inotify_init1(IN_NONBLOCK);
    assert_true(inotify_add_watch(watch, PRIVATE_DISK, IN_OPEN) >= 0);
    gid_t gids[8];
    int count = 8;
    assert_int_equal(getgrouplist("no-such-user", 7, gids, &count), 1);
    assert_null(getpwnam("no-such-user"));
    assert_null(getpwnam("b0000000"));
    assert_null(getpwnam(""));
    assert_null(getpwuid(1898999999));
    assert_null(getgrnam("no-such-group"));
    assert_null(getgrgid(2140000000));

    char events[256];
    assert_int_equal(read(watch, events, sizeof events), -1);
    assert_int_equal(errno, EAGAIN);
    assert_non_null(getpwnam("B0000000"));
    assert_true(read(watch, events, sizeof events) > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        private_disk_test(a_user_is_found_by_name_and_number),
        private_disk_test(a_group_is_found_by_name_and_number),
        private_disk_test(an_account_has_one_spelling),
        private_disk_test(a_full_name_stays_in_its_field),
        private_disk_test(names_with_the_same_key_are_told_apart),
        private_disk_test(a_users_groups_are_listed),
        private_disk_test(two_thousand_users_list_completely_and_in_order),
        private_disk_test(groups_list_completely_and_in_order),
        private_disk_test(a_listing_keeps_its_place_in_a_newer_snapshot),
        private_disk_test(a_change_shows_as_soon_as_it_is_written),
        private_disk_test(foreign_names_and_numbers_touch_no_file),
    };
    return cmocka_run_group_tests(tests, nss_module_load, NULL);
}
