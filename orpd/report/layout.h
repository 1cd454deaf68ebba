/* The bytes of a report's file. Auditors' scripts read them, so they never change. */
#ifndef ORPD_REPORT_LAYOUT_H
#define ORPD_REPORT_LAYOUT_H

#include "orpd/report/rows.h"

/* Writes and flushes. The stream must be this thread's alone. */
bool report_write(const audit_report *report, FILE *stream, orp_error *error);

#endif
