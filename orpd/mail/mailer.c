#include "orpd/mail/mailer.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "libhost/ini_file.h"
#include "libhost/seal.h"
#include "liborp/calendar.h"
#include "liborp/text.h"

enum {
    PATIENCE_MS = 10000,
    MESSAGE_ID_BYTES = 16,
    /* The replies to RCPT that say that the mailbox does not and will not exist. */
    FIRST_BAD_MAILBOX = 550,
    LAST_BAD_MAILBOX = 553,
};

bool mailer_init(orp_error *error)
{
    return curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK ||
           orp_fail(error, ORP_INTERNAL, "cannot initialise libcurl");
}

void mailer_close(mailer *sender)
{
    curl_easy_cleanup(sender->curl);
    sender->curl = NULL;
}

bool mailer_is_configured(const mailer *sender)
{
    return sender->config->server != NULL;
}

static const char *compose(orp_arena *arena, const char *from, const mail *letter)
{
    orp_list lines = {0};
    for (const char *rest = letter->body; *rest != '\0';) {
        const size_t length = strcspn(rest, "\n");
        char *line = orp_arena_copy_bytes(arena, rest, length);
        orp_text_defuse(line);
        orp_list_add(arena, &lines, line);
        rest += length + (rest[length] == '\n' ? 1 : 0);
    }
    const orp_time_text date = orp_time_format(time(NULL), "%a, %d %b %Y %H:%M:%S +0000");
    return orp_arena_format(arena,
                            "Date: %s\r\nFrom: %s\r\nTo: %s\r\nSubject: %s\r\n"
                            "Message-ID: <%s%s>\r\nAuto-Submitted: auto-generated\r\n"
                            "MIME-Version: 1.0\r\nContent-Type: text/plain; charset=UTF-8\r\n"
                            "Content-Transfer-Encoding: 8bit\r\n\r\n%s\r\n",
                            date.text, from, letter->to, letter->subject,
                            random_hex(arena, MESSAGE_ID_BYTES), strchr(from, '@'),
                            orp_list_join(arena, &lines, "\r\n"));
}

static size_t supply(char *buffer, size_t size, size_t count, void *context)
{
    const char **rest = context;
    const size_t length = strnlen(*rest, size * count);
    memcpy(buffer, *rest, length);
    *rest += length;
    return length;
}

static bool set_texts(CURL *curl, const mail_config *server, const char *password)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    const char *scheme = server->security == MAIL_IMPLICIT_TLS ? "smtps" : "smtp";
    const struct {
        CURLoption option;
        const char *value;
    } texts[] = {
        {CURLOPT_URL, orp_arena_format(&scratch, "%s://%s", scheme, server->server)},
        {CURLOPT_PROTOCOLS_STR, scheme},
        {CURLOPT_PROXY, ""}, /* or libcurl would follow the environment */
        {CURLOPT_MAIL_FROM, server->from},
        {CURLOPT_USERNAME, server->user},
        {CURLOPT_PASSWORD, password},
        {CURLOPT_CAINFO, server->ca_file},
    };
    for (size_t i = 0; i < ORP_LENGTH(texts); i++) {
        if (texts[i].value != NULL &&
            curl_easy_setopt(curl, texts[i].option, texts[i].value) != CURLE_OK) {
            return false;
        }
    }
    /* A CA that is named is the only one trusted. */
    return server->ca_file == NULL || curl_easy_setopt(curl, CURLOPT_CAPATH, NULL) == CURLE_OK;
}

static bool set_numbers(CURL *curl, const mail_config *server)
{
    const struct {
        CURLoption option;
        long value;
    } numbers[] = {
        {CURLOPT_USE_SSL, server->security == MAIL_NO_TLS ? CURLUSESSL_NONE : CURLUSESSL_ALL},
        {CURLOPT_SSLVERSION, CURL_SSLVERSION_TLSv1_2},
        {CURLOPT_SSL_VERIFYPEER, 1},
        {CURLOPT_SSL_VERIFYHOST, 2},
        {CURLOPT_TIMEOUT_MS, PATIENCE_MS},
        {CURLOPT_NOSIGNAL, 1},
        {CURLOPT_UPLOAD, 1},
    };
    for (size_t i = 0; i < ORP_LENGTH(numbers); i++) {
        if (curl_easy_setopt(curl, numbers[i].option, numbers[i].value) != CURLE_OK) {
            return false;
        }
    }
    return curl_easy_setopt(curl, CURLOPT_READFUNCTION, supply) == CURLE_OK;
}

