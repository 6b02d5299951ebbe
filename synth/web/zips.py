"""Zip files, in and out."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from synth.errors import InputError
from synth.textfile import LARGEST
from synth.web.uploads import Uploads, checked

_MOST_MEMBERS = 5_000
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, ValueError


def zipped(members: Mapping[str, Path | bytes]) -> bytes:
    """Returns a zip file of these, by their names in it. A folder is taken whole."""
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, own in members.items():
            if isinstance(own, bytes):
                packed.writestr(name, own)
                continue
            for path in sorted(each for each in (own, *own.rglob("*")) if each.is_file()):
                packed.write(path, (Path(name) / path.relative_to(own)).as_posix())
    return data.getvalue()


def unpack(path: Path, folder: str, uploads: Uploads) -> None:
    """Stores a zip file's members under a key. Links come out as plain files."""
    cure = "unpack it, and use 'matchsynth study show'"
    try:
        with zipfile.ZipFile(path) as packed:
            members = [each for each in packed.infolist() if not each.is_dir()]
            if len(members) > _MOST_MEMBERS:
                raise InputError(f"{path.name} holds over {_MOST_MEMBERS} files; {cure}.")
            names = [checked(each.filename.replace("\\", "/")) for each in members]
            sizes = [each.file_size for each in members]
            if max(sizes, default=0) > LARGEST or sum(sizes) > 2 * LARGEST:
                raise InputError(
                    f"{path.name} unpacks to over {2 * LARGEST / 1e6:g} MB, or to a file of over "
                    f"{LARGEST / 1e6:g} MB; {cure}."
                )
            for member, name in zip(members, names, strict=True):
                # Reading stops at the size that is declared, whatever is packed.
                with packed.open(member) as file:
                    data = file.read(member.file_size + 1)
                uploads.save(f"{folder}/{name}", data)
    except InputError:
        raise
    except (*_DAMAGE, OSError):
        raise InputError(f"{path.name} is no readable zip file; make it again.") from None
