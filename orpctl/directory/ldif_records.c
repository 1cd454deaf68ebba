#include "orpctl/directory/ldif_records.h"

#include <stdio.h>
#include <string.h>

/* This header needs FILE and the types of ldap.h, and includes neither. */
#include <ldif.h>

static bool parse(char *buffer, const char *name, unsigned long line, LDIFRecord *record,
                  orp_error *error)
{
    struct berval text = {.bv_len = strlen(buffer), .bv_val = buffer};
    const int code = ldap_parse_ldif_record(&text, line, record, name, LDIF_DEFAULT_ADD);
    return (code == LDAP_SUCCESS &&
            (record->lr_op == LDAP_REQ_ADD || record->lr_op == LDAP_REQ_MODIFY)) ||
           orp_fail(error, ORP_BAD_CONFIGURATION, "the record at line %lu of %s is damaged", line,
                    name);
}

bool ldif_each(orp_bytes text, const char *name, ldif_visitor *visit, void *context,
               orp_error *error)
{
    LDIFFP *stream = ldif_open_mem(text.bytes, text.size, "r");
    if (stream == NULL) {
        return orp_fail(error, ORP_INTERNAL, "cannot read %s as LDIF", name);
    }
    char *buffer = NULL;
    int capacity = 0;
    unsigned long lines_read = 0;
    unsigned long first_line = 1;
    bool visited = true;
    while (visited && ldif_read_record(stream, &lines_read, &buffer, &capacity) > 0) {
        ORP_AUTO(ldap_ldif_record_done) LDIFRecord record = {0};
        visited = parse(buffer, name, first_line, &record, error) && visit(context, &record, error);
        first_line = lines_read + 1;
    }
    ber_memfree(buffer);
    ldif_close(stream);
    return visited;
}
