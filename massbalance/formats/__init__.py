"""Networks in and out of files. Nothing here imports the engine.

A reader is a function of the file's bytes, the options and a FileBuilder, to which it hands parts, faults and
warnings. A writer turns a Snapshot into a stream of bytes.
"""

from massbalance.formats.options import FORMATS, ReadOptions
from massbalance.formats.reading import Preview, preview, read
from massbalance.formats.writing import WRITERS, write

__all__ = ["FORMATS", "WRITERS", "Preview", "ReadOptions", "preview", "read", "write"]
