/* The benchmark's users, by number: a thousand to a participant, all with one password and seed. */
#ifndef TESTS_BENCH_CROWD_H
#define TESTS_BENCH_CROWD_H

#include <stddef.h>
#include <stdint.h>

#include "liborp/id.h"

#define CROWD_PASSWORD "a benchmark's password"
#define CROWD_SEED "12345678901234567890"
#define PEERS_SUFFIX "dc=peers"

enum {
    USERS_PER_PARTICIPANT = 1000
};

/* B10000 has the users 0 to 999, B10001 the next thousand, and so on. */
orp_user_id crowd_id(size_t number);
uint32_t crowd_gid(size_t number);
uint32_t crowd_uid(size_t number);

_Noreturn void bench_fail(const char *format, ...) ORP_PRINTF(1, 2);

/* argv[index] as a number. */
size_t bench_number(int argc, char **argv, int index);

double bench_now_us(void);

#endif
