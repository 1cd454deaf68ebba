#include <signal.h>
#include <stdalign.h>
#include <sys/wait.h>
#include <unistd.h>

#include "liborp/arena.h"
#include "tests/support/assertions.h"

static void memory_is_zeroed_and_aligned_also_after_reuse(void **state)
{
    (void)state;
    static const char zeros[100];
    orp_arena arena = {0};
    for (size_t size = 0; size <= sizeof zeros; size++) {
        char *bytes = orp_arena_alloc(&arena, size, 1);
        assert_int_equal((uintptr_t)bytes % alignof(max_align_t), 0);
        assert_memory_equal(bytes, zeros, size);
        memset(bytes, 1, size);
        orp_arena_free(&arena);
    }
}

static void a_size_that_overflows_aborts(void **state)
{
    (void)state;
    const size_t sizes[][2] = {{SIZE_MAX / 2 + 1, 2}, {SIZE_MAX, 1}};
    for (size_t i = 0; i < ORP_LENGTH(sizes); i++) {
        const pid_t child = fork();
        if (child == 0) {
            signal(SIGABRT, SIG_DFL);
            orp_arena_alloc(&(orp_arena){0}, sizes[i][0], sizes[i][1]);
            _exit(0);
        }
        int status = 0;
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_int_equal(WTERMSIG(status), SIGABRT);
    }
}

static void an_array_keeps_its_items_as_it_grows(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    size_t *items = NULL;
    for (size_t count = 0; count < 130; count++) {
        items = orp_arena_grow(&arena, items, count, sizeof *items);
        assert_int_equal(items[count], 0);
        items[count] = count + 1;
    }
    for (size_t i = 0; i < 130; i++) {
        assert_int_equal(items[i], i + 1);
    }
}

static void copies_are_terminated(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    assert_string_equal(orp_arena_copy(&arena, NULL), "");
    assert_memory_equal(orp_arena_copy_bytes(&arena, "a\0bc", 3), "a\0b", 4);
    assert_string_equal(orp_arena_trim(&arena, " \t a b\r\n"), "a b");
    assert_string_equal(orp_arena_trim(&arena, " \n"), "");
    assert_string_equal(orp_arena_trim(&arena, NULL), "");
    assert_int_equal(strlen(orp_arena_format(&arena, "%9000d", 1)), 9000);
}

static void a_list_is_split_sorted_and_joined(void **state)
{
    (void)state;
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    orp_list list = orp_list_split(&arena, ",S , ,P;a b,,", ",;");
    assert_string_equal(orp_list_join(&arena, &list, "|"), "S|P|a b");
    assert_true(orp_list_has(&list, "P"));
    assert_false(orp_list_has(&list, "p"));
    orp_list_sort(&list);
    assert_string_equal(orp_list_join(&arena, &list, "; "), "P; S; a b");

    list = orp_list_split(&arena, NULL, ",");
    orp_list_sort(&list);
    assert_int_equal(list.count, 0);
    assert_string_equal(orp_list_join(&arena, &list, ","), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_is_zeroed_and_aligned_also_after_reuse),
        cmocka_unit_test(a_size_that_overflows_aborts),
        cmocka_unit_test(an_array_keeps_its_items_as_it_grows),
        cmocka_unit_test(copies_are_terminated),
        cmocka_unit_test(a_list_is_split_sorted_and_joined),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
