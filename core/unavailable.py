from core.problems import InputError


class Unavailable(InputError):
    """The fault is the installation's. It is answered with 503, so a device keeps what it tried to send."""
