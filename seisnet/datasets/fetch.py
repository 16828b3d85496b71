"""Downloading public data, checked against known hashes."""

import hashlib
import http.client
import tarfile
import tempfile
import urllib.request
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from seisnet.core import InputError, Progress, SeisnetError
from seisnet.io.safe import atomic_path

MAX_UNPACKED_BYTES = 4 * 2**30
_CHUNK = 2**20


@dataclass(frozen=True)
class Download:
    """A .tar.gz at `url`, and the SHA-256 of each file wanted from it, by base name."""

    url: str
    files: Mapping[str, str]


DOWNLOADS = {
    "marmousi2": Download(
        "https://s3.amazonaws.com/open.source.geoscience/open_data/elastic-marmousi/"
        "elastic-marmousi-model.tar.gz",
        {
            "MODEL_DENSITY_1.25m.segy": (
                "5677ba1f2199d06440164da557966f2c25e2d1a572f3cfb8c37e2a40c16ba29e"
            ),
            "MODEL_P-WAVE_VELOCITY_1.25m.segy": (
                "64a6bc60c5074e64a5ecf16e471077aaf47c3ad6c8be50aeb230800235dc82d3"
            ),
            "MODEL_S-WAVE_VELOCITY_1.25m.segy": (
                "a7846ec4fe0c441670dc602fd1acd5090ca29219618822244702272e1c533637"
            ),
        },
    )
}


def fetch(
    download: Download, folder: Path, overwrite: bool = False, progress: Progress | None = None
) -> list[Path]:
    """Store each wanted file as `folder`/NAME.tar.gz, once its hash is right.

    Files that are already there are kept unless `overwrite`. No path in the archive is used.
    """
    paths = {name: folder / f"{name}.tar.gz" for name in download.files}
    missing = {name for name, path in paths.items() if overwrite or not path.exists()}
    if not missing:
        return list(paths.values())
    if not download.url.startswith(("https://", "http://")):
        raise InputError(f"url={download.url}: give an http or https address.")
    folder.mkdir(parents=True, exist_ok=True)
    wanted = len(missing)
    try:
        with urllib.request.urlopen(download.url, timeout=60) as response:
            for member, stream in _members(response, download.url, depth=2):
                name = PurePosixPath(member.name).name
                if name in missing:
                    _store(stream, paths[name], download.files[name], download.url)
                    missing.remove(name)
                    if progress:
                        progress(wanted - len(missing), wanted, {})
                if not missing:
                    break
    except (tarfile.TarError, EOFError, zlib.error, http.client.HTTPException) as error:
        raise InputError(f"{download.url} is not a whole .tar.gz ({error}). Try again.") from None
    except OSError as error:
        raise SeisnetError(f"Could not fetch {download.url}: {error}") from None
    if missing:
        raise InputError(f"{download.url} does not hold {min(missing)}. Check url=.")
    return list(paths.values())


def _members(
    source: IO[bytes], url: str, depth: int
) -> Iterator[tuple[tarfile.TarInfo, IO[bytes]]]:
    """The files of an archive and of the archives inside it."""
    unpacked = 0
    with tarfile.open(fileobj=source, mode="r|gz") as archive:
        for member in archive:
            unpacked += member.size + tarfile.BLOCKSIZE
            if unpacked > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{url} unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GB."
                )
            stream = archive.extractfile(member) if member.isfile() else None
            if stream and member.name.endswith(".tar.gz") and depth > 1:
                yield from _members(stream, url, depth - 1)
            elif stream:
                yield member, stream


def _store(stream: IO[bytes], path: Path, sha256: str, url: str) -> None:
    member, digest = tarfile.TarInfo(path.name.removesuffix(".tar.gz")), hashlib.sha256()
    with tempfile.TemporaryFile(dir=path.parent) as unpacked:
        while chunk := stream.read(_CHUNK):
            digest.update(chunk)
            member.size += unpacked.write(chunk)
        if digest.hexdigest() != sha256:
            raise InputError(f"{member.name} from {url} has the wrong checksum, and was not kept.")
        unpacked.seek(0)
        with (
            atomic_path(path) as temporary,
            tarfile.open(temporary, "w:gz", compresslevel=3) as tar,
        ):
            tar.addfile(member, unpacked)
