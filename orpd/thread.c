#include "orpd/thread.h"

#include <string.h>

/* Small enough for thousands of waiting callers. Only the pages that are touched cost memory. */
enum {
    STACK_SIZE = 512 * 1024
};

bool thread_start(void *(*run)(void *argument), void *argument, orp_error *error)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_t thread;
    const int status = pthread_create(&thread, &attributes, run, argument);
    pthread_attr_destroy(&attributes);
    return status == 0 || orp_fail(error, ORP_BUSY, "cannot start a thread: %s", strerror(status));
}

pthread_mutex_t *lock(pthread_mutex_t *mutex)
{
    pthread_mutex_lock(mutex);
    return mutex;
}

void unlock(pthread_mutex_t **held)
{
    pthread_mutex_unlock(*held);
}

bool condition_await(pthread_cond_t *condition, pthread_mutex_t *held, orp_deadline deadline)
{
    const struct timespec until = orp_deadline_timespec(deadline);
    return pthread_cond_clockwait(condition, held, CLOCK_MONOTONIC, &until) == 0;
}
