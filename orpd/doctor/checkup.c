#include "orpd/doctor/checkup.h"

#include <signal.h>
#include <unistd.h>

#include "liborp/paths.h"
#include "liborp/wire.h"
#include "orpd/directory/policy_store.h"
#include "orpd/doctor/certificates.h"
#include "orpd/doctor/server.h"
#include "orpd/logon/password_rules.h"
#include "orpd/mail/mailer.h"
#include "orpd/zone.h"

enum {
    SEND_PATIENCE_MS = 5000,
    TRIAL_PASSWORD_BYTES = 16
};

typedef struct {
    examination exam;
    size_t sent;
    const settings *settings;
    bool has_policy;
    orp_policy policy;
} checkup;

/* Called after each step, so that what was found is not lost if a later step hangs. */
static bool send_news(checkup *job, orp_error *error)
{
    ORP_AUTO(orp_message_free) orp_message record = {0};
    for (; job->sent < job->exam.count; job->sent++) {
        observation_encode(&job->exam.items[job->sent], &record);
        if (!orp_wire_send(STDOUT_FILENO, &record, orp_deadline_in(SEND_PATIENCE_MS), error)) {
            return false;
        }
    }
    return true;
}

static void examine_dictionary(examination *exam)
{
    exam->check = "passwords";
    orp_policy policy;
    orp_policy_defaults(&policy);
    const char *trial = random_hex(exam->arena, TRIAL_PASSWORD_BYTES);
    orp_error error;
    /* A site's rules may well refuse this password. Only being unable to judge it is a fault. */
    if (password_meets_rules(&policy, &(orp_user_id){"P99999ZZ"}, trial, NULL, &error) ||
        error.reason == ORP_PASSWORD_REFUSED) {
        examination_pass(exam, "libpwquality and cracklib can judge a new password");
        return;
    }
    examination_fault(exam,
                      "apt install cracklib-runtime wamerican, run update-cracklib, and check "
                      "/etc/security/pwquality.conf",
                      "nobody can set a password: %s", error.text);
}

static void read_policy(checkup *job, directory *view)
{
    orp_error error;
    job->exam.check = "policy";
    job->has_policy = policy_store_read(view, &job->policy, &error);
    if (!job->has_policy) {
        examination_fault(&job->exam, "mend the entry on the directory server",
                          "the policy cannot be read: %s", error.text);
    }
}

static bool examine_servers(checkup *job, orp_error *error)
{
    certificates_examine_authorities(&job->exam, job->settings->host.ca);
    for (size_t i = 0; i < job->settings->servers.count; i++) {
        /* These settings name one server, so that no other can answer in its place. */
        settings *alone = orp_arena_alloc(job->exam.arena, 1, sizeof *alone);
        *alone = *job->settings;
        alone->servers = (orp_list){&job->settings->servers.items[i], 1};
        directory view = {.settings = alone};
        if (server_examine(&job->exam, &view) && !job->has_policy) {
            read_policy(job, &view);
        }
        if (!send_news(job, error)) {
            return false;
        }
    }
    return true;
}

static void examine_zone(checkup *job)
{
    const char *zone = job->policy.time_zone;
    orp_error error;
    job->exam.check = "time-zone";
    if (zone_check(zone, &error)) {
        examination_pass(&job->exam, "this host knows the policy's time zone, %s", zone);
    } else {
        examination_fault(&job->exam, "apt install tzdata",
                          "this host does not know the policy's time zone, %s", zone);
    }
}

static void examine_lack_of_mail(checkup *job)
{
    if (job->policy.activation_delivery != ORP_ACTIVATION_MAILED) {
        examination_pass(&job->exam, "there is no mail server, and activation codes are shown");
        return;
    }
    examination_fault(&job->exam,
                      "set [mail] server and from in " ORP_CONFIG_FILE "; if the site has no mail, "
                      "the operator runs: orpctl policy set activation-delivery=show",
                      "the policy has codes mailed, but this host names no mail server");
}

static const char *mail_fix(orp_reason reason)
{
    switch (reason) {
    case ORP_MAIL_UNAVAILABLE:
        return "start the server, let this host reach it, or correct [mail] server and tls";
    case ORP_PROTOCOL:
        return "correct [mail] tls, or name the CA of the server's certificate in [mail] ca-file";
    default:
        return "correct [mail] user, password-file and from";
    }
}

static void examine_mail(checkup *job)
{
    examination *exam = &job->exam;
    const mail_config *server = &job->settings->config.mail;
    orp_error error;
    exam->check = "mail";
    if (server->server == NULL) {
        if (job->has_policy) {
            examine_lack_of_mail(job);
        }
    } else if (mailer_init(&error) && mailer_try(server, &error)) {
        examination_pass(exam, "%s takes mail from %s", server->server, server->from);
    } else {
        examination_fault(
            exam, orp_arena_format(exam->arena, "%s in " ORP_CONFIG_FILE, mail_fix(error.reason)),
            "no mail can be sent through %s: %s", server->server, error.text);
    }
}

static bool examine(checkup *job, orp_error *error)
{
    examine_dictionary(&job->exam);
    if (!send_news(job, error)) {
        return false;
    }
    job->settings = settings_current(error);
    if (job->settings == NULL || !examine_servers(job, error)) {
        return false;
    }
    if (job->has_policy) {
        examine_zone(job);
    }
    examine_mail(job);
    return send_news(job, error);
}

bool checkup_run(void)
{
    signal(SIGPIPE, SIG_IGN);
    zone_init();
    connection_init();
    /* Never freed: a connection that was given up may still be using its settings. */
    static orp_arena arena;
    checkup job = {.exam = {.arena = &arena}};
    orp_error error;
    const bool examined = examine(&job, &error);

    ORP_AUTO(orp_message_free) orp_message result = {0};
    orp_message_start(&result, ORP_RESULT);
    orp_message_add_text(&result, "reason", orp_reason_name(examined ? ORP_OK : error.reason));
    orp_message_add_text(&result, "text", examined ? NULL : error.text);
    if (!orp_wire_send(STDOUT_FILENO, &result, orp_deadline_in(SEND_PATIENCE_MS), &error)) {
        fputs("orpd: " CHECKUP_OPTION " is for orpctl doctor: run that\n", stderr);
        return false;
    }
    return true;
}
