/* How a user proves who he or she is. */
#ifndef LIBORP_AUTH_TYPE_H
#define LIBORP_AUTH_TYPE_H

#include "liborp/error.h"

/* The order fixes the GIDs of the types' groups: add at the end. */
typedef enum {
    ORP_AUTH_OTP,
    ORP_AUTH_PASSWORD,
    ORP_AUTH_CERTIFICATE,
    ORP_AUTH_CERTIFICATE_PASSWORD,
    ORP_AUTH_SMARTCARD,
    ORP_AUTH_TYPE_COUNT
} orp_auth_type;

const char *orp_auth_type_name(orp_auth_type type);
bool orp_auth_type_parse(const char *text, orp_auth_type *type, orp_error *error);

bool orp_auth_needs_password(orp_auth_type type);
bool orp_auth_needs_code(orp_auth_type type);
bool orp_auth_needs_certificate(orp_auth_type type);

#endif
