#include "orpctl/directory/machine.h"

#include <limits.h>
#include <netdb.h>
#include <string.h>
#include <unistd.h>

#include "liborp/text.h"

static char *kernel_name(orp_arena *arena)
{
    char name[HOST_NAME_MAX + 1] = "";
    char *copy = orp_arena_copy(arena, gethostname(name, sizeof name) == 0 ? name : "localhost");
    orp_text_lower(copy);
    return copy;
}

char *machine_short_name(orp_arena *arena)
{
    char *name = kernel_name(arena);
    name[strcspn(name, ".")] = '\0';
    return name;
}

char *machine_full_name(orp_arena *arena)
{
    char *name = kernel_name(arena);
    const struct addrinfo hints = {.ai_flags = AI_CANONNAME};
    struct addrinfo *found = NULL;
    if (getaddrinfo(name, NULL, &hints, &found) != 0) {
        return name;
    }
    /* A hosts file may list the machine as an alias of localhost, which no other host can use. */
    if (found->ai_canonname != NULL &&
        strncmp(found->ai_canonname, "localhost", strlen("localhost")) != 0) {
        name = orp_arena_copy(arena, found->ai_canonname);
        orp_text_lower(name);
    }
    freeaddrinfo(found);
    return name;
}
