"""The encoding of a text file: marked, detected, given by the user, or left open and named."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from io import FileIO
from itertools import islice
from pathlib import Path

from seisnet.core import InputError
from seisnet.io.code_pages import WESTERN, code_page, is_western, readings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_JUDGED_LINES, _JUDGED_BYTES = 300, 2000
_ASSUMED: ContextVar[str | None] = ContextVar("encoding", default=None)
# A byte that cannot be decoded is kept as this private-use character plus its value.
_KEPT = 0xF700
_UNDECODED = re.compile("[\uf780-\uf7ff]")
_ESCAPED = re.compile("[\udc80-\udcff]")
# Some pairs of Chinese bytes are also UTF-8, for phonetic signs and other letters that no name has.
_UNLIKELY = re.compile(
    r"(?<![^\W\d])[\u0180-\u036f\u0370-\u0385\u03d0-\u03ff\u0460-\u05cf](?![^\W\d])"
)


@contextmanager
def assumed_encoding(name: str | None) -> Iterator[None]:
    """Within this block, text files that are not Unicode are in `name`. None detects it."""
    try:
        usable = name is None or "a,1\n".encode(str(name)) == b"a,1\n"
    except (LookupError, ValueError):
        usable = False
    if not usable:
        raise InputError(
            f"logs.encoding={name}: give a code page such as cp1251, cp1252, gbk, big5, shift_jis "
            "or euc_kr. Unicode files need none."
        )
    token = _ASSUMED.set(name and str(name))
    try:
        yield
    finally:
        _ASSUMED.reset(token)


def encoding_of(path: Path, raw: FileIO, what: str) -> tuple[str, bool]:
    """The codec for an open file, and whether bytes that it rejects may be Windows-1252."""
    raw.seek(0)
    if marked := _marked(path, raw.read(4096), what):
        return marked, True
    raw.seek(0)
    return _detected(list(islice(_foreign_lines(raw), _JUDGED_LINES)), path.parent)


def decoded(text: bytes | str) -> str:
    """A string from a binary file, by the same rules as a text file."""
    if isinstance(text, str):
        return text
    encoding, western = _detected([text], None)
    return settled(text.decode(encoding, "surrogateescape"), western)


def settled(line: str, western: bool) -> str:
    """A line whose escaped bytes are decoded if they are Western, and else kept for `undecoded`."""
    if not _ESCAPED.search(line):
        return line
    raw = _ESCAPED.sub(lambda byte: chr(ord(byte[0]) - 0xDC00), line[:_JUDGED_BYTES])
    if western and is_western(raw.encode("latin-1", "replace")):
        return _ESCAPED.sub(lambda b: bytes([ord(b[0]) - 0xDC00]).decode(WESTERN, "replace"), line)
    return _ESCAPED.sub(lambda byte: chr(ord(byte[0]) - 0xDC00 + _KEPT), line)


def undecoded(text: str) -> str | None:
    """If `text` is in a code page that could not be told: the cause and the remedy."""
    if not _UNDECODED.search(text):
        return None
    raw = _UNDECODED.sub(lambda byte: chr(ord(byte[0]) - _KEPT), text[:60])
    encoded = raw.encode("latin-1", "replace")
    pages = [page for _, page in readings([encoded]) if page][:3]
    options = [f'"{encoded.decode(page, "replace")}" in {page}' for page in (*pages, WESTERN)]
    return (
        f"is in an unknown code page: it reads {', '.join(options)}. Set logs.encoding= to the "
        "right one, or save the file as UTF-8"
    )


def shown(text: str) -> str:
    """`text` with the replacement character for each byte that is still undecoded."""
    return _UNDECODED.sub("\ufffd", text)


def _marked(path: Path, head: bytes, what: str) -> str | None:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    for name, ascii_half, zero_half in (
        ("le", head[::2], head[1::2]),
        ("be", head[1::2], head[::2]),
    ):
        if zero_half.count(0) > 0.7 * len(zero_half) > 0 and ascii_half.count(0) < 3:
            return f"utf-16-{name}"
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path} is a workbook or an archive, not {what}. Save it as plain text.")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head.rstrip(b"\0") or head)) > len(head) / 100:
        raise InputError(f"{path} is a binary file, not {what}. Check the path.")
    return None


def _foreign_lines(raw: FileIO) -> Iterator[bytes]:
    """The lines that are not ASCII, anywhere in the file."""
    rest = b""
    while chunk := raw.read(2**20):
        chunk = rest + chunk
        end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1 or len(chunk)
        chunk, rest = chunk[:end], chunk[end:]
        if not chunk.isascii():
            yield from (line for line in chunk.splitlines() if not line.isascii())
    if not rest.isascii():
        yield rest


def _detected(lines: list[bytes], folder: Path | None) -> tuple[str, bool]:
    lines = list(dict.fromkeys(lines))
    legacy = [line[:_JUDGED_BYTES] for line in lines if not _is_utf8(line)]
    if not legacy:
        return "utf-8", True
    if assumed := _ASSUMED.get():
        return assumed, False
    # Files that were pieced together may mix UTF-8 with Windows-1252.
    share = sum(map(is_western, legacy)) / len(legacy)
    if share == 1:
        return "utf-8", True
    names: list[str] = []
    with suppress(OSError):
        beside = islice(folder.iterdir(), 2000) if folder else ()
        names = [file.name for file in beside if not file.name.isascii()]
    page = code_page((line for line in legacy if not is_western(line)), names)
    if page and (share < 0.5 or code_page(legacy, names) == page):
        return page, False
    return ("utf-8", True) if share >= 0.5 or len(legacy) < len(lines) / 2 else ("ascii", False)


def _is_utf8(line: bytes) -> bool:
    if not _is_in(line, "utf-8"):
        return False
    return not (_UNLIKELY.search(line.decode()) and _is_in(line, "gb2312"))


def _is_in(line: bytes, encoding: str) -> bool:
    try:
        line.decode(encoding)
    except UnicodeError:
        return False
    return True
