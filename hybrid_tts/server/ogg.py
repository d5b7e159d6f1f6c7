"""Ogg pages given one serial number. The encoder's is random, so equal audio would differ."""

import zlib

_SERIAL = b"htts"
_HEADER_BYTES = 27
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def _checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with the bits in the other order, and no inversions."""
    mirrored = zlib.crc32(page.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return mirrored.to_bytes(4, "big").translate(_MIRRORED)


def with_fixed_serial(pages: bytes) -> bytes:
    """`pages` holds whole pages."""
    result, start = bytearray(), 0
    while start < len(pages):
        table = start + _HEADER_BYTES
        body = table + pages[table - 1]
        end = body + sum(pages[table:body])
        before = pages[start : start + 14] + _SERIAL + pages[start + 18 : start + 22]
        after = pages[start + 26 : end]
        result += before + _checksum(before + bytes(4) + after) + after
        start = end
    return bytes(result)