static bool open_handle(mailer *sender, orp_error *error)
{
    const mail_config *server = sender->config;
    if (!mailer_is_configured(sender)) {
        return orp_fail(error, ORP_MAIL_UNAVAILABLE, "orp.conf names no mail server");
    }
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    orp_bytes password = {0};
    if (server->password_file != NULL) {
        if (!ini_file_read_trusted(&scratch, server->password_file, S_IRWXG | S_IRWXO, &password,
                                   error)) {
            return false;
        }
        password.bytes[strcspn(password.bytes, "\r\n")] = '\0';
    }
    sender->curl = curl_easy_init();
    return (sender->curl != NULL && set_texts(sender->curl, server, password.bytes) &&
            set_numbers(sender->curl, server)) ||
           orp_fail(error, ORP_MAIL_UNAVAILABLE, "libcurl refuses the mail settings");
}

static bool transmit(const mailer *sender, const mail *letter, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    CURL *curl = sender->curl;
    const char *rest = compose(&scratch, sender->config->from, letter);
    struct curl_slist recipient = {orp_arena_format(&scratch, "<%s>", letter->to), NULL};
    char detail[CURL_ERROR_SIZE] = "";
    curl_easy_setopt(curl, CURLOPT_MAIL_RCPT, &recipient);
    curl_easy_setopt(curl, CURLOPT_READDATA, &rest);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, detail);
    const CURLcode status = curl_easy_perform(curl);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, NULL);
    if (status == CURLE_OK) {
        return true;
    }
    long reply = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply);
    const bool for_good = reply >= FIRST_BAD_MAILBOX && reply <= LAST_BAD_MAILBOX;
    return orp_fail(error, for_good ? ORP_INVALID : ORP_MAIL_UNAVAILABLE, "mail server %s: %s",
                    sender->config->server,
                    detail[0] != '\0' ? detail : curl_easy_strerror(status));
}

bool mailer_send(mailer *sender, const mail *letter, orp_error *error)
{
    if (sender->outage.reason != ORP_OK) {
        *error = sender->outage;
        return false;
    }
    /* The address was checked when it was stored, but it is about to go into a header. */
    if (!orp_text_check_email("recipient", letter->to, error)) {
        return false;
    }
    if (sender->curl == NULL && !open_handle(sender, error)) {
        error->reason = ORP_MAIL_UNAVAILABLE;
    } else if (transmit(sender, letter, error)) {
        return true;
    }
    if (error->reason == ORP_MAIL_UNAVAILABLE) {
        sender->outage = *error;
    }
    return false;
}

bool mailer_try(const mail_config *server, orp_error *error)
{
    ORP_AUTO(orp_arena_free) orp_arena scratch = {0};
    char detail[CURL_ERROR_SIZE] = "";
    ORP_AUTO(mailer_close) mailer sender = {.config = server};
    if (!open_handle(&sender, error)) {
        return false;
    }
    /* A server that wants a password, and was offered none, says so only at this command. */
    curl_easy_setopt(sender.curl, CURLOPT_CUSTOMREQUEST,
                     orp_arena_format(&scratch, "MAIL FROM:<%s>", server->from));
    curl_easy_setopt(sender.curl, CURLOPT_UPLOAD, 0L);
    curl_easy_setopt(sender.curl, CURLOPT_NOBODY, 1L);
    curl_easy_setopt(sender.curl, CURLOPT_ERRORBUFFER, detail);
    const CURLcode status = curl_easy_perform(sender.curl);
    const char *cause = detail[0] != '\0' ? detail : curl_easy_strerror(status);
    switch (status) {
    case CURLE_OK:
        return true;
    case CURLE_LOGIN_DENIED:
    case CURLE_WEIRD_SERVER_REPLY:
    case CURLE_RECV_ERROR:
        return orp_fail(error, ORP_FORBIDDEN, "%s", cause);
    case CURLE_PEER_FAILED_VERIFICATION:
    case CURLE_SSL_CACERT_BADFILE:
    case CURLE_SSL_CONNECT_ERROR:
    case CURLE_USE_SSL_FAILED:
        return orp_fail(error, ORP_PROTOCOL, "%s", cause);
    default:
        return orp_fail(error, ORP_MAIL_UNAVAILABLE, "%s", cause);
    }
}
