/* What the sandbox's SMTP server has delivered. An address is the envelope's, in any case. */
#ifndef TESTS_SUPPORT_INBOX_H
#define TESTS_SUPPORT_INBOX_H

#include "tests/support/testing.h"

/* Waits for the oldest unread mail to the address, marks it read, and returns headers and body. */
const char *inbox_next(const char *address);

/* The same, among the mails that contain `part`. The others stay unread. */
const char *inbox_next_with(const char *address, const char *part);

/* The code in the next mail that has one of that kind. */
const char *inbox_activation_code(const char *address);
const char *inbox_one_time_code(const char *address);

/* How many mails to the address have arrived, read or not. Does not wait. */
size_t inbox_count(const char *address);

/* Marks all mail to the address read. */
void inbox_skip(const char *address);

#endif
