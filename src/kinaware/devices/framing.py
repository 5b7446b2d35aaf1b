"""Cut checksummed frames out of a byte stream that may hold garbage."""

from collections.abc import Callable


class Framer:
    """For frames that end in the sum of their other bytes.

    One byte of checksum passes one damaged frame in 256. So a frame counts only once the header
    of the next is seen right behind it, or the line falls silent right behind it.
    """

    def __init__(self, marker: bytes, header_size: int, size_of: Callable[[bytes], int]) -> None:
        """`size_of` gives a frame's size from its first `header_size` bytes, or 0 for no frame."""
        self._marker, self._header_size, self._size_of = marker, header_size, size_of
        self._buffer = bytearray()
        self._skipped = 0

    def feed(self, data: bytes) -> list[tuple[bytes, int]]:
        """Frames, each with the count of bytes skipped before it. Empty `data` means silence."""
        buffer, frames = self._buffer, []
        buffer += data
        while len(buffer) >= self._header_size:
            size = self._size_at(0)
            at_rest = not data and len(buffer) == size
            if size and len(buffer) < size + self._header_size and not at_rest:
                break
            summed = size and sum(buffer[: size - 1]) % 256 == buffer[size - 1]
            if summed and (at_rest or self._size_at(size)):
                frames.append((bytes(buffer[:size]), self._skipped))
                self._skipped = 0
            else:  # a checksum can look like the marker, so slide on by single bytes
                following = buffer.find(self._marker[0], 1)
                size = following if following > 0 else len(buffer)
                self._skipped += size
            del buffer[:size]
        return frames

    def _size_at(self, offset: int) -> int:
        header = bytes(self._buffer[offset : offset + self._header_size])
        return self._size_of(header) if header.startswith(self._marker) else 0
