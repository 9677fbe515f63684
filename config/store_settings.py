"""Django's STORAGES, from the environment. It imports nothing that a folder does not need."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from core.problems import InputError, Problem

PREFIX = "HEARTHCOUNT_STORE_"
OPTIONS = ("URL", "ACCESS_KEY", "SECRET_KEY", "REGION", "CA_FILE", "ADDRESSING")


def storages(environment: Mapping[str, str]) -> dict[str, Any]:
    given = {name: text.strip() for name, text in environment.items() if name.startswith(PREFIX)}
    given = {name.removeprefix(PREFIX): text for name, text in given.items() if text}
    default: dict[str, Any] = {"BACKEND": "django.core.files.storage.FileSystemStorage"}
    if given:
        default = {"BACKEND": "core.store.bucket.BucketStorage", "OPTIONS": _bucket_options(given)}
    static = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
    return {"default": default, "staticfiles": static}


def _bucket_options(given: Mapping[str, str]) -> dict[str, Any]:
    """No message repeats a value, which could be a key."""
    for name in sorted(given.keys() - set(OPTIONS)):
        raise _refused(name, "is unknown", f"After {PREFIX} comes one of: {', '.join(OPTIONS)}.")
    for name in ("URL", "ACCESS_KEY", "SECRET_KEY"):
        if name not in given:
            remedy = f"A bucket needs its address and both keys. For a folder, set no {PREFIX} variable."
            raise _refused(name, "is not set", remedy)
    region, addressing = given.get("REGION", "us-east-1"), given.get("ADDRESSING", "path")
    if not re.fullmatch(r"[A-Za-z0-9]+(-[A-Za-z0-9]+)*", region):
        raise _refused("REGION", "is no region", "Give a name such as eu-north-1.")
    if addressing not in ("path", "virtual"):
        raise _refused("ADDRESSING", "is neither path nor virtual", "Most stores need none of this.")
    if "CA_FILE" in given and not Path(given["CA_FILE"]).is_file():
        raise _refused("CA_FILE", "names no file", "Give the path of the authority's certificate, as PEM.")
    return {
        **_place(given["URL"]),
        "access_key": given["ACCESS_KEY"],
        "secret_key": given["SECRET_KEY"],
        "session_profile": None,
        "region_name": region,
        "addressing_style": addressing,
        "verify": given.get("CA_FILE", True),
    }


def _place(url: str) -> dict[str, str]:
    remedy = "Write it as https://HOST/BUCKET or https://HOST/BUCKET/PREFIX, with no keys in it."
    try:
        address = urlsplit(url)
        has_server = address.scheme in ("http", "https") and address.port != 0
    except ValueError:
        raise _refused("URL", "is no address", remedy) from None
    has_host = re.fullmatch(r"([A-Za-z0-9.-]+|\[[0-9A-Fa-f:]+\])(:\d+)?", address.netloc)
    if not has_server or not has_host or address.query or address.fragment:
        raise _refused("URL", "is not the address of a store", remedy)
    bucket, *prefix = [step for step in unquote(address.path).split("/") if step] or [""]
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]+", bucket) or {".", ".."} & set(prefix):
        raise _refused("URL", "names no bucket", remedy)
    endpoint = f"{address.scheme}://{address.netloc}"
    return {"endpoint_url": endpoint, "bucket_name": bucket, "location": "/".join(prefix)}


def _refused(name: str, fault: str, remedy: str) -> InputError:
    return InputError(Problem(f"{PREFIX}{name} {fault}.", remedy))
