"""Files that a config names by URL and checksum. Each is fetched once for a working folder."""

import hashlib
import http.client
import io
import ssl
import time
import urllib.error
import urllib.request
from pathlib import Path

from evaluation.settings.config import Download
from evaluation.storage import layout
from evaluation.storage.checksums import digest
from localpp import InputError
from localpp.base.files import replacing

_MOST_BYTES, _PIECE_BYTES = 2**30, 2**20
_PAUSES = (1, 4, 15)  # seconds before each further attempt
_TIMEOUT = 60  # seconds of silence
_BUSY = (408, 429, 500, 502, 503, 504)


class Unreachable(InputError):
    """The file could not be had, as opposed to being the wrong one."""


class _CutShort(OSError):
    pass


_INTERRUPTED = (_CutShort, ConnectionError, TimeoutError, ssl.SSLEOFError)


def _copy(source: Download, target: Path) -> None:
    checksum, size = hashlib.sha256(), 0
    with (
        urllib.request.urlopen(source.url, timeout=_TIMEOUT) as response,
        target.open("wb") as file,
    ):
        promised = response.length
        try:
            while piece := response.read(_PIECE_BYTES):
                if (size := size + len(piece)) > _MOST_BYTES:
                    raise InputError(
                        f"{source.url}: over {_MOST_BYTES:,} bytes; give a copy's path"
                    )
                checksum.update(piece)
                file.write(piece)
        except (http.client.IncompleteRead, ConnectionError):
            raise _CutShort(f"it was cut short after {size:,} bytes") from None
    if promised and size < promised:
        raise _CutShort(f"it was cut short after {size:,} of {promised:,} bytes")
    if (found := checksum.hexdigest()) != source.sha256.lower():
        # A server that promises no length may stop early without a sign.
        doubt = "" if promised is not None else f"; it may have been cut short at {size:,} bytes"
        raise InputError(f"{source.url}: its SHA-256 is {found}, not {source.sha256}{doubt}")


def _may_pass(error: Exception) -> bool:
    """A refused connection or an unknown host more likely means that there is no network."""
    if isinstance(error, urllib.error.HTTPError):
        return error.code in _BUSY
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    return isinstance(cause, _INTERRUPTED) and not isinstance(cause, ConnectionRefusedError)


def download(source: Download) -> Path:
    """The path of a verified copy."""
    copy, pauses = layout.DOWNLOADS / source.sha256.lower(), list(_PAUSES)
    copy.parent.mkdir(parents=True, exist_ok=True)
    while digest(copy) != copy.name:
        try:
            with replacing(copy) as temporary:
                _copy(source, temporary)
        except InputError:
            raise
        except (OSError, ValueError, http.client.HTTPException) as error:
            if not (pauses and _may_pass(error)):
                raise Unreachable(
                    f"{source.url}: cannot download it ({error}); "
                    "a copy's path can stand in its place"
                ) from None
            time.sleep(pauses.pop(0))
    return copy


def opened(source: str | io.BytesIO | Download) -> str | io.BytesIO:
    """What the tree reader takes: a path as it is, or a URL's content under the URL's name."""
    if not isinstance(source, Download):
        return source
    file = io.BytesIO(download(source).read_bytes())
    file.name = source.url
    return file
