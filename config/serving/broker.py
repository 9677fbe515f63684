"""The broker's address, as Celery wants it."""

from urllib.parse import parse_qs, quote, urlsplit

FILE_BROKER = "sqla+sqlite:///"  # before the path of an SQLite file that holds the messages


def celery_url(redis_url: str) -> str:
    """Redis writes a socket as `unix://[user:password@]/path[?db=N]`. Celery has another spelling."""
    if not redis_url.lower().startswith("unix://"):
        return redis_url
    address = urlsplit(redis_url)
    options = {name: quote(values[0], safe="") for name, values in parse_qs(address.query).items()}
    user = address.username or options.get("username", "")
    password = address.password or options.get("password", "")
    login = f"{user}:{password}@" if user or password else ""
    return f"redis+socket://{login}{address.path}?virtual_host={options.get('db', 0)}"
