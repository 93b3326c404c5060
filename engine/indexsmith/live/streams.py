"""Lines of text from a stream of bytes, and from a file that grows, each as soon as it is complete."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Iterator
from pathlib import Path

from indexsmith.errors import UsageError
from indexsmith.live.ticks import LONGEST_LINE
from indexsmith.readers.encoding import declared_encoding
from indexsmith.readers.settings import Settings

_CHUNK = 1 << 16  # bytes
_HEAD = 16  # bytes, which is enough to tell UTF-16 and less than any tick


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as Windows-1252, as they are in a table."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("indexsmith-windows", _as_windows_text)


def decoded_lines(read: Callable[[int], bytes], encoding: str | None = None) -> Iterator[str]:
    """`read` gives the bytes that have arrived, and none at the end. A line that is too long is cut."""
    try:
        "".encode(encoding or "utf-8")
    except LookupError:
        raise UsageError(f"there is no encoding `{encoding}`.", "Name one such as cp1251.") from None
    return _lines(read, Settings(encoding=encoding or ""))


def _lines(read: Callable[[int], bytes], settings: Settings) -> Iterator[str]:
    chunk = b""
    while len(chunk) < _HEAD and (more := read(_CHUNK)):
        chunk += more
    encoding = declared_encoding(chunk, settings)
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")(
        "replace" if encoding else "indexsmith-windows"
    )
    rest, after_return = "", False
    while chunk:
        text = decoder.decode(chunk)
        if text:  # the two characters of a Windows line end may come in different chunks
            text, after_return = text.removeprefix("\n") if after_return else text, text.endswith("\r")
        *lines, rest = (rest + text).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        rest = rest[: LONGEST_LINE + 1]
        yield from lines
        chunk = read(_CHUNK)
    if rest := rest + decoder.decode(b"", final=True):
        yield rest


class AppendedLines:
    """The lines that are added to a file from now on. The file need not exist yet."""

    def __init__(self, path: Path) -> None:
        if path.exists() and not path.is_file():
            raise UsageError(f"`{path}` is not an ordinary file.", "Name a file to append commands to.")
        if not path.parent.is_dir():
            raise UsageError(f"there is no folder `{path.parent}`.", "Check the path of the commands.")
        self.path = path
        self._position = self._size()

    def _size(self) -> int:
        try:
            return self.path.stat().st_size
        except OSError:
            return 0

    def take(self) -> list[str]:
        """The complete lines that have been added since the last call."""
        if (size := self._size()) == self._position:
            return []
        if size < self._position:  # it has been written anew
            self._position = 0
        try:
            with self.path.open("rb") as file:
                file.seek(self._position)
                added = file.read(_CHUNK)
        except OSError:
            return []
        complete = added[: added.rfind(b"\n") + 1]
        self._position += len(complete)
        return complete.decode(errors="indexsmith-windows").splitlines()
