#include "liborp/auth_type.h"

#include "liborp/text.h"

static const char *const names[ORP_AUTH_TYPE_COUNT] = {
    [ORP_AUTH_OTP] = "otp",
    [ORP_AUTH_PASSWORD] = "password",
    [ORP_AUTH_CERTIFICATE] = "certificate",
    [ORP_AUTH_CERTIFICATE_PASSWORD] = "certificate-password",
    [ORP_AUTH_SMARTCARD] = "smartcard",
};

const char *orp_auth_type_name(orp_auth_type type)
{
    return names[type];
}

bool orp_auth_type_parse(const char *text, orp_auth_type *type, orp_error *error)
{
    size_t index = 0;
    if (!orp_text_choose(text, names, ORP_AUTH_TYPE_COUNT, &index)) {
        return orp_fail(error, ORP_INVALID,
                        "\"%.40s\" is not an authentication type: use otp, password, certificate, "
                        "certificate-password or smartcard",
                        text);
    }
    *type = (orp_auth_type)index;
    return true;
}

bool orp_auth_needs_password(orp_auth_type type)
{
    return type != ORP_AUTH_CERTIFICATE;
}

bool orp_auth_needs_code(orp_auth_type type)
{
    return type == ORP_AUTH_OTP;
}

bool orp_auth_needs_certificate(orp_auth_type type)
{
    return type != ORP_AUTH_OTP && type != ORP_AUTH_PASSWORD;
}
