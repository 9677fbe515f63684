"""What to say when the database fails. It needs no models, so the settings' modules may import it."""

from django.db import Error

from core.problems import Problem


def database_reason(error: Error) -> str:
    """The first line gives the server's state. Later lines can quote a row."""
    return str(error).partition("\n")[0].rstrip(".") or type(error).__name__


def cannot_open(error: Error) -> Problem:
    remedy = "Check DATABASE_URL and that the server runs, or unset it to use SQLite."
    return Problem(f"The database cannot be opened: {database_reason(error)}.", remedy)
