import hashlib
import io
import tarfile
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from seisnet.cli import main
from seisnet.datasets import fetch

CONTENT = bytes(range(256)) * 40


def packed(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


@pytest.fixture
def fetched(tmp_path, monkeypatch):
    """Serves an archive on loopback and fetches it; gives the exit status and the files stored."""
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}/served.tar.gz"
    download = fetch.Download(url, {"VP.segy": hashlib.sha256(CONTENT).hexdigest()})
    monkeypatch.setitem(fetch.DOWNLOADS, "marmousi2", download)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def run(archive):
        if archive is not None:
            (tmp_path / "served.tar.gz").write_bytes(archive)
        status = main(["fetch", "marmousi2", f"out={tmp_path / 'data'}"])
        return status, [path for path in (tmp_path / "data").rglob("*") if path.is_file()]

    yield run
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize(
    "files",
    [
        {"../../model/VP.segy": CONTENT, "README": b""},
        {"all/model/VP.segy.tar.gz": packed({"VP.segy": CONTENT})},
    ],
    ids=["plain", "nested"],
)
def test_the_wanted_file_is_stored_once(fetched, tmp_path, files):
    status, stored = fetched(packed(files))
    assert (status, stored) == (0, [tmp_path / "data/marmousi2/VP.segy.tar.gz"])
    with tarfile.open(stored[0]) as archive:
        assert archive.extractfile("VP.segy").read() == CONTENT
    assert fetched(b"never asked for") == (0, stored)


@pytest.mark.parametrize(
    ("archive", "status", "message"),
    [
        (packed({"VP.segy": CONTENT[::-1]}), 2, "wrong checksum"),
        (packed({"VP.segy": CONTENT})[:200], 2, "not a whole"),
        (packed({"other": b""}), 2, "does not hold VP.segy"),
        (packed({"VP.segy": bytes(10**6)}), 2, "limit"),
        (None, 1, "404"),
    ],
    ids=["checksum", "truncated", "absent", "too large", "not found"],
)
def test_a_bad_download_leaves_nothing(fetched, monkeypatch, capsys, archive, status, message):
    monkeypatch.setattr(fetch, "MAX_UNPACKED_BYTES", 10**5)
    assert fetched(archive) == (status, [])
    assert message in capsys.readouterr().err
