#include "liborp/wire.h"

#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "liborp/file.h"
#include "liborp/paths.h"

enum {
    BACKLOG_PAUSE_MS = 10
};

bool orp_wire_connect(orp_deadline deadline, int *socket_out, orp_error *error)
{
    ORP_AUTO(orp_close)
    int connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (connection < 0) {
        return orp_fail(error, ORP_INTERNAL, "cannot make a socket: %s", strerror(errno));
    }
    const struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = ORP_SOCKET};
    while (connect(connection, (const struct sockaddr *)&address, sizeof address) != 0) {
        if (errno != EAGAIN || orp_deadline_passed(deadline)) {
            return orp_fail(error, ORP_DAEMON_UNAVAILABLE, "orpd does not answer at %s: %s",
                            ORP_SOCKET, strerror(errno));
        }
        orp_sleep_until(orp_deadline_in(BACKLOG_PAUSE_MS));
    }
    struct ucred peer = {0};
    socklen_t size = sizeof peer;
    if (getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0 || peer.uid != 0) {
        return orp_fail(error, ORP_DAEMON_UNAVAILABLE, "%s is not served by root", ORP_SOCKET);
    }
    *socket_out = orp_keep(&connection);
    return true;
}

/* After a send or recv that moved nothing: waits, if another try is worth it. */
static bool wait_to_retry(int socket, ssize_t moved, short events, orp_deadline deadline,
                          orp_error *error)
{
    if (moved == 0 || (errno != EAGAIN && errno != EINTR)) {
        return orp_fail(error, ORP_DAEMON_UNAVAILABLE, "the connection with orpd was closed");
    }
    if (!orp_await(socket, events, deadline)) {
        return orp_fail(error, ORP_DAEMON_UNAVAILABLE, "the connection with orpd timed out");
    }
    return true;
}

bool orp_wire_send(int socket, const orp_message *message, orp_deadline deadline, orp_error *error)
{
    if (message->spoilt) {
        return orp_fail(error, ORP_INVALID, "a message is larger than %d bytes, or than memory",
                        ORP_MESSAGE_LIMIT);
    }
    size_t done = 0;
    while (done < message->size) {
        const ssize_t moved =
            send(socket, message->bytes + done, message->size - done, MSG_DONTWAIT | MSG_NOSIGNAL);
        if (moved > 0) {
            done += (size_t)moved;
        } else if (!wait_to_retry(socket, moved, POLLOUT, deadline, error)) {
            return false;
        }
    }
    return true;
}

static bool receive_all(int socket, uint8_t *bytes, size_t size, orp_deadline deadline,
                        orp_error *error)
{
    size_t done = 0;
    while (done < size) {
        const ssize_t moved = recv(socket, bytes + done, size - done, MSG_DONTWAIT);
        if (moved > 0) {
            done += (size_t)moved;
        } else if (!wait_to_retry(socket, moved, POLLIN, deadline, error)) {
            return false;
        }
    }
    return true;
}

bool orp_wire_receive(int socket, size_t limit, orp_deadline deadline, orp_message *message,
                      orp_error *error)
{
    uint32_t length = 0;
    if (!receive_all(socket, (uint8_t *)&length, sizeof length, deadline, error)) {
        return false;
    }
    length = ntohl(length);
    if (length > limit - sizeof length) {
        return orp_fail(error, ORP_PROTOCOL, "a message is larger than %zu bytes", limit);
    }
    uint8_t *bytes = orp_message_reserve(message, sizeof length + length);
    if (bytes == NULL) {
        return orp_fail(error, ORP_INTERNAL, "out of memory");
    }
    return receive_all(socket, bytes + sizeof length, length, deadline, error) &&
           orp_message_check(message, error);
}

bool orp_wire_result(const orp_message *result, orp_error *error)
{
    const orp_reason reason = orp_reason_named(orp_message_text(result, "reason"));
    const char *text = orp_message_text(result, "text");
    return reason == ORP_OK || orp_fail(error, reason, "%s", text != NULL ? text : "");
}
