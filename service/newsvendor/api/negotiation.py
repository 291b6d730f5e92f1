"""The format to answer in, by the Accept header."""

from collections.abc import Sequence
from contextlib import suppress

import mimeparse
from starlette.requests import Request

from newsvendor_schemas.files import MEDIA_TYPES

VARY = {"Vary": "Accept"}
_OLD_EXCEL = "application/vnd.ms-excel"
# The library's measure of a match is this, or more, where no wildcard took part.
_EXACT = 110
_MOST_RANGES = 50


def wanted_kind(request: Request, kinds: Sequence[str]) -> str:
    """Where the header leaves a choice, or names none of the `kinds`, the earlier one is taken."""
    header = ",".join(request.headers.getlist("accept")).lower()
    ranges = []
    for entry in header.replace(_OLD_EXCEL, MEDIA_TYPES["xlsx"]).split(",")[:_MOST_RANGES]:
        with suppress(mimeparse.MimeTypeParseException):
            ranges.append(mimeparse.parse_media_range(entry))
    named = [f"{group}/{name}" for group, name, _ in ranges]

    def merit(kind: str) -> tuple[float, bool, int]:
        media_type = MEDIA_TYPES[kind]
        quality, fitness = mimeparse.quality_and_fitness_parsed(media_type, ranges)
        is_refused = not quality and fitness >= 0
        return (
            quality,
            not is_refused,
            -named.index(media_type) if fitness >= _EXACT else -len(named),
        )

    return max(kinds, key=merit)
