"""Opens a .zip that anyone may have made, in bounded memory."""

import zipfile
import zlib
from typing import IO, Any, cast

from ventanilla.findings import Fault, Rule
from ventanilla.reading.text import OTHER_FORMAT, PLAIN_TEXT

TOO_MANY_MEMBERS = Rule(
    "zip-index-too-large",
    "error",
    PLAIN_TEXT,
    es="El archivo comprimido trae miles de archivos: su índice supera el límite de {limit} bytes. "
    "Envíe solo el que se presenta.",
    en="The compressed file holds thousands of files: its index is over the limit of {limit} "
    "bytes. Send only the one to be filed.",
)
OTHER_METHOD = Rule(
    "zip-method",
    "error",
    PLAIN_TEXT,
    es="El archivo está comprimido con {method}, que no se admite. Comprímalo con el método "
    "Deflate, por ejemplo en 7-Zip, o envíelo sin comprimir.",
    en="The file is compressed with {method}, which is not supported. Compress it with the Deflate "
    "method, for instance in 7-Zip, or send it uncompressed.",
)

# What zipfile raises for a damaged file.
ZIP_TROUBLE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)

ZIP = b"PK\x03\x04"

_INDEX_BYTES = 2**20
# zipfile lacks Deflate64, which Windows uses for large files. It unpacks bzip2 and LZMA with no
# regard for the size that was asked for, so a few bytes of those could fill the memory.
_METHODS = {9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_OTHER_FORMATS = {
    "word/document.xml": "Word (.docx)",
    "xl/workbook.bin": "Excel (.xlsb)",
    "Index/Document.iwa": "Numbers",
}


def open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    """Opens a .zip, unless it is another format or uses a method that is not supported.

    No member unpacks to more than its `file_size`. Raises `Fault`, or what zipfile raises.
    """
    guarded = _Guarded(file)
    archive = zipfile.ZipFile(cast(IO[bytes], guarded))
    guarded.is_open = True
    for member in archive.infolist():
        if kind := _OTHER_FORMATS.get(member.filename):
            raise Fault(OTHER_FORMAT.at(kind=kind))
        if method := _METHODS.get(member.compress_type):
            raise Fault(OTHER_METHOD.at(method=method))
    return archive


class _Guarded:
    """A file that refuses to give a large index.

    zipfile reads the index in one call, and makes an object of each entry.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.is_open = file, False

    def read(self, size: int = -1) -> bytes:
        if size > _INDEX_BYTES and not self.is_open:
            raise Fault(TOO_MANY_MEMBERS.at(limit=_INDEX_BYTES))
        return self._file.read(size)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)
