import email
import email.policy
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller

from tests import village
from tests.services import free_port


@pytest.fixture
def mail_server(settings):
    """A real SMTP server on loopback. It refuses whoever is called `refused`."""
    received = []

    class Mailbox:
        async def handle_MAIL(self, server, session, envelope, address, options):
            envelope.mail_from = address
            return "550 No" if address.startswith("refused@") else "250 OK"

        async def handle_DATA(self, server, session, envelope):
            if envelope.rcpt_tos[0].startswith("refused@"):
                return "550 No"
            received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

    server = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=60)
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_USE_TLS = "127.0.0.1", server.port, False
    settings.DEFAULT_FROM_EMAIL = "Survey <survey@office.example>"

    def last_link():
        return next(word for word in received[-1].get_content().split() if "/link/" in word)

    yield SimpleNamespace(received=received, last_link=last_link)
    server.stop()


@pytest.fixture
def other_study(study):
    return village.create({"study.toml": village.FILES["study.toml"].replace("Village", "Other")})
