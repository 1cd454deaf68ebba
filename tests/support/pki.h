/* For the tests of certificates. tests/sandbox.d/bin/sandbox-pki makes the files. */
#ifndef TESTS_SUPPORT_PKI_H
#define TESTS_SUPPORT_PKI_H

#include "tests/support/testing.h"

#define PKI_FOLDER "/tmp/pki"
#define PKI_PIN "246810"
#define PKI_EXPIRED "-startdate 20200101000000Z -enddate 20210101000000Z"
#define PKI_NOT_YET_VALID "-startdate 20900101000000Z -enddate 20910101000000Z"
#define PKI_EXPIRED_CRL "-crl_lastupdate 20200101000000Z -crl_nextupdate 20210101000000Z"

/*
 * Moves into PKI_FOLDER, has the operator trust the CA "root" with its CRL, and adds the
 * participant B12345, which is allowed every type.
 */
void pki_begin(void);

/* Runs sandbox-pki. */
void pki(const char *format, ...) ORP_PRINTF(1, 2);

/* Gives the operator the CA's present certificate and CRL. */
void pki_trust(const char *ca);

/* Issues a certificate with each fault, under its name. The untrusted one's CA is "stranger". */
enum {
    PKI_FAULT_COUNT = 4
};
extern const char *const pki_faults[PKI_FAULT_COUNT];
void pki_issue_faulty(void);

/* As openssl prints them. */
const char *pki_serial(const char *name);
const char *pki_fingerprint(const char *name);

/* Adds a user of the type `certificate`, with NAME.pem. */
void pki_application(const char *id, const char *name);

/* Asserts the failed logons that count now, and then clears them. */
void pki_expect_failures(const char *id, int count);

#endif
