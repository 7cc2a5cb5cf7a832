"""A place in S3, or in any object store that speaks its protocol."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from threading import Lock
from typing import TYPE_CHECKING, Any, NamedTuple

import boto3
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from haunch.errors import InputError
from haunch.store.leases import leased
from haunch.store.places import Place

if TYPE_CHECKING:
    from mypy_boto3_s3 import S3Client

_CONFIG = Config(
    connect_timeout=5,
    read_timeout=30,
    retries={"mode": "standard", "total_max_attempts": 4},
    max_pool_connections=32,
)
_MOST_DELETED = 1000  # in one request
_making_client = Lock()


class Version(NamedTuple):
    data: bytes
    tag: str


@dataclass(frozen=True)
class Bucket(Place):
    """It holds no credentials: each machine finds its own, as the AWS tools do."""

    url: str
    bucket: str
    prefix: str  # empty, or ending in "/"
    endpoint: str | None = None

    threads = 16

    @classmethod
    def at(cls, url: str) -> "Bucket":
        bucket, *folders = [part for part in url.partition("://")[2].split("/") if part] or [""]
        if not bucket:
            raise InputError(f"{url}: the bucket is missing. Write s3://BUCKET/NAME.zarr.")
        place = cls(url.rstrip("/"), bucket, "".join(f"{folder}/" for folder in folders))
        # Workers must write to the same server, whatever their own settings say.
        with place._requests() as client:
            endpoint = client.meta.endpoint_url
        return place if endpoint.endswith(".amazonaws.com") else replace(place, endpoint=endpoint)

    def __str__(self) -> str:
        return self.url

    def get(self, key: str) -> bytes | None:
        found = self.get_version(key)
        return None if found is None else found.data

    def get_version(self, key: str) -> Version | None:
        with self._requests() as client:
            try:
                reply = client.get_object(Bucket=self.bucket, Key=self.prefix + key)
            except client.exceptions.NoSuchKey:
                return None
            return Version(reply["Body"].read(), reply["ETag"])

    def put(self, key: str, data: bytes, *, durable: bool = False) -> None:
        with self._requests() as client:
            client.put_object(Bucket=self.bucket, Key=self.prefix + key, Body=data)

    def swap(self, key: str, data: bytes, tag: str | None) -> str | None:
        """Write only over the version `tag`, or with None only a new file. Returns the new tag."""
        condition: Any = {"IfNoneMatch": "*"} if tag is None else {"IfMatch": tag}
        with self._requests() as client:
            try:
                return client.put_object(
                    Bucket=self.bucket, Key=self.prefix + key, Body=data, **condition
                )["ETag"]
            except ClientError as error:
                lost = ("PreconditionFailed", "ConditionalRequestConflict", "NoSuchKey")
                if error.response["Error"]["Code"] not in lost:
                    raise
        # A request that was sent twice fails against its own first try.
        found = self.get_version(key)
        return found.tag if found and found.data == data else None

    def copy(self, source: str, key: str) -> None:
        with self._requests() as client:
            client.copy_object(
                Bucket=self.bucket,
                Key=self.prefix + key,
                CopySource={"Bucket": self.bucket, "Key": self.prefix + source},
            )

    def delete(self, key: str) -> None:
        with self._requests() as client:
            client.delete_object(Bucket=self.bucket, Key=self.prefix + key)

    def delete_folder(self, key: str) -> None:
        keys = iter(list(self.keys_in(key)))
        with self._requests() as client:
            while batch := list(islice(keys, _MOST_DELETED)):
                objects: Any = [{"Key": f"{self.prefix}{key}/{each}"} for each in batch]
                reply = client.delete_objects(Bucket=self.bucket, Delete={"Objects": objects})
                for error in reply.get("Errors", ()):
                    raise OSError(f"{error.get('Key')} was not deleted: {error.get('Message')}")

    def names_in(self, key: str = "") -> list[str]:
        return sorted(name.removesuffix("/") for name in self._list(key, Delimiter="/"))

    def keys_in(self, key: str) -> Iterator[str]:
        return self._list(key)

    def below(self, key: str) -> "Bucket":
        return replace(self, prefix=f"{self.prefix}{key}/")

    def claimed(self) -> AbstractContextManager[Callable[[], None]]:
        return leased(self)

    def remove_scraps(self) -> None:
        """An upload that is cut short leaves nothing."""

    def _list(self, key: str, **options: Any) -> Iterator[str]:
        start = f"{self.prefix}{key}/" if key else self.prefix
        with self._requests() as client:
            pages = client.get_paginator("list_objects_v2")
            for page in pages.paginate(Bucket=self.bucket, Prefix=start, **options):
                names = [each["Key"] for each in page.get("Contents", ())]
                names += [each["Prefix"] for each in page.get("CommonPrefixes", ())]
                yield from (name.removeprefix(start) for name in names if name != start)

    @contextmanager
    def _requests(self) -> Iterator["S3Client"]:
        settings = tuple(each for each in os.environ.items() if each[0].startswith("AWS_"))
        try:
            with _making_client:
                client = _client(self.endpoint, settings)
            yield client
        except ClientError as error:
            detail = error.response.get("Error", {})
            raise OSError(f"{detail.get('Code')}: {detail.get('Message')}") from None
        except (BotoCoreError, ValueError) as error:
            raise OSError(" ".join(str(error).split())) from None


@lru_cache(maxsize=8)
def _client(endpoint: str | None, settings: object) -> "S3Client":
    """A client reads the environment once, so other `settings` need another."""
    return boto3.Session().client("s3", endpoint_url=endpoint, config=_CONFIG)
