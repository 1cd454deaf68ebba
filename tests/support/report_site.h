/* A participant whose administrators act through orpctl, and its report as another program reads
 * it. */
#ifndef TESTS_SUPPORT_REPORT_SITE_H
#define TESTS_SUPPORT_REPORT_SITE_H

#include "tests/support/shell.h"

#define REPORT_ARCHIVE "/var/lib/orp/reports"

/* Sets and returns a zone in which it is about noon, so that no test runs into midnight. */
const char *report_site_move_to_noon(void);

/* Admits "XYZ Company Limited" with the maker ID91 and the checker ID92. */
void report_site_admit(const char *participant, const char *options);

/* The maker runs `orpctl user WORDS`. Returns the request's reference. */
const char *report_site_submit(const char *participant, const char *words);

/* The checker runs `orpctl request VERB REFERENCE`; the verb may have options after it. */
void report_site_decide(const char *participant, const char *verb, const char *reference);

/* The file that the operator gets. */
const char *report_site_file(const char *participant, const char *date);

/*
 * The file's rows as Python's CSV reader sees them, one to a line: the cells under these
 * comma-separated headings, with '|' between them.
 */
const char *report_site_cells(const char *participant, const char *date, const char *headings);

#endif
