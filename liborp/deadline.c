#include "liborp/deadline.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>

enum {
    NS_PER_MS = 1000000
};

int64_t orp_monotonic_ms(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * ORP_MS_PER_SECOND + now.tv_nsec / NS_PER_MS;
}

orp_deadline orp_deadline_in(int64_t ms)
{
    return (orp_deadline){orp_monotonic_ms() + ms};
}

orp_deadline orp_deadline_earlier(orp_deadline left, orp_deadline right)
{
    return left.ms < right.ms ? left : right;
}

int orp_deadline_left(orp_deadline deadline)
{
    const int64_t left = deadline.ms - orp_monotonic_ms();
    if (left < 0) {
        return 0;
    }
    return left > INT_MAX ? INT_MAX : (int)left;
}

bool orp_deadline_passed(orp_deadline deadline)
{
    return orp_deadline_left(deadline) == 0;
}

struct timespec orp_deadline_timespec(orp_deadline deadline)
{
    return (struct timespec){
        .tv_sec = (time_t)(deadline.ms / ORP_MS_PER_SECOND),
        .tv_nsec = (long)(deadline.ms % ORP_MS_PER_SECOND) * NS_PER_MS,
    };
}

void orp_sleep_until(orp_deadline deadline)
{
    while (!orp_deadline_passed(deadline)) {
        poll(NULL, 0, orp_deadline_left(deadline));
    }
}

bool orp_await(int descriptor, short events, orp_deadline deadline)
{
    struct pollfd watched = {.fd = descriptor, .events = events};
    int ready = 0;
    do {
        ready = poll(&watched, 1, orp_deadline_left(deadline));
    } while (ready < 0 && errno == EINTR);
    return ready > 0;
}
