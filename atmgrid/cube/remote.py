"""A cube on a web server, or wherever else fsspec reaches. No folder is ever listed."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import aiohttp
import fsspec
import xarray as xr

from ..errors import AtmgridError
from . import checksums, kinds, store

#: Files fetched at once. A store has some sixty small ones, so its time goes in waiting.
CONNECTIONS = 8
#: Seconds to wait for a connection, and then for each part of an answer. A whole file may take longer.
PATIENCE = 30


class Refused(AtmgridError):
    """The server forbids a file. Where it also forbids listing, as S3 does, the file may just be absent."""


class Remote:
    """One address, which may be that of a file or of a store. `name` is the address without a password."""

    def __init__(self, url: str) -> None:
        self.name, self._options = url, {}
        with self._short_errors():
            address = urlsplit(url)
            if address.password:
                self.name = url.replace(f":{address.password}@", "@", 1)
            if address.scheme in ("http", "https"):
                url = address.geturl()  # with the scheme in lower case
                timeout = aiohttp.ClientTimeout(total=None, sock_connect=PATIENCE, sock_read=PATIENCE)
                # trust_env follows the user's proxy settings and .netrc.
                self._options = {"client_kwargs": {"trust_env": True, "timeout": timeout}}
            self._filesystem, self._path = fsspec.url_to_fs(url, **self._options)
        self._url = url

    def load(self, *, need_checksums: bool) -> xr.Dataset | bytes:
        """The dataset if a store is here, having checked every byte; or else the content of the file."""
        refusals: list[Refused] = []
        looks_like_store = self._path.partition("?")[0].endswith(("/", ".zarr"))
        content = None if looks_like_store else self._probe("", refusals)
        if content is not None and not _is_page(content):
            return content
        if (cube := self._store(need_checksums, refusals)) is not None:
            return cube
        if refusals:
            raise refusals[0]
        found = "the server gives a web page" if content else "not found (404)"
        raise AtmgridError(
            f"{self.name}: no such cube: {found}. Check the address. For a zarr store, the server must also "
            "give out files whose names begin with a dot."
        )

    def _store(self, need_checksums: bool, refusals: list[Refused]) -> xr.Dataset | None:
        if self._record(checksums.LIST, refusals) or self._record(f"{checksums.GROUP}/.zgroup", refusals):
            return self._checked()
        records = [self._record(name, refusals) for name in kinds.METADATA]
        if not any(records):
            return None
        store.check_versions(records, self.name)
        store.lacks_checksums(records, self.name, need_checksums)
        with self._short_errors():
            return xr.load_dataset(
                self._url, engine="zarr", consolidated=True, storage_options=self._options or None
            ).drop_encoding()

    def _checked(self) -> xr.Dataset:
        listing = self._read(checksums.LIST)
        while True:
            try:
                hashes = checksums.parse(listing, self.name)
                if any(map(kinds.is_chunk, hashes)):  # refused before its gigabytes are fetched
                    store.check_versions([self._read(".zattrs")], self.name)
                with ThreadPoolExecutor(CONNECTIONS) as pool:
                    files = dict(zip(hashes, pool.map(self._listed, hashes), strict=True))
                store.check_versions([files.get(name) for name in kinds.METADATA], self.name)
                return store.decode(dict(checksums.checked(hashes, files.get, self.name)), self.name)
            except AtmgridError:
                earlier, listing = listing, self._read(checksums.LIST)
                if listing == earlier:  # otherwise a build replaced the cube as it was being read
                    raise

    def _listed(self, name: str) -> bytes | None:
        return self._read(name) if checksums.is_inside(name) else None

    def _record(self, name: str, refusals: list[Refused]) -> bytes | None:
        """A file of metadata. Some servers answer any unknown address with a page."""
        content = self._probe(name, refusals)
        return None if content is None or _is_page(content) else content

    def _probe(self, name: str, refusals: list[Refused]) -> bytes | None:
        try:
            return self._read(name)
        except Refused as refusal:
            refusals.append(refusal)
            return None

    def _read(self, name: str) -> bytes | None:
        """A file of the store, or for "" the address itself; None if it is not there."""
        base, mark, query = self._path.partition("?")
        path = f"{base.rstrip('/')}/{name}{mark}{query}" if name else self._path
        with self._short_errors():
            try:
                return bytes(self._filesystem.cat_file(path))
            except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
                return None

    @contextmanager
    def _short_errors(self) -> Iterator[None]:
        try:
            yield
        except AtmgridError:
            raise
        except Exception as error:  # each of fsspec's back ends has errors of its own
            status = getattr(error, "status", None)
            if status in (401, 403) or isinstance(error, PermissionError):
                raise Refused(
                    f"{self.name}: the server refuses access (HTTP {status or 403}). Check the address, and "
                    "that you may read every file there, also those whose names begin with a dot."
                ) from error
            raise AtmgridError(
                f"{self.name}: cannot be read: {_cause(error)}. Check the address and the connection."
            ) from error


def _is_page(content: bytes) -> bool:
    return content[:100].lstrip().startswith(b"<")


def _cause(error: Any) -> str:
    if isinstance(error, aiohttp.ClientResponseError):
        return f"the server answers HTTP {error.status}"
    if isinstance(error, TimeoutError):
        return f"the server was silent for {PATIENCE} s"
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        return "the server's certificate is not trusted"
    if isinstance(error, aiohttp.ClientConnectorError):
        refused = isinstance(error.os_error, ConnectionRefusedError)
        return "the connection was refused" if refused else f"no connection ({error.os_error.strerror})"
    if isinstance(error, aiohttp.ClientPayloadError | aiohttp.ServerDisconnectedError):
        return "the connection was dropped"
    if isinstance(error, aiohttp.InvalidURL):
        return "the address is not valid"
    return str(error).partition("\n")[0][:120].rstrip(".")
