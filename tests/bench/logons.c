/*
 * logons KIND FIRST EACH CLIENTS: CLIENTS processes each log EACH users on, from user FIRST up, and
 * print the milliseconds that each took. KIND is a PAM service, whose auth and account stages are
 * run; or "bind", for a bare LDAP bind on a connection that is open already. With more than one
 * client it prints only the logons a second.
 */
#include <ldap.h>
#include <liboath/oath.h>
#include <security/pam_appl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/bench/crowd.h"

static int converse(int count, const struct pam_message **messages, struct pam_response **answers,
                    void *context)
{
    (void)context;
    *answers = calloc((size_t)count, sizeof **answers);
    for (int i = 0; *answers != NULL && i < count; i++) {
        char code[7];
        oath_totp_generate(CROWD_SEED, strlen(CROWD_SEED), time(NULL), 30, 0, 6, code);
        if (messages[i]->msg_style <= PAM_PROMPT_ECHO_ON) {
            const bool wants_code = strstr(messages[i]->msg, "One-time") != NULL;
            (*answers)[i].resp = strdup(wants_code ? code : CROWD_PASSWORD);
        }
    }
    return *answers != NULL ? PAM_SUCCESS : PAM_BUF_ERR;
}

static void log_on(const char *service, const orp_user_id *id)
{
    pam_handle_t *pam = NULL;
    if (pam_start(service, id->text, &(struct pam_conv){converse, NULL}, &pam) != PAM_SUCCESS ||
        pam_set_item(pam, PAM_RHOST, "127.0.0.1") != PAM_SUCCESS ||
        pam_authenticate(pam, 0) != PAM_SUCCESS || pam_acct_mgmt(pam, 0) != PAM_SUCCESS) {
        bench_fail("%s refuses %s", service, id->text);
    }
    pam_end(pam, PAM_SUCCESS);
}

static LDAP *connect_to_directory(void)
{
    const int version = LDAP_VERSION3;
    LDAP *ldap = NULL;
    if (ldap_initialize(&ldap, "ldap://127.0.0.1") != LDAP_SUCCESS ||
        ldap_set_option(ldap, LDAP_OPT_PROTOCOL_VERSION, &version) != LDAP_SUCCESS ||
        ldap_start_tls_s(ldap, NULL, NULL) != LDAP_SUCCESS) {
        bench_fail("cannot reach the directory: is LDAPTLS_CACERT set?");
    }
    return ldap;
}

static void bind_as(LDAP *ldap, const orp_user_id *id)
{
    char dn[64];
    snprintf(dn, sizeof dn, "uid=%s," PEERS_SUFFIX, id->text);
    struct berval password = {strlen(CROWD_PASSWORD), (char *)CROWD_PASSWORD};
    if (ldap_sasl_bind_s(ldap, dn, LDAP_SASL_SIMPLE, &password, NULL, NULL, NULL) != LDAP_SUCCESS) {
        bench_fail("slapd refuses %s", id->text);
    }
}

static void run_client(const char *kind, size_t first, size_t each, bool prints)
{
    LDAP *ldap = strcmp(kind, "bind") == 0 ? connect_to_directory() : NULL;
    for (size_t number = first; number < first + each; number++) {
        const orp_user_id id = crowd_id(number);
        const double start = bench_now_us();
        if (ldap != NULL) {
            bind_as(ldap, &id);
        } else {
            log_on(kind, &id);
        }
        if (prints) {
            printf("%.3f\n", (bench_now_us() - start) / 1e3);
        }
    }
}

int main(int argc, char **argv)
{
    const size_t first = bench_number(argc, argv, 2);
    const size_t each = bench_number(argc, argv, 3);
    const size_t clients = bench_number(argc, argv, 4);
    const double start = bench_now_us();
    for (size_t client = 0; client < clients; client++) {
        if (fork() == 0) {
            run_client(argv[1], first + client * each, each, clients == 1);
            return 0;
        }
    }
    for (size_t client = 0; client < clients; client++) {
        int status = 0;
        if (wait(&status) < 0 || status != 0) {
            bench_fail("a client failed");
        }
    }
    if (clients > 1) {
        printf("%.3f\n", (double)(clients * each) * 1e6 / (bench_now_us() - start));
    }
    return 0;
}
