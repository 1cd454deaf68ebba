"""Appends each datagram sent to /dev/log to $ORP_SYSLOG, unchanged, so a forged newline shows.

slapd's go to $ORP_SLAPD_LOG instead.
"""

import contextlib
import os
import socket

SOCKET = "/dev/log"
LARGEST_DATAGRAM = 1 << 18
LOCAL4, SEVERITIES = 20, 8
SLAPD_PRIORITIES = tuple(b"<%d>" % (LOCAL4 * SEVERITIES + n) for n in range(SEVERITIES))


def main() -> None:
    with (
        open(os.environ["ORP_SYSLOG"], "ab", buffering=0) as system_log,
        open(os.environ["ORP_SLAPD_LOG"], "ab", buffering=0) as slapd_log,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener,
    ):
        with contextlib.suppress(FileNotFoundError):
            os.unlink(SOCKET)
        os.umask(0)
        listener.bind(SOCKET)
        while True:
            message = listener.recv(LARGEST_DATAGRAM)
            if message.startswith(SLAPD_PRIORITIES):
                slapd_log.write(message.rstrip(b"\n") + b"\n")
            else:
                system_log.write(message + b"\n")


main()
