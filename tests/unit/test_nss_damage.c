/* nss_orp with a snapshot that is missing or damaged: not found, never a crash or a wrong entry. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "liborp/deadline.h"
#include "liborp/snapshot_format.h"
#include "tests/support/assertions.h"
#include "tests/support/nss_module.h"
#include "tests/support/population.h"
#include "tests/support/private_disk.h"

static void let_the_module_notice(void)
{
    orp_sleep_until(orp_deadline_in(1));
}

/* Of four questions about a user. None may get a wrong answer. */
static size_t right_answers(size_t number)
{
    const nss_verdict verdicts[] = {nss_ask_by_name(number), nss_ask_by_uid(number),
                                    nss_ask_for_groups(number), nss_ask_for_members(number)};
    size_t right = 0;
    for (size_t i = 0; i < ORP_LENGTH(verdicts); i++) {
        assert_int_not_equal(verdicts[i], NSS_WRONG);
        right += verdicts[i] == NSS_RIGHT;
    }
    return right;
}

static orp_bytes published(orp_arena *arena, size_t count)
{
    publish_population(count);
    return file_content(arena, ORP_SNAPSHOT_FILE);
}

static void overwrite(size_t offset, const void *bytes, size_t size)
{
    ORP_AUTO(orp_close) int file = open(ORP_SNAPSHOT_FILE, O_WRONLY);
    assert_int_equal(pwrite(file, bytes, size, (off_t)offset), size);
}

static void without_a_snapshot_nobody_is_found(void **state)
{
    (void)state;
    publish_population(10);
    assert_int_equal(right_answers(1), 4);
    assert_int_equal(unlink(ORP_SNAPSHOT_FILE), 0);
    let_the_module_notice();
    assert_int_equal(right_answers(1), 0);
    assert_non_null(getpwnam("root"));
    publish_population(10);
    assert_int_equal(right_answers(1), 4);
}

static void a_fifo_or_folder_in_its_place_holds_nobody_up(void **state)
{
    (void)state;
    assert_int_equal(mkfifo(ORP_SNAPSHOT_FILE, 0644), 0);
    let_the_module_notice();
    assert_int_equal(right_answers(1), 0);
    assert_int_equal(unlink(ORP_SNAPSHOT_FILE), 0);
    assert_int_equal(mkdir(ORP_SNAPSHOT_FILE, 0755), 0);
    assert_int_equal(right_answers(1), 0);
}

static void every_wrong_length_is_refused(void **state)
{
    const orp_bytes whole = published(*state, 30);
    assert_true(whole.size > ORP_SNAPSHOT_BLOCK_SIZE);
    assert_int_equal(right_answers(1), 4);
    assert_int_equal(truncate(ORP_SNAPSHOT_FILE, (off_t)whole.size + 1), 0);
    let_the_module_notice();
    assert_int_equal(right_answers(1), 0);
    for (off_t length = (off_t)whole.size - 1; length >= 0; length--) {
        assert_int_equal(truncate(ORP_SNAPSHOT_FILE, length), 0);
        assert_int_equal(right_answers(1), 0);
    }
}

static void a_flipped_bit_in_any_byte_is_refused(void **state)
{
    const orp_bytes whole = published(*state, 10);
    assert_int_equal(whole.size, ORP_SNAPSHOT_BLOCK_SIZE);
    for (size_t at = 0; at < whole.size; at++) {
        const char flipped = (char)(whole.bytes[at] ^ (1 << at % 8));
        overwrite(at, &flipped, 1);
        assert_int_equal(right_answers(1), 0);
        overwrite(at, whole.bytes + at, 1);
    }
    assert_int_equal(right_answers(1), 4);
}

static void a_damaged_block_hides_only_those_who_need_it(void **state)
{
    const size_t size = published(*state, 300).size;
    for (size_t at = ORP_SNAPSHOT_BLOCK_SIZE; at < size; at += ORP_SNAPSHOT_BLOCK_SIZE) {
        publish_population(300);
        overwrite(at + 100, "damage", 6);
        size_t right = 0;
        for (size_t i = 0; i < 300; i++) {
            right += right_answers(i);
        }
        assert_true(right > 0);
    }
}

static void a_file_cut_short_under_a_reader_is_harmless(void **state)
{
    (void)state;
    publish_population(2000);
    assert_int_equal(right_answers(0), 4);
    assert_int_equal(truncate(ORP_SNAPSHOT_FILE, 0), 0);
    assert_int_equal(right_answers(1999), 0);
}

static void a_file_overwritten_under_a_reader_is_never_mixed_with_the_old(void **state)
{
    const orp_bytes newer = published(*state, 700);
    publish_population(500);
    for (size_t end = newer.size; end > 0; end -= ORP_SNAPSHOT_BLOCK_SIZE) {
        right_answers(end / ORP_SNAPSHOT_BLOCK_SIZE * 37 % 500);
        const size_t start = end - ORP_SNAPSHOT_BLOCK_SIZE;
        overwrite(start, newer.bytes + start, ORP_SNAPSHOT_BLOCK_SIZE);
    }
    let_the_module_notice();
    assert_int_equal(right_answers(699), 4);
}

/* Changes a number in a snapshot of one block, and makes the checksum fit. */
static void forge(orp_bytes whole, size_t offset, uint32_t number)
{
    orp_snapshot_block block;
    orp_snapshot_header header;
    memcpy(&block, whole.bytes, sizeof block);
    memcpy(block.payload + offset, &number, sizeof number);
    memcpy(&header, block.payload, sizeof header);
    header.stamp += offset;
    memcpy(block.payload, &header, sizeof header);
    block.checksum = orp_snapshot_checksum(&block, header.stamp, 0);
    overwrite(0, &block, sizeof block);
    let_the_module_notice();
}

static void not_even_a_sound_checksum_makes_a_user_root(void **state)
{
    const orp_bytes whole = published(*state, 10);
    orp_snapshot_header header;
    orp_user_record user;
    memcpy(&header, whole.bytes, sizeof header);
    const size_t first = header.users.records.offset;
    memcpy(&user, whole.bytes + first, sizeof user);

    forge(whole, offsetof(orp_snapshot_header, version), ORP_SNAPSHOT_VERSION);
    assert_int_equal(right_answers(0), 4);
    forge(whole, first + offsetof(orp_user_record, uid), 0);
    assert_int_equal(nss_ask_by_name(0), NSS_ABSENT);
    forge(whole, first + offsetof(orp_user_record, gid), 0);
    assert_int_equal(nss_ask_by_name(0), NSS_ABSENT);
    forge(whole, user.gids.offset + sizeof(uint32_t), 0);
    assert_int_equal(nss_ask_for_groups(0), NSS_ABSENT);
    forge(whole, offsetof(orp_snapshot_header, version), ORP_SNAPSHOT_VERSION + 1);
    assert_int_equal(right_answers(0), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        private_disk_test(without_a_snapshot_nobody_is_found),
        private_disk_test(a_fifo_or_folder_in_its_place_holds_nobody_up),
        private_disk_test(every_wrong_length_is_refused),
        private_disk_test(a_flipped_bit_in_any_byte_is_refused),
        private_disk_test(a_damaged_block_hides_only_those_who_need_it),
        private_disk_test(a_file_cut_short_under_a_reader_is_harmless),
        private_disk_test(a_file_overwritten_under_a_reader_is_never_mixed_with_the_old),
        private_disk_test(not_even_a_sound_checksum_makes_a_user_root),
    };
    return cmocka_run_group_tests(tests, nss_module_load, NULL);
}
