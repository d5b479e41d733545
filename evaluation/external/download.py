"""Files that a config names by URL and checksum."""

import hashlib
import http.client
import io
import urllib.request

from evaluation.settings.config import Download
from localpp import InputError

_MOST_BYTES = 2**30


def opened(source: str | io.BytesIO | Download) -> str | io.BytesIO:
    """What the tree reader takes: a path as it is, or a URL's content once it is verified."""
    if not isinstance(source, Download):
        return source
    try:
        with urllib.request.urlopen(source.url, timeout=60) as response:
            content = response.read(_MOST_BYTES + 1)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(
            f"{source.url}: cannot download it ({error}); a copy's path can stand in its place"
        ) from None
    if len(content) > _MOST_BYTES:
        raise InputError(f"{source.url}: over {_MOST_BYTES:,} bytes; give a copy's path instead")
    if (found := hashlib.sha256(content).hexdigest()) != source.sha256.lower():
        raise InputError(f"{source.url}: its SHA-256 is {found}, not {source.sha256}")
    file = io.BytesIO(content)
    file.name = source.url
    return file
