"""Mail a link, and say what is wrong with mail. No text repeats what the server said, or an address."""

import smtplib
import ssl
from email.utils import parseaddr
from typing import Any

from django.conf import settings
from django.core.mail import get_connection, send_mail
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from core.addresses import public_url
from core.models import AccountLink
from core.problems import Problem
from core.wording import words_in

NO_SENDER = Problem("Mail has no sender.", "Set HEARTHCOUNT_MAIL_FROM to an address that may send.")


def is_set_up() -> bool:
    return bool(settings.EMAIL_HOST)


def link_url(request: HttpRequest, key: str) -> str:
    return public_url(request, reverse("account-link", args=[key]))


def send_link(key: str, url: str, language: str) -> Problem | None:
    if not _sender():
        return NO_SENDER
    stored = AccountLink.objects.filter(digest=AccountLink.digest_of(key))
    link, words = stored.select_related("user").first(), words_in(language)
    if link is None:
        return Problem("A newer link has replaced it.", "Use that one.")
    until = timezone.localtime(link.expires_at).strftime("%Y-%m-%d %H:%M %Z")
    paragraphs = [words["mail_text"].format(name=link.user.username, until=until), url, words["mail_unasked"]]
    if language != "en":
        paragraphs.append(words["machine_translated"])
    try:
        send_mail(words["mail_subject"], "\n\n".join(paragraphs), None, [link.address])
    except (OSError, ValueError) as error:
        return _explained(error)
    stored.update(mailed=True)
    return None


def what_is_wrong() -> Problem | None:
    """It connects, signs in and names the sender, but sends nothing. Having no mail is in order."""
    if not is_set_up():
        if settings.DEFAULT_FROM_EMAIL or settings.EMAIL_HOST_USER:
            return Problem("Mail has no server.", "Set HEARTHCOUNT_MAIL_HOST.")
        return None
    if not _sender():
        return NO_SENDER
    backend: Any = get_connection("django.core.mail.backends.smtp.EmailBackend")
    try:
        with backend:
            backend.connection.ehlo_or_helo_if_needed()
            code, reply = backend.connection.mail(_sender())
            if code != 250:
                raise smtplib.SMTPSenderRefused(code, reply, _sender())
    except (OSError, ValueError) as error:
        return _explained(error)
    return None


def _sender() -> str:
    address = parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    return address if "@" in address else ""


def _explained(error: Exception) -> Problem:
    login = "HEARTHCOUNT_MAIL_USER and HEARTHCOUNT_MAIL_PASSWORD"
    match error:
        case smtplib.SMTPAuthenticationError():
            return Problem("The mail server refuses the username or password.", f"Check {login}.")
        case smtplib.SMTPSenderRefused():
            return Problem("The mail server refuses the sender.", f"Check HEARTHCOUNT_MAIL_FROM, {login}.")
        case smtplib.SMTPRecipientsRefused():
            return Problem("The mail server refuses the recipient.", "Check the address.")
        case smtplib.SMTPDataError():
            return Problem("The mail server refuses the message.", "Ask whoever runs that server.")
        case ssl.SSLCertVerificationError():
            remedy = "Check HEARTHCOUNT_MAIL_HOST, or name your own authority's certificate in SSL_CERT_FILE."
            return Problem("The mail server's certificate is not trusted.", remedy)
        case smtplib.SMTPNotSupportedError() | ssl.SSLError():
            remedy = "Check HEARTHCOUNT_MAIL_SECURITY, HEARTHCOUNT_MAIL_PORT and HEARTHCOUNT_MAIL_USER."
            return Problem("The mail server does not offer this encryption or sign-in.", remedy)
        case UnicodeError():
            return Problem(
                "A mail setting has a character that mail cannot carry.", f"Check the host, {login}."
            )
        case ValueError():
            return Problem("An address cannot be written in a mail.", "Check it, and HEARTHCOUNT_MAIL_FROM.")
    remedy = "Check HEARTHCOUNT_MAIL_HOST, HEARTHCOUNT_MAIL_PORT and HEARTHCOUNT_MAIL_SECURITY."
    return Problem("The mail server does not answer.", remedy)
