"""The sandbox's SMTP server. It delivers every mail to the Maildir $ORP_MAILDIR.

Port 25 offers STARTTLS, 465 speaks TLS from the start, and 587 demands STARTTLS and a password.
Port 2525 knows no TLS. A mail is stored as it came, with LF line ends, under headers that record
the envelope. File names sort in order of arrival.
"""

import asyncio
import os
import ssl
import time
from pathlib import Path

from aiosmtpd.smtp import SMTP, Envelope, Session

ADDRESS = "127.0.0.1"
SMTP_PORT, IMPLICIT_TLS_PORT, SUBMISSION_PORT, PLAIN_PORT = 25, 465, 587, 2525
MAILDIR = Path(os.environ["ORP_MAILDIR"])


class Delivery:
    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        port = server.transport.get_extra_info("sockname")[1]
        encrypted = server.transport.get_extra_info("ssl_object") is not None
        headers = [
            f"X-MailFrom: {envelope.mail_from}",
            *(f"X-RcptTo: {recipient}" for recipient in envelope.rcpt_tos),
            f"X-Transport: port={port} tls={'yes' if encrypted else 'no'}",
        ]
        content = envelope.original_content.replace(b"\r\n", b"\n")
        name = f"{time.monotonic_ns():020}.sandbox"
        draft = MAILDIR / "tmp" / name
        draft.write_bytes("\n".join(headers).encode() + b"\n" + content)
        draft.rename(MAILDIR / "new" / name)
        return "250 OK"


def is_our_user(_mechanism: str, user: bytes, password: bytes) -> bool:
    return (user, password) == (os.environb[b"ORP_MAIL_USER"], os.environb[b"ORP_MAIL_PASSWORD"])


async def listen(port: int, implicit_tls: ssl.SSLContext | None, **options: object) -> None:
    await asyncio.get_running_loop().create_server(
        lambda: SMTP(Delivery(), hostname="sandbox", **options), ADDRESS, port, ssl=implicit_tls
    )


async def main() -> None:
    for folder in ("tmp", "new", "cur"):
        (MAILDIR / folder).mkdir(parents=True, exist_ok=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(os.environ["ORP_MAIL_CA"], f"{os.environ['ORP_SANDBOX']}/mail-key.pem")
    await listen(SMTP_PORT, None, tls_context=tls)
    await listen(PLAIN_PORT, None)
    await listen(IMPLICIT_TLS_PORT, tls)
    await listen(
        SUBMISSION_PORT,
        None,
        tls_context=tls,
        require_starttls=True,
        auth_required=True,
        auth_callback=is_our_user,
    )
    await asyncio.Event().wait()


asyncio.run(main())
