#include "orpd/directory/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <openldap.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "orpd/thread.h"

#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"

enum {
    US_PER_MS = 1000,
    PORT_SIZE = 16
};

/*
 * Neither the resolver nor libldap's TLS handshake keeps to a deadline. So a thread of its own
 * opens each connection. If the caller tires of waiting, it shuts the socket down, which ends the
 * handshake, and whichever of the two leaves last frees the job.
 */
typedef struct {
    pthread_mutex_t mutex;
    pthread_cond_t finished;
    connection *link;
    orp_deadline deadline;
    orp_error error;
    int watched; /* a second descriptor of the socket, which libldap cannot close under us */
    bool opened;
    bool done;
    bool abandoned;
} opening;

static const char *uri_of(const connection *link)
{
    return link->settings->servers.items[link->server];
}

static bool unavailable(const connection *link, const char *step, const char *cause,
                        orp_error *error)
{
    return orp_fail(error, ORP_DIRECTORY_UNAVAILABLE, "%s: %s: %s", uri_of(link), step, cause);
}

void connection_init(void)
{
    /* No ldap.conf, .ldaprc or LDAP* variable may weaken what is set here. */
    setenv("LDAPNOINIT", "1", 1);
    int level = 0;
    ldap_get_option(NULL, LDAP_OPT_DEBUG_LEVEL, &level);
}

