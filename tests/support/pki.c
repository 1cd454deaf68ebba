#include "tests/support/pki.h"

#include <unistd.h>

#include "tests/support/fixtures.h"
#include "tests/support/shell.h"

void pki_begin(void)
{
    shell_ok("mkdir -m 755 " PKI_FOLDER);
    assert_int_equal(chdir(PKI_FOLDER), 0);
    pki("ca root");
    pki_trust("root");
    fixture_participant("B12345",
                        "--auth-types otp,password,certificate,certificate-password,smartcard");
}

void pki(const char *format, ...)
{
    const char *words = NULL;
    FORMAT_ARGUMENTS(words, format);
    shell_ok("sandbox-pki %s", words);
}

void pki_trust(const char *ca)
{
    shell_ok("orpctl ca add %s.pem --crl %s.crl", ca, ca);
}

const char *pki_serial(const char *name)
{
    return word_after(shell_ok("openssl x509 -noout -serial -in %s.pem", name), "=");
}

const char *pki_fingerprint(const char *name)
{
    return word_after(shell_ok("openssl x509 -noout -fingerprint -sha256 -in %s.pem", name), "=");
}

void pki_application(const char *id, const char *name)
{
    shell_ok("orpctl user add %s --name Application --email %s@example.com --auth certificate "
             "--certificate %s.pem",
             id, id, name);
    shell_await("getent passwd %s", id);
}

void pki_expect_failures(const char *id, int count)
{
    assert_string_equal(shell_ok("orpctl user show %s --json | jq .failures", id),
                        formatted("%d", count));
    if (count > 0) {
        shell_ok("orpctl user unlock %s", id);
    }
}

const char *const pki_faults[] = {"expired", "not-yet-valid", "untrusted", "revoked"};

void pki_issue_faulty(void)
{
    pki("ca stranger");
    pki("issue expired root P-256 " PKI_EXPIRED);
    pki("issue not-yet-valid root P-256 " PKI_NOT_YET_VALID);
    pki("issue untrusted stranger");
    pki("issue revoked root");
    pki("revoke revoked root");
    pki_trust("root");
}
