"""Write the plain layout: a header, `t` in seconds, and any of the channels in SI units."""

import gzip
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from kinaware.errors import KinawareError
from kinaware.files import replacing
from kinaware.signal.samples import CHANNELS, Samples


def write_csv(path: Path, blocks: Iterable[Samples]) -> int:
    """Write the channels of the first block, gzipped if `path` ends in .gz. Gives the row count."""
    rows, names = 0, None
    with replacing(path) as stream:
        packed = gzip.GzipFile("", "wb", 6, stream) if path.suffix == ".gz" else None
        write = (packed or stream).write
        for block in blocks:
            if names is None:
                names = [name for name in CHANNELS if name in block.channels]
                write(",".join(["t", *names]).encode() + b"\n")
            missing = np.full(len(block), np.nan)
            columns = [block.t, *(block.channels.get(name, missing) for name in names)]
            # NumPy gives the shortest text that reads back as the same number, at either precision.
            texts = [np.where(np.isfinite(each), each.astype(str), "") for each in columns]
            write("".join(",".join(row) + "\n" for row in zip(*texts, strict=True)).encode())
            rows += len(block)
        if not rows:
            raise KinawareError(f"{path}: there are no rows to write; does t rise, in seconds?")
        if packed:
            packed.close()
    return rows