static int connect_to(const struct addrinfo *peer, orp_deadline deadline)
{
    ORP_AUTO(orp_close)
    int attempt = socket(peer->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (attempt < 0 ||
        (connect(attempt, peer->ai_addr, peer->ai_addrlen) != 0 && errno != EINPROGRESS)) {
        return -1;
    }
    int problem = ETIMEDOUT;
    socklen_t size = sizeof problem;
    if (orp_await(attempt, POLLOUT, deadline)) {
        getsockopt(attempt, SOL_SOCKET, SO_ERROR, &problem, &size);
    }
    if (problem != 0) {
        errno = problem;
        return -1;
    }
    const int on = 1;
    setsockopt(attempt, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    setsockopt(attempt, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    return orp_keep(&attempt);
}

static bool dial(connection *link, const LDAPURLDesc *url, orp_deadline deadline, orp_error *error)
{
    char port[PORT_SIZE];
    snprintf(port, sizeof port, "%d", url->lud_port);
    struct addrinfo *peers = NULL;
    const int status =
        getaddrinfo(url->lud_host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &peers);
    if (status != 0) {
        return unavailable(link, "cannot resolve the name", gai_strerror(status), error);
    }
    for (const struct addrinfo *peer = peers; peer != NULL && link->socket < 0;
         peer = peer->ai_next) {
        /* An address that swallows packets must leave time for the next one. */
        const int share = orp_deadline_left(deadline) / (peer->ai_next != NULL ? 2 : 1);
        link->socket = connect_to(peer, orp_deadline_in(share));
    }
    const int problem = errno;
    freeaddrinfo(peers);
    return link->socket >= 0 || unavailable(link, "cannot connect", strerror(problem), error);
}

static bool learn_own_address(connection *link, orp_error *error)
{
    struct sockaddr_storage own;
    socklen_t size = sizeof own;
    char text[NI_MAXHOST];
    if (getsockname(link->socket, (struct sockaddr *)&own, &size) != 0 ||
        getnameinfo((struct sockaddr *)&own, size, text, sizeof text, NULL, 0, NI_NUMERICHOST) !=
            0 ||
        !orp_address_parse(text, &link->own_address, error)) {
        return unavailable(link, "cannot learn this host's address", strerror(errno), error);
    }
    return true;
}

static bool make_tls_context(LDAP *ldap, const settings *with, void **context)
{
    static const int as_client = 0;
    return ldap_set_option(ldap, LDAP_OPT_X_TLS_CACERTFILE, with->ca_path) == LDAP_OPT_SUCCESS &&
           ldap_set_option(ldap, LDAP_OPT_X_TLS_CIPHER_SUITE, TLS_PRIORITIES) == LDAP_OPT_SUCCESS &&
           ldap_set_option(ldap, LDAP_OPT_X_TLS_NEWCTX, &as_client) == LDAP_OPT_SUCCESS &&
           ldap_get_option(ldap, LDAP_OPT_X_TLS_CTX, context) == LDAP_OPT_SUCCESS;
}

/* libldap leaks 8 kB with each context that has priorities of its own, so connections share one. */
static bool set_tls_context(const connection *link)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static const settings *made_for;
    static void *context;
    ORP_AUTO(unlock) pthread_mutex_t *held = lock(&mutex);
    if (made_for == link->settings) {
        return ldap_set_option(link->ldap, LDAP_OPT_X_TLS_CTX, context) == LDAP_OPT_SUCCESS;
    }
    const bool made = make_tls_context(link->ldap, link->settings, &context);
    made_for = made ? link->settings : NULL;
    return made;
}

static bool set_options(const connection *link)
{
    static const int version = LDAP_VERSION3;
    static const int demand = LDAP_OPT_X_TLS_HARD;
    const struct {
        int option;
        const void *value;
    } chosen[] = {
        {LDAP_OPT_PROTOCOL_VERSION, &version},
        {LDAP_OPT_REFERRALS, LDAP_OPT_OFF},
        {LDAP_OPT_RESTART, LDAP_OPT_ON},
        {LDAP_OPT_X_TLS_REQUIRE_CERT, &demand},
    };
    for (size_t i = 0; i < ORP_LENGTH(chosen); i++) {
        if (ldap_set_option(link->ldap, chosen[i].option, chosen[i].value) != LDAP_OPT_SUCCESS) {
            return false;
        }
    }
    return set_tls_context(link);
}

static bool secure(connection *link, bool implicit_tls, orp_error *error)
{
    if (ldap_init_fd(link->socket, LDAP_PROTO_TCP, uri_of(link), &link->ldap) != LDAP_SUCCESS ||
        !set_options(link)) {
        return unavailable(link, "cannot set up TLS", "is the host file's CA whole?", error);
    }
    const int status =
        implicit_tls ? ldap_install_tls(link->ldap) : ldap_start_tls_s(link->ldap, NULL, NULL);
    if (status == LDAP_CONNECT_ERROR) {
        return unavailable(link, "TLS failed",
                           "the handshake broke off, or the server's certificate is expired, "
                           "untrusted or for another name",
                           error);
    }
    return (status == LDAP_SUCCESS && ldap_tls_inplace(link->ldap) != 0) ||
           unavailable(link, "TLS failed", ldap_err2string(status), error);
}

static bool bind_as_host(const connection *link, orp_error *error)
{
    const char *password = link->settings->host.password;
    struct berval secret = {strlen(password), (char *)password};
    const int status = ldap_sasl_bind_s(link->ldap, link->settings->bind_dn, LDAP_SASL_SIMPLE,
                                        &secret, NULL, NULL, NULL);
    const bool refused = status == LDAP_INVALID_CREDENTIALS;
    return status == LDAP_SUCCESS ||
           unavailable(link, "cannot bind as this host",
                       refused ? "it is revoked, or its host file is for another directory"
                               : ldap_err2string(status),
                       error);
}

static bool watch(opening *job)
{
    ORP_AUTO(unlock) pthread_mutex_t *held = lock(&job->mutex);
    job->watched = fcntl(job->link->socket, F_DUPFD_CLOEXEC, 0);
    return (job->watched >= 0 && !job->abandoned) ||
           unavailable(job->link, "cannot connect", "no descriptor or no time left", &job->error);
}

static bool establish(opening *job)
{
    connection *link = job->link;
    orp_error *error = &job->error;
    LDAPURLDesc *url = NULL;
    if (ldap_url_parse(uri_of(link), &url) != LDAP_URL_SUCCESS) {
        return unavailable(link, "cannot connect", "this is not an LDAP URI", error);
    }
    const bool implicit_tls = strcmp(url->lud_scheme, "ldaps") == 0;
    const bool connected = dial(link, url, job->deadline, error);
    ldap_free_urldesc(url);
    if (!connected || !watch(job) || !learn_own_address(link, error)) {
        return false;
    }
    /* Blocking while libldap shakes hands, or it spins. After that, no read may block. */
    fcntl(link->socket, F_SETFL, 0);
    return secure(link, implicit_tls, error) &&
           (link->purpose != FOR_THE_HOST || bind_as_host(link, error)) &&
           fcntl(link->socket, F_SETFL, O_NONBLOCK) == 0;
}

static void opening_free(opening *job)
{
    connection_close(&job->link);
    orp_close(&job->watched);
    pthread_mutex_destroy(&job->mutex);
    pthread_cond_destroy(&job->finished);
    free(job);
}

static void *run_opening(void *argument)
{
    opening *job = argument;
    const bool opened = establish(job);
    pthread_mutex_lock(&job->mutex);
    job->opened = opened;
    job->done = true;
    const bool abandoned = job->abandoned;
    pthread_cond_signal(&job->finished);
    pthread_mutex_unlock(&job->mutex);
    if (abandoned) {
        opening_free(job);
    }
    return NULL;
}

/* False if the job was abandoned, and is now its thread's to free. */
static bool await_opening(opening *job, orp_error *error)
{
    ORP_AUTO(unlock) pthread_mutex_t *held = lock(&job->mutex);
    while (!job->done && !orp_deadline_passed(job->deadline)) {
        condition_await(&job->finished, held, job->deadline);
    }
    if (job->done) {
        return true;
    }
    job->abandoned = true;
    shutdown(job->watched, SHUT_RDWR);
    return unavailable(job->link, "cannot connect", "no answer in time", error);
}

connection *connection_open(const settings *with, size_t server, connection_purpose purpose,
                            orp_deadline deadline, orp_error *error)
{
    opening *job = malloc(sizeof *job);
    connection *link = malloc(sizeof *link);
    if (job == NULL || link == NULL) {
        abort();
    }
    *link = (connection){.settings = with, .server = server, .purpose = purpose, .socket = -1};
    *job = (opening){
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .finished = PTHREAD_COND_INITIALIZER,
        .link = link,
        .deadline = deadline,
        .error = {ORP_DIRECTORY_UNAVAILABLE, "cannot set up the socket"},
        .watched = -1,
    };
    if (thread_start(run_opening, job, &job->error) && !await_opening(job, error)) {
        return NULL;
    }
    if (job->opened) {
        job->link = NULL;
    } else {
        *error = job->error;
        link = NULL;
    }
    opening_free(job);
    return link;
}

void connection_close(connection **link)
{
    if (*link == NULL) {
        return;
    }
    if ((*link)->ldap != NULL) {
        /* Saying goodbye must not wait for a server that has stopped reading. */
        shutdown((*link)->socket, SHUT_RDWR);
        ldap_unbind_ext((*link)->ldap, NULL, NULL);
    } else {
        orp_close(&(*link)->socket);
    }
    free(*link);
    *link = NULL;
}

bool connection_is_sound(const connection *link)
{
    return !orp_await(link->socket, POLLRDHUP, orp_deadline_in(0));
}

bool connection_sent(const connection *link, int status, orp_error *error)
{
    return status == LDAP_SUCCESS ||
           unavailable(link, "cannot send", ldap_err2string(status), error);
}

bool connection_await(const connection *link, int id, orp_deadline deadline, LDAPMessage **message,
                      orp_error *error)
{
    const int left = orp_deadline_left(deadline);
    struct timeval patience = {left / ORP_MS_PER_SECOND,
                               (suseconds_t)(left % ORP_MS_PER_SECOND) * US_PER_MS};
    const int type = ldap_result(link->ldap, id, LDAP_MSG_ONE, &patience, message);
    return type > 0 ||
           unavailable(link, "no answer", type == 0 ? "timed out" : "the connection broke", error);
}

void message_free(LDAPMessage **message)
{
    ldap_msgfree(*message);
    *message = NULL;
}
