/* Dates, times and durations as people type them. Time zones are the caller's business. */
#ifndef LIBORP_CALENDAR_H
#define LIBORP_CALENDAR_H

#include <stdint.h>
#include <time.h>

#include "liborp/error.h"

enum {
    ORP_MINUTE = 60,
    ORP_HOUR = 60 * ORP_MINUTE,
    ORP_DAY = 24 * ORP_HOUR,
    ORP_TIME_TEXT_SIZE = 48,
};

typedef struct {
    char text[ORP_TIME_TEXT_SIZE];
} orp_time_text;

/* A time as it was written: a wall-clock reading, and the offset from UTC if one was given. */
typedef struct {
    struct tm clock;
    bool has_offset;
    int64_t offset;
} orp_written_time;

/* YYYY-MM-DD, then optionally HH:MM[:SS] after a space or T, then optionally Z or +HH:MM. */
bool orp_time_parse(const char *text, orp_written_time *written, orp_error *error);

/* Whether a time, typed as `text`, can be stored in UTC and read back. */
bool orp_time_check(const char *text, int64_t time, orp_error *error);

/* The Unix time of a written time, taken as UTC if it has no offset. */
int64_t orp_time_of(const orp_written_time *written);

#define ORP_STRFTIME(format_at) __attribute__((format(strftime, format_at, 0)))

orp_time_text orp_clock_format(const struct tm *clock, const char *format) ORP_STRFTIME(2);

/* In UTC. */
orp_time_text orp_time_format(int64_t time, const char *format) ORP_STRFTIME(2);

#define ORP_UTC_FORMAT "%Y-%m-%dT%H:%M:%SZ"

/* A whole number and one of s, m, h, d; or 0 alone. */
bool orp_duration_parse(const char *text, int64_t *seconds, orp_error *error);

/* In the largest unit that divides it. */
orp_time_text orp_duration_format(int64_t seconds);

/* The same for a sentence: "5 minutes". */
orp_time_text orp_duration_in_words(int64_t seconds);

#endif
