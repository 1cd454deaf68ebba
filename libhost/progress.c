#include "libhost/progress.h"

#include <string.h>

/* What follows the time and the count. */
static const char *provider_in(const char *stamp)
{
    const char *count = strchr(stamp, '#');
    const char *provider = count != NULL ? strchr(count + 1, '#') : NULL;
    return provider != NULL ? provider + 1 : "";
}

static bool has_reached(const orp_list *own, const char *stamp)
{
    const char *provider = provider_in(stamp);
    for (size_t i = 0; i < own->count; i++) {
        if (strncmp(provider_in(own->items[i]), provider, strcspn(provider, "#") + 1) == 0) {
            return strcmp(own->items[i], stamp) >= 0;
        }
    }
    return false;
}

bool progress_covers(const orp_list *own, const orp_list *other)
{
    for (size_t i = 0; i < other->count; i++) {
        if (!has_reached(own, other->items[i])) {
            return false;
        }
    }
    return true;
}

const char *progress_latest(const orp_list *stamps)
{
    const char *latest = "";
    for (size_t i = 0; i < stamps->count; i++) {
        if (strcmp(stamps->items[i], latest) > 0) {
            latest = stamps->items[i];
        }
    }
    return latest;
}
