"""Tell whether this machine has the store that the database's files are in.

A machine with another folder or bucket would acknowledge photos that no other machine can read, and erase
nothing. So the database and its store carry the same random mark. An SQLite database and the folder beside it
need none.
"""

import secrets

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from django.utils.crypto import salted_hmac

from core.models import StoreMark, Upload
from core.problems import Problem
from core.store import files
from core.store.errors import WrongStore

FOLDER = "marks"
_found: set[str] = set()  # the tokens that this process has seen in its store


def recorded() -> StoreMark | None:
    """Also for a database that has not been migrated."""
    return StoreMark.objects.first() if _has_table(StoreMark._meta.db_table) else None


def require_own_store() -> None:
    """Before a write or a deletion. The store is asked once, and again only if the files have been moved."""
    mark = StoreMark.objects.first()
    if mark and mark.token not in _found:
        look_for(mark)


def verify() -> None:
    """Ask the store anew. The database need not have been migrated."""
    if mark := recorded():
        look_for(mark)
    elif _needs_mark():
        _require_earlier_files()


def look_for(mark: StoreMark) -> None:
    """It makes no query, so any thread may call it."""
    if mark.in_bucket == files.in_bucket() and files.stored_digest(f"{FOLDER}/{mark.token}"):
        _found.add(mark.token)
        return
    _found.discard(mark.token)
    raise _wrong_store(mark.in_bucket)


def _require_earlier_files() -> None:
    """With no mark yet, any files are in the folder of the home that has been used so far."""
    if not _has_table(Upload._meta.db_table):
        return
    newest = list(Upload.objects.order_by("-pk").values_list("file", flat=True)[:20])
    if newest and (files.in_bucket() or not any(map(default_storage.exists, newest))):
        raise _wrong_store(belongs_in_bucket=False)


def _wrong_store(belongs_in_bucket: bool) -> WrongStore:
    if belongs_in_bucket and files.in_bucket():
        message = "This bucket is empty or another installation's: the database's files are not in it."
        remedy = "Give HEARTHCOUNT_STORE_URL the same bucket and prefix as on the other machines."
    elif belongs_in_bucket:
        message = "The database's files are in a bucket, and this machine is set to use a folder."
        remedy = "Set HEARTHCOUNT_STORE_URL and its keys, and start Hearthcount again."
    elif files.in_bucket():
        message = "The database's files are in a home's folder, and have not been moved into this bucket."
        remedy = "Run `hearthcount store move` in that home, or unset HEARTHCOUNT_STORE_URL."
    else:
        message = "The database's files are not in this home's folder."
        remedy = "Set HEARTHCOUNT_HOME to the home that has them. Separate homes need HEARTHCOUNT_STORE_URL."
    return WrongStore(message, f"{remedy} If the files are here, run `hearthcount store accept`.")


def mark_if_new() -> None:
    """After `verify`, under the lock of migrations."""
    if _needs_mark() and not StoreMark.objects.exists():
        mark_this_store()


def mark_this_store() -> None:
    """From now on the database's files are here. The token is new, so a process with another store stops."""
    earlier, token = StoreMark.objects.first(), secrets.token_hex(16)
    files.put(f"{FOLDER}/{token}", b"Hearthcount finds its files by this mark. Do not delete it.\n")
    fields = {"token": token, "in_bucket": files.in_bucket(), "secret_digest": _secret_digest()}
    StoreMark.objects.update_or_create(pk=1, defaults=fields)
    _found.add(token)
    if earlier:
        default_storage.delete(f"{FOLDER}/{earlier.token}")


def of_other_databases() -> list[str]:
    mark = recorded()
    return sorted(set(files.stored_under(FOLDER)) - {f"{FOLDER}/{mark.token}" if mark else ""})


def secret_key_problem() -> Problem | None:
    """With different keys, a person whom one web server signed in is a stranger to the next."""
    mark = recorded()
    if not mark or not mark.in_bucket or settings.ON_SQLITE or mark.secret_digest == _secret_digest():
        return None
    return Problem(
        "This machine's secret key is not the installation's.",
        "Give every machine the same HEARTHCOUNT_SECRET_KEY. If the first had none, use the text of the file "
        "`secret-key` in its home. If you have changed the key on purpose, run `hearthcount store accept`.",
    )


def _secret_digest() -> str:
    return salted_hmac("store mark", "", algorithm="sha256").hexdigest()


def _needs_mark() -> bool:
    return files.in_bucket() or not settings.ON_SQLITE


def _has_table(name: str) -> bool:
    return name in connection.introspection.table_names()
