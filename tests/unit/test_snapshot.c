/* The snapshot's writer and format. What a reader gets from it is in the NSS tests. */
#include <sys/stat.h>

#include "liborp/snapshot_reader.h"
#include "tests/support/assertions.h"
#include "tests/support/population.h"
#include "tests/support/private_disk.h"

typedef struct {
    orp_snapshot_user users[2];
    orp_snapshot_group groups[2];
    orp_snapshot_source source;
} sample;

static sample *new_sample(orp_arena *arena)
{
    static const uint32_t both[] = {0, 1};
    sample *made = orp_arena_alloc(arena, 1, sizeof *made);
    *made = (sample){
        .users = {{{"B1234501"}, 1900000002, 1900000000, "Chan Tai Man", both, 2},
                  {{"12345601"}, 1900000003, 1900000000, NULL, both, 1}},
        .groups = {{"orp-users", 1899000000}, {"orp-bb", 1899000100}},
        .source = {made->users, 2, made->groups, 2, "/home", "/bin/bash"},
    };
    return made;
}

static void assert_refused(const sample *input, const char *words)
{
    orp_error error;
    assert_false(orp_snapshot_write(ORP_SNAPSHOT_FILE, &input->source, &error));
    assert_error(&error, ORP_INVALID, words);
    assert_int_equal(private_disk_file_count(), 0);
}

static void shared_names_and_numbers_are_refused(void **state)
{
    sample *input = new_sample(*state);
    input->groups[0].gid = input->groups[1].gid;
    assert_refused(input, "orp-users has the number 1899000100, which is taken");
    input->groups[0].name = "orp-bb";
    assert_refused(input, "two groups are named orp-bb");
    input->users[1].uid = input->users[0].uid;
    assert_refused(input, "u12345601 has the number 1900000002, which is taken");
    input->users[1].id = input->users[0].id;
    assert_refused(input, "two users are named B1234501");
}

static void numbers_that_are_not_ours_are_refused(void **state)
{
    sample *input = new_sample(*state);
    input->groups[1].gid = 27;
    assert_refused(input, "orp-bb has the number 27, outside");
    input->users[0].gid = 4;
    assert_refused(input, "B1234501 has the number 4, outside");
    input->users[0].uid = 0;
    assert_refused(input, "B1234501 has the number 0, outside");
    input->source.group_count = 1;
    assert_refused(input, "B1234501 is in a group that does not exist");
}

static void texts_that_would_break_a_line_are_refused(void **state)
{
    const char *too_long = orp_arena_format(*state, "orp-%0124d", 0);
    const char *const names[] = {"sudo", "", "orp-a:b", "orp-a,b", "orp-a b", "orp-a\n", too_long};
    sample *input = new_sample(*state);
    for (size_t i = 0; i < ORP_LENGTH(names); i++) {
        input->groups[1].name = names[i];
        assert_refused(input, "is not a group name");
    }
    input->source.shell = "/bin/a:b";
    assert_refused(input, "the shell \"/bin/a:b\" is not an absolute path");
    input->source.home = "home";
    assert_refused(input, "the home \"home\" is not an absolute path");

    input = new_sample(*state);
    input->groups[1].name = orp_arena_format(*state, "orp-%0123d", 0);
    publish_source(&input->source);
}

static void everyone_can_read_it_whatever_the_umask(void **state)
{
    (void)state;
    const mode_t before = umask(077);
    publish_population(1);
    umask(before);
    struct stat status;
    assert_int_equal(stat(ORP_SNAPSHOT_FILE, &status), 0);
    assert_int_equal(status.st_mode & ALLPERMS, 0644);
}

static void a_full_disk_leaves_the_last_snapshot(void **state)
{
    publish_population(10);
    const orp_bytes before = file_content(*state, ORP_SNAPSHOT_FILE);
    const orp_snapshot_source larger = population_source(*state, 5000);
    private_disk_resize("200k");
    orp_error error;
    assert_false(orp_snapshot_write(ORP_SNAPSHOT_FILE, &larger, &error));
    assert_error(&error, ORP_INTERNAL, "No space left on device");
    const orp_bytes after = file_content(*state, ORP_SNAPSHOT_FILE);
    assert_int_equal(after.size, before.size);
    assert_memory_equal(after.bytes, before.bytes, before.size);
    assert_int_equal(private_disk_file_count(), 1);
}

static void read_all_users(orp_snapshot *snapshot, void *members)
{
    const orp_snapshot_key key = {.kind = ORP_KEY_NAME, .name = "orp-users"};
    orp_group_record group;
    assert_true(orp_snapshot_find_group(snapshot, &key, &group));
    assert_int_equal(group.members.count, 2);
    assert_true(orp_snapshot_members(snapshot, &group, members));
}

static void assert_holds_the_sample(const char *path)
{
    ORP_AUTO(orp_snapshot_forget) orp_snapshot snapshot = {0};
    orp_account_name members[2];
    assert_int_equal(orp_snapshot_consult(&snapshot, path, read_all_users, members), 0);
    assert_string_equal(members[0].text, "B1234501");
    assert_string_equal(members[1].text, "u12345601");
}

static void the_content_may_end_anywhere_in_a_block(void **state)
{
    sample *input = new_sample(*state);
    input->source.home = orp_arena_format(*state, "/%01000d", 0);
    input->source.shell = input->source.home;
    input->users[0].full_name = input->source.home;
    /* Somewhere in this range the content fills the first block to its last byte. */
    for (int length = 400; length < 480; length++) {
        input->users[1].full_name = orp_arena_format(*state, "%0*d", length, 0);
        publish_source(&input->source);
        assert_holds_the_sample(ORP_SNAPSHOT_FILE);
        if (file_content(*state, ORP_SNAPSHOT_FILE).size > ORP_SNAPSHOT_BLOCK_SIZE) {
            assert_true(length > 400);
            return;
        }
    }
    give_up("the content never reached a second block");
}

/* The file is the sample as version 1 wrote it on a little-endian host. */
static void version_1_stays_readable(void **state)
{
    (void)state;
    assert_holds_the_sample("tests/data/fuzz/snapshot/version-1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        private_disk_test(shared_names_and_numbers_are_refused),
        private_disk_test(numbers_that_are_not_ours_are_refused),
        private_disk_test(texts_that_would_break_a_line_are_refused),
        private_disk_test(everyone_can_read_it_whatever_the_umask),
        private_disk_test(a_full_disk_leaves_the_last_snapshot),
        private_disk_test(the_content_may_end_anywhere_in_a_block),
        private_disk_test(version_1_stays_readable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
