/* nss_orp in other people's processes: threads, forks, cancellation and descriptors. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/assertions.h"
#include "tests/support/nss_module.h"
#include "tests/support/population.h"
#include "tests/support/private_disk.h"

enum {
    USERS = 1000,
    MOST_THREADS = 12
};

/* Threads that look users up until they are stopped. */
typedef struct {
    pthread_t threads[MOST_THREADS];
    size_t count;
    atomic_bool stop;
    atomic_size_t asked;
    atomic_size_t failed;
} crowd;

static bool all_is_right(size_t number)
{
    return nss_ask_by_name(number) == NSS_RIGHT && nss_ask_by_uid(number) == NSS_RIGHT &&
           nss_ask_for_groups(number) == NSS_RIGHT && nss_ask_for_members(number) == NSS_RIGHT;
}

static void *keep_asking(void *context)
{
    crowd *askers = context;
    while (!askers->stop) {
        askers->failed += !all_is_right(askers->asked++ * 37 % USERS);
    }
    return NULL;
}

static void start_crowd(crowd *askers, size_t count)
{
    for (; askers->count < count; askers->count++) {
        assert_int_equal(pthread_create(&askers->threads[askers->count], NULL, keep_asking, askers),
                         0);
    }
    while (askers->asked < USERS) {
        usleep(1000);
    }
}

static void stop_crowd(crowd *askers)
{
    askers->stop = true;
    for (size_t i = 0; i < askers->count; i++) {
        assert_int_equal(pthread_join(askers->threads[i], NULL), 0);
    }
    assert_int_equal(askers->failed, 0);
}

static bool succeeds_in_a_child(bool (*check)(void))
{
    const pid_t child = fork();
    if (child == 0) {
        alarm(20);
        _exit(check() ? 0 : 1);
    }
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static int lowest_free_descriptor(void)
{
    ORP_AUTO(orp_close) int file = open("/dev/null", O_RDONLY);
    assert_true(file >= 0);
    return file;
}

static void threads_are_right_while_the_snapshot_is_replaced(void **state)
{
    (void)state;
    static crowd askers;
    publish_population(USERS);
    start_crowd(&askers, MOST_THREADS);
    for (size_t i = 0; i < 20; i++) {
        publish_population(USERS + i % 2 * 500);
    }
    stop_crowd(&askers);
}

static bool first_user_is_right(void)
{
    return all_is_right(0);
}

static bool last_user_is_right(void)
{
    return all_is_right(USERS - 1);
}

static void a_child_goes_on_from_its_parents_copy(void **state)
{
    (void)state;
    publish_population(USERS);
    assert_true(first_user_is_right());
    assert_true(succeeds_in_a_child(last_user_is_right));
    publish_population(USERS - 1);
    assert_false(succeeds_in_a_child(last_user_is_right));
    assert_true(first_user_is_right());
}

static void a_fork_amid_other_threads_look_ups_does_no_harm(void **state)
{
    (void)state;
    static crowd askers;
    publish_population(USERS);
    start_crowd(&askers, 4);
    size_t failed = 0;
    for (size_t i = 0; i < 30; i++) {
        failed += !succeeds_in_a_child(last_user_is_right);
    }
    stop_crowd(&askers);
    assert_int_equal(failed, 0);
}

static bool survives_closing_every_descriptor(void)
{
    const bool before = first_user_is_right();
    closefrom(0);
    return before && last_user_is_right() && open("/dev/null", O_RDONLY) == 0;
}

static void no_descriptor_is_kept(void **state)
{
    (void)state;
    publish_population(USERS);
    const int lowest = lowest_free_descriptor();
    assert_true(first_user_is_right());
    assert_int_equal(lowest_free_descriptor(), lowest);
    assert_true(succeeds_in_a_child(survives_closing_every_descriptor));
}

static bool is_told_to_try_again(void)
{
    struct passwd entry;
    char buffer[100];
    int error = 0;
    return setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, 0}) == 0 &&
           nss.getpwnam("B0000000", &entry, buffer, sizeof buffer, &error) == NSS_STATUS_TRYAGAIN &&
           error == EMFILE;
}

static void running_out_of_descriptors_does_not_deny_that_a_user_exists(void **state)
{
    (void)state;
    publish_population(USERS);
    assert_true(succeeds_in_a_child(is_told_to_try_again));
}

static void *ask_with_a_cancellation_pending(void *right)
{
    pthread_cancel(pthread_self());
    *(bool *)right = first_user_is_right();
    int state = PTHREAD_CANCEL_DISABLE;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
    return state == PTHREAD_CANCEL_ENABLE ? right : NULL;
}

static void a_look_up_is_not_cancelled_midway(void **state)
{
    (void)state;
    publish_population(USERS);
    pthread_t thread;
    bool right = false;
    void *returned = NULL;
    assert_int_equal(pthread_create(&thread, NULL, ask_with_a_cancellation_pending, &right), 0);
    assert_int_equal(pthread_join(thread, &returned), 0);
    assert_ptr_equal(returned, &right);
    assert_true(right);
}

static bool is_right_without_privilege(void)
{
    return setuid(65534) == 0 && last_user_is_right();
}

static void any_user_may_ask(void **state)
{
    (void)state;
    publish_population(USERS);
    assert_true(succeeds_in_a_child(is_right_without_privilege));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        private_disk_test(threads_are_right_while_the_snapshot_is_replaced),
        private_disk_test(a_child_goes_on_from_its_parents_copy),
        private_disk_test(a_fork_amid_other_threads_look_ups_does_no_harm),
        private_disk_test(no_descriptor_is_kept),
        private_disk_test(running_out_of_descriptors_does_not_deny_that_a_user_exists),
        private_disk_test(a_look_up_is_not_cancelled_midway),
        private_disk_test(any_user_may_ask),
    };
    return cmocka_run_group_tests(tests, nss_module_load, NULL);
}
