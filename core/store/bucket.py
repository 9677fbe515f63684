"""django-storages' S3 backend, with fewer round trips and with the errors of a disk."""

import base64
import errno
import hashlib
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from typing import Any

import botocore.session
from botocore import exceptions
from botocore.config import Config
from botocore.handlers import add_expect_header
from django.core.files.base import File
from s3transfer.manager import TransferManager
from storages.backends.s3 import S3Storage
from storages.utils import clean_name

from core.store.errors import StoreError

CONNECT_SECONDS, ANSWER_SECONDS, ATTEMPTS = 3, 8, 2
REST_SECONDS = 10  # after a timeout, so that the requests behind it do not each wait out their own
IN_MEMORY_BYTES = 32 * 2**20  # a larger file is sent in parts, and read into a temporary file
REFUSALS = {"AccessDenied", "InvalidAccessKeyId", "SignatureDoesNotMatch", "403", "401"}


class BucketStorage(S3Storage):  # type: ignore[misc]
    """The parent makes a client for each thread, and asks twice for a file's size before it reads it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._clients: dict[int, Any] = {}
        self._making_client = threading.Lock()
        self._resting_until = 0.0

    @property
    def client(self) -> Any:
        """Threads share it and its open connections. A forked process must not, and so makes its own."""
        with self._making_client:
            if os.getpid() not in self._clients:
                self._clients[os.getpid()] = self._new_client()
            return self._clients[os.getpid()]

    @property
    def connection(self) -> Any:
        """Whatever the parent would do through this could use the machine's own AWS settings."""
        raise NotImplementedError("Use BucketStorage.client.")

    def _new_client(self) -> Any:
        # Each of botocore's settings loses its AWS_ variable and its file. With keys given as well, nothing
        # can send it to another address, such as a cloud's metadata service.
        usual = botocore.session.Session.SESSION_VARIABLES
        own = {name: (None, None, default, convert) for name, (_, _, default, convert) in usual.items()}
        own |= dict.fromkeys(("config_file", "credentials_file"), (None, None, os.devnull, None))
        session = botocore.session.Session(session_vars=own)
        session.unregister("before-call.s3", add_expect_header)  # it costs each write a round trip
        config = Config(
            connect_timeout=CONNECT_SECONDS,
            read_timeout=ANSWER_SECONDS,
            retries={"mode": "standard", "total_max_attempts": ATTEMPTS},
            max_pool_connections=32,
            proxies={},
            defaults_mode="legacy",
            signature_version="s3v4",
            s3={"addressing_style": self.addressing_style},
            # Many stores lack Amazon's newer checksums. All of them know Content-MD5.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        return session.create_client(
            "s3",
            endpoint_url=self.endpoint_url,
            region_name=self.region_name,
            aws_access_key_id=self.access_key,
            aws_secret_access_key=self.secret_key,
            verify=self.verify,
            config=config,
        )

    def _address(self, name: str) -> dict[str, str]:
        return {"Bucket": self.bucket_name, "Key": self._normalize_name(clean_name(name))}

    @contextmanager
    def _asking(self) -> Iterator[Any]:
        """Gives the client, and turns its errors into FileNotFoundError and StoreError."""
        if time.monotonic() < self._resting_until:
            raise _silence()
        try:
            yield self.client
        except exceptions.ClientError as error:
            raise _refusal(str(error.response.get("Error", {}).get("Code"))) from None
        except exceptions.SSLError:
            remedy = "Check HEARTHCOUNT_STORE_URL. Name a private authority in HEARTHCOUNT_STORE_CA_FILE."
            raise StoreError("No secure connection to the store could be made.", remedy) from None
        except (exceptions.ConnectTimeoutError, exceptions.ReadTimeoutError):
            self._resting_until = time.monotonic() + REST_SECONDS
            raise _silence() from None
        except exceptions.BotoCoreError:
            raise _silence() from None

    def _open(self, name: str, mode: str = "rb") -> "File[bytes]":
        """The whole file is fetched now, so that no parser takes an outage for a damaged file."""
        if mode != "rb":
            raise ValueError("A stored file is opened only to read its bytes.")
        content = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115 (the caller closes it)
        try:
            with self._asking() as client, closing(client.get_object(**self._address(name))["Body"]) as body:
                shutil.copyfileobj(body, content, 2**20)
        except BaseException:
            content.close()
            raise
        size = content.tell()
        content.seek(0)
        file = File(content, name)
        file.size = size
        return file

    def _save(self, name: str, content: "File[bytes]") -> str:
        """It returns once the store has confirmed the whole file."""
        address, size = self._address(name), content.size
        content.seek(0)
        with self._asking() as client:
            if size > IN_MEMORY_BYTES:
                with TransferManager(client) as manager:
                    manager.upload(content, address["Bucket"], address["Key"]).result()
            else:
                body = content.read()
                body = body.encode() if isinstance(body, str) else body
                digest = hashlib.md5(body, usedforsecurity=False).digest()
                client.put_object(**address, Body=body, ContentMD5=base64.b64encode(digest).decode())
        return str(clean_name(name))

    def delete(self, name: str) -> None:
        try:
            with self._asking() as client:
                client.delete_object(**self._address(name))
        except FileNotFoundError:  # most stores do not say so
            pass

    def _head(self, name: str) -> dict[str, Any]:
        with self._asking() as client:
            return dict(client.head_object(**self._address(name)))

    def exists(self, name: str) -> bool:
        try:
            self._head(name)
        except FileNotFoundError:
            return False
        return True

    def size(self, name: str) -> int:
        return int(self._head(name)["ContentLength"])

    def get_modified_time(self, name: str) -> datetime:
        modified: datetime = self._head(name)["LastModified"]
        return modified

    def _listing(self, folder: str, **options: str) -> tuple[str, list[dict[str, Any]]]:
        """The folder's prefix in the bucket, and the pages of its listing."""
        key = self._address(folder)["Key"].rstrip("/")
        prefix = f"{key}/" if key else ""
        with self._asking() as client:
            pages = client.get_paginator("list_objects_v2")
            return prefix, list(pages.paginate(Bucket=self.bucket_name, Prefix=prefix, **options))

    def listdir(self, name: str) -> tuple[list[str], list[str]]:
        prefix, pages = self._listing(name, Delimiter="/")
        folders = [each["Prefix"] for page in pages for each in page.get("CommonPrefixes", ())]
        files = [each["Key"] for page in pages for each in page.get("Contents", ()) if each["Key"] != prefix]
        return [key[len(prefix) : -1] for key in folders], [key[len(prefix) :] for key in files]

    def files_under(self, folder: str) -> dict[str, datetime]:
        """Each file at any depth, with the time when it was written."""
        prefix, pages = self._listing(folder)
        return {
            f"{folder}/{each['Key'][len(prefix) :]}": each["LastModified"]
            for page in pages
            for each in page.get("Contents", ())
            if not each["Key"].endswith("/")
        }

    def versioning(self) -> str:
        """`Enabled`, `Suspended`, or nothing if the bucket has never kept versions."""
        with self._asking() as client:
            return str(client.get_bucket_versioning(Bucket=self.bucket_name).get("Status", ""))


def _silence() -> StoreError:
    return StoreError("The store does not answer.", "Check HEARTHCOUNT_STORE_URL and that the store runs.")


def _refusal(code: str) -> OSError:
    if code in ("NoSuchKey", "404"):
        return FileNotFoundError(errno.ENOENT, "The store lacks a file")
    if code in ("NoSuchBucket", "InvalidBucketName"):
        return StoreError("The store has no such bucket.", "Create it, or mend HEARTHCOUNT_STORE_URL.")
    if code in REFUSALS:
        remedy = (
            "Check HEARTHCOUNT_STORE_ACCESS_KEY and HEARTHCOUNT_STORE_SECRET_KEY, "
            "and that they may list, read, write and delete in this bucket."
        )
        return StoreError(f"The store refused access ({code}).", remedy)
    remedy = (
        "Check HEARTHCOUNT_STORE_URL, HEARTHCOUNT_STORE_REGION, this machine's clock and the store's log."
    )
    return StoreError(f"The store answered with an error ({code}).", remedy)
