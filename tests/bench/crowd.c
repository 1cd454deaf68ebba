#include "tests/bench/crowd.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "liborp/text.h"

orp_user_id crowd_id(size_t number)
{
    static const char symbols[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    const size_t place = number % USERS_PER_PARTICIPANT;
    orp_user_id id;
    snprintf(id.text, sizeof id.text, "B1%04zu%c%c", number / USERS_PER_PARTICIPANT % 10000,
             symbols[place / 36], symbols[place % 36]);
    return id;
}

/* The participants are admitted in order to an empty directory, so they get the first blocks. */
uint32_t crowd_gid(size_t number)
{
    return (uint32_t)(ORP_FIRST_BLOCK + number / USERS_PER_PARTICIPANT * ORP_BLOCK_SIZE);
}

uint32_t crowd_uid(size_t number)
{
    return crowd_gid(number) + 1 + (uint32_t)(number % USERS_PER_PARTICIPANT);
}

void bench_fail(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

size_t bench_number(int argc, char **argv, int index)
{
    int64_t number = 0;
    if (index >= argc || !orp_text_to_number(argv[index], &number)) {
        bench_fail("%s: argument %d must be a number", argv[0], index);
    }
    return (size_t)number;
}

double bench_now_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}
