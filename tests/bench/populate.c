/*
 * populate orp|peers|oath FIRST END HASH: prints the users FIRST to END - 1, enrolled already, as
 * LDIF for ORP's database, as LDIF for the peers' database, or as pam_oath's file.
 */
#include <stdio.h>
#include <string.h>

#include "libhost/host_file.h"
#include "liborp/calendar.h"
#include "liborp/paths.h"
#include "tests/bench/crowd.h"

static void print_account(size_t number)
{
    const orp_user_id id = crowd_id(number);
    printf("objectClass: inetOrgPerson\nobjectClass: posixAccount\nuid: %s\ncn: User %zu\n"
           "sn: User %zu\nuidNumber: %u\ngidNumber: %u\nhomeDirectory: /home/%s\n",
           id.text, number, number, crowd_uid(number), crowd_gid(number), id.text);
}

static void print_orp_user(size_t number, const host_file *host, const char *hash)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const orp_user_id id = crowd_id(number);
    const char *dn = orp_arena_format(&arena, "uid=%s,o=%.6s,ou=participants,%s", id.text, id.text,
                                      host->suffix);
    printf("dn: %s\nobjectClass: orpUser\n", dn);
    print_account(number);
    printf("mail: %s@example.com\norpMailKey: %s@example.com\norpGrant: P\n"
           "orpGrant: S\norpAuthType: otp\norpRevision: 1\n\n",
           id.text, id.text);

    const seal_key key =
        seal_derive(&host->key, orp_arena_format(&arena, "key 1 of participant %.6s", id.text));
    const char *name = random_hex(&arena, 16);
    const orp_time_text now = orp_time_format(time(NULL), "%Y%m%d%H%M%SZ");
    printf("dn: cn=%s,%s\nobjectClass: orpLogonState\ncn: %s\norpRevision: 1\nuserPassword: %s\n"
           "orpPasswordTime: %s\norpChannel: app\norpSealedSeed: %s\n\n",
           name, dn, name, hash, now.text,
           seal(&arena, &key, 1, orp_arena_format(&arena, "seed of %s", id.text), CROWD_SEED,
                strlen(CROWD_SEED)));
}

static void print_peer_user(size_t number, const char *hash)
{
    const orp_user_id id = crowd_id(number);
    printf("dn: uid=%s," PEERS_SUFFIX "\n", id.text);
    print_account(number);
    printf("loginShell: /bin/bash\nuserPassword: %s\n\n", hash);
}

/*
 * As many groups as ORP gives a user. Each is one participant's: slapd copes badly with a group
 * of 100,000, and that should not count against the peers.
 */
static void print_peer_groups(size_t first)
{
    const orp_user_id id = crowd_id(first);
    for (uint32_t group = 0; group < 4; group++) {
        printf("dn: cn=%.6s-%u," PEERS_SUFFIX
               "\nobjectClass: posixGroup\ncn: %.6s-%u\ngidNumber: %u\n",
               id.text, group, id.text, group, crowd_gid(first) + group);
        for (size_t number = first; number < first + USERS_PER_PARTICIPANT; number++) {
            const orp_user_id member = crowd_id(number);
            printf("memberUid: %s\n", member.text);
        }
        printf("\n");
    }
}

int main(int argc, char **argv)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    orp_error error = {ORP_USAGE, "usage: populate orp|peers|oath FIRST END HASH"};
    host_file host;
    if (argc != 5 || !host_file_read(&arena, ORP_HOST_FILE, &host, &error)) {
        bench_fail("%s", error.text);
    }
    const size_t end = bench_number(argc, argv, 3);
    for (size_t number = bench_number(argc, argv, 2); number < end; number++) {
        const orp_user_id id = crowd_id(number);
        if (strcmp(argv[1], "orp") == 0) {
            print_orp_user(number, &host, argv[4]);
        } else if (strcmp(argv[1], "oath") == 0) {
            printf("HOTP/T30/6 %s - %s\n", id.text,
                   hex_encode(&arena, CROWD_SEED, strlen(CROWD_SEED)));
        } else {
            print_peer_user(number, argv[4]);
            if (number % USERS_PER_PARTICIPANT == 0) {
                print_peer_groups(number);
            }
        }
    }
    return 0;
}
