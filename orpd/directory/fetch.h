/* Reads what a host mirrors, for the feed. Private to the directory layer. */
#ifndef ORPD_DIRECTORY_FETCH_H
#define ORPD_DIRECTORY_FETCH_H

#include "orpd/directory/connection.h"
#include "orpd/directory/feed.h"

/* Passes on every entry. One that is damaged is logged and left out. */
bool fetch_all(const connection *link, int64_t patience_ms, const feed_listener *to,
               orp_error *error);

/*
 * Passes on the entries that were written after the stamp, which is progress_gap's, or by one of
 * the changes. One that is damaged fails with ORP_CONFLICT: the listener may hold its sound
 * version, and must start again.
 */
bool fetch_news(const connection *link, int64_t patience_ms, const char *stamp,
                const orp_list *changes, const feed_listener *to, orp_error *error);

#endif
