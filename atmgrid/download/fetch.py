"""Fetching a list of files: in parallel, each checked before it takes its name."""

import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

import xxhash
from filelock import FileLock

from ..checks import check_model
from ..errors import AtmgridError
from ..model import describe
from ..readers import read_models, read_source
from .plan import Download, named_node, require_relative
from .transfer import Cancelled, discard, transfer
from .transports import TRANSPORTS, Missing

SCRATCH = ".partial"
MAX_COPIES = 3


@dataclass(frozen=True)
class Outcome:
    """A file's xxh3-128 hash (None if the source does not have it), and its fault if it is bad."""

    digest: str | None
    fault: str | None = None


def fetch(
    settings: Download,
    names: Sequence[str],
    folder: Path,
    *,
    skip_bad: bool = False,
    report: Callable[[str, Outcome], None] = lambda name, outcome: None,
) -> dict[str, str | None]:
    """Bring each of `names` to ``folder / name``, and return its hash, or None for a hole.

    A source that cannot be reached stops the work at once. Files that are bad at the source are listed
    together at the end; with `skip_bad` they are kept, so that the build records them as holes, with reasons.
    """
    fetcher = _Fetcher(settings, folder, skip_bad)
    outcomes = {}
    with ThreadPoolExecutor(settings.connections) as pool:
        try:
            jobs = {pool.submit(fetcher.one, require_relative(name)): name for name in names}
            for job in as_completed(jobs):
                with suppress(Cancelled):
                    outcomes[jobs[job]] = job.result()
                    report(jobs[job], outcomes[jobs[job]])
        finally:
            fetcher.stop.set()
    faults = [fault for name in names if (fault := outcomes[name].fault)]
    if faults and not skip_bad:
        raise AtmgridError(
            f"{len(faults)} file(s) are bad at {fetcher.shown}. Use another base_url, or leave them out "
            "with --skip-bad (in a config, skip_bad: true).\n  " + "\n  ".join(faults)
        )
    return {name: outcomes[name].digest for name in names}


def inspect(path: Path, name: str) -> Outcome:
    """Hash a file, and put each of its models through the checks at ingest."""
    data = read_source(path)
    digest, node = xxhash.xxh3_128_hexdigest(data), named_node(name)
    try:
        for model in read_models(name, data):
            check_model(model, (), name)
            if node and node != (round(model.teff), round(model.logg, 2), round(model.mh, 1)):
                raise AtmgridError(f"{name}: holds another model than its name says ({describe(model)}).")
    except AtmgridError as error:
        return Outcome(digest, str(error))
    return Outcome(digest)


@dataclass
class _Fetcher:
    settings: Download
    folder: Path
    skip_bad: bool
    stop: Event = field(default_factory=Event)

    def __post_init__(self) -> None:
        base = self.shown = self.settings.base_url
        self.local: Path | None = None
        if "://" not in base or base.lower().startswith("file://"):
            self.local = Path(url2pathname(urlsplit(base).path) if "://" in base else base).expanduser()
            if not self.local.is_dir():
                raise AtmgridError(f"download.base_url: there is no folder {base}. Give a folder or a URL.")
            return
        try:
            address = urlsplit(base)
            self.transport = TRANSPORTS[address.scheme]
            if not address.hostname or address.port == 0 or address.query or not base.isprintable():
                raise ValueError
        except (KeyError, ValueError):
            raise AtmgridError(
                "download.base_url: must be a folder, or the http://, https:// or ftp:// address of one."
            ) from None
        self.shown = address._replace(netloc=address.netloc.rpartition("@")[2]).geturl()  # no password

    def one(self, name: str) -> Outcome:
        if self.stop.is_set():
            raise Cancelled
        try:
            return self._locked(name)
        except BaseException:
            self.stop.set()
            raise

    def _locked(self, name: str) -> Outcome:
        target = self.folder / name
        part = self.folder / SCRATCH / f"{xxhash.xxh3_64_hexdigest(name.encode())}.part"
        try:
            part.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(part.with_suffix(".lock")):  # another build may want the same file
                if self.local is not None:
                    return self._link(self.local, name, part, target)
                if target.is_file() and not (kept := inspect(target, name)).fault:
                    return kept
                return self._download(name, part, target)
        except Missing:
            discard(part)
            if self.settings.source == "kurucz":  # a pack is a whole grid, so its absence is no hole
                raise AtmgridError(f"{self.shown} has no {name}. Check base_url, mh and files.") from None
            return Outcome(None)
        except OSError as error:
            raise AtmgridError(
                f"Cannot write {target}: {error.strerror or error}. Check space and permissions; "
                "drop_raw: true needs room for only a few batches."
            ) from error

    def _download(self, name: str, part: Path, target: Path) -> Outcome:
        """A bad copy is fetched again, until the same bytes show that it is bad on the server."""
        url = f"{self.settings.base_url.rstrip('/')}/{quote(name, safe='/+')}"
        seen = set()
        for _ in range(MAX_COPIES):
            try:
                transfer(self.transport, url, part, self.settings, self.stop)
            except AtmgridError as error:
                raise AtmgridError(
                    f"Cannot download {name} from {self.shown}: {error}. Check base_url and the connection, "
                    "then run again; what has arrived is kept."
                ) from error
            outcome = inspect(part, name)
            if not outcome.fault or (self.skip_bad and outcome.digest in seen):
                _place(part, target)
            discard(part)
            if not outcome.fault or outcome.digest in seen:
                return outcome
            seen.add(outcome.digest)
        raise AtmgridError(
            f"{MAX_COPIES} copies from {self.shown} each arrived damaged in another way. Run again, or use "
            f"another base_url.\n  {outcome.fault}"
        )

    def _link(self, base: Path, name: str, part: Path, target: Path) -> Outcome:
        """Use a local copy in place. It may lack the server's upper folders, and may be gzipped."""
        parts = name.split("/")
        places = (
            base.joinpath(*parts[k:-1], parts[-1] + end) for k in range(len(parts)) for end in ("", ".gz")
        )
        source = next((path for path in places if path.is_file()), None)
        if source is None:
            raise Missing
        outcome = inspect(source, name)
        if (self.skip_bad or not outcome.fault) and not (target.exists() and target.samefile(source)):
            discard(part)
            try:
                part.symlink_to(source.resolve())
            except OSError:  # a file system without links
                shutil.copyfile(source, part)
            _place(part, target)
        return outcome


def _place(part: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    part.replace(target)
