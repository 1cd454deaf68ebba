#include "orpctl/ssh_client.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "liborp/arena.h"
#include "liborp/text.h"

enum {
    /* sshd's connection is among its first descriptors, before any that a module opens. */
    DESCRIPTORS_TRIED = 16,
    LINE_SIZE = 256,
    REMOTE_COLUMN = 2,
    INODE_COLUMN = 9,
    WORD_DIGITS = 8,
    HEXADECIMAL = 16,
};

/* The kernel prints an address as 32-bit words in the machine's byte order, then ":PORT". */
static bool parse_endpoint(const char *text, orp_address *address)
{
    uint32_t words[sizeof(struct in6_addr) / sizeof(uint32_t)] = {0};
    const size_t count = strcspn(text, ":") / WORD_DIGITS;
    for (size_t i = 0; i < count && i < ORP_LENGTH(words); i++) {
        char digits[WORD_DIGITS + 1];
        orp_text_copy(digits, sizeof digits, text + i * WORD_DIGITS);
        words[i] = (uint32_t)strtoul(digits, NULL, HEXADECIMAL);
    }
    char numeric[INET6_ADDRSTRLEN];
    orp_error unused;
    return inet_ntop(count == 1 ? AF_INET : AF_INET6, words, numeric, sizeof numeric) != NULL &&
           orp_address_parse(numeric, address, &unused);
}

static bool find_peer(const char *table, const char *inode, orp_address *peer)
{
    FILE *stream = fopen(table, "re");
    if (stream == NULL) {
        return false;
    }
    bool found = false;
    char line[LINE_SIZE];
    while (!found && fgets(line, sizeof line, stream) != NULL) {
        const char *columns[INODE_COLUMN + 1];
        char *rest = line;
        for (size_t i = 0; i < ORP_LENGTH(columns); i++) {
            columns[i] = strtok_r(rest, " ", &rest);
        }
        found = orp_text_equal(columns[INODE_COLUMN], inode) &&
                parse_endpoint(columns[REMOTE_COLUMN], peer);
    }
    fclose(stream);
    return found;
}

bool ssh_client_of(pid_t sshd, orp_address *client, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    const char *folder = orp_arena_format(&scratch, "/proc/%d", (int)sshd);
    for (int descriptor = 0; descriptor < DESCRIPTORS_TRIED; descriptor++) {
        struct stat file;
        if (stat(orp_arena_format(&scratch, "%s/fd/%d", folder, descriptor), &file) != 0 ||
            !S_ISSOCK(file.st_mode)) {
            continue;
        }
        const char *inode = orp_arena_format(&scratch, "%ju", (uintmax_t)file.st_ino);
        if (find_peer(orp_arena_format(&scratch, "%s/net/tcp", folder), inode, client) ||
            find_peer(orp_arena_format(&scratch, "%s/net/tcp6", folder), inode, client)) {
            return true;
        }
    }
    return orp_fail(error, ORP_NO_ADDRESS,
                    "no connection is to be seen: only sshd can run this, as root");
}
