"""A real spreadsheet program, to open workbooks and save them again."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from filelock import FileLock

from tests.support.kafka import give_up


def resaved(files, folder, to="xlsx"):
    """Each file, by its name, as LibreOffice saves it in a workbook."""
    if not (soffice := shutil.which("soffice")):
        give_up("LIBREOFFICE WAS NOT TESTED: soffice is not on PATH. Install libreoffice-calc.")
    paths = {name: folder / f"{number}-{name}" for number, name in enumerate(files)}
    for name, path in paths.items():
        path.write_bytes(files[name])
    profile, out = f"-env:UserInstallation={(folder / 'profile').as_uri()}", folder / "saved"
    command = [soffice, profile, "--headless", "--convert-to", to, "--outdir", out]
    # Two that start at once share the program's own cache, and one of them may give up.
    with FileLock(Path(tempfile.gettempdir(), f"ventanilla-soffice-{os.getuid()}.lock")):
        done = subprocess.run([*command, *paths.values()], capture_output=True, timeout=280)
    assert done.returncode == 0, done.stderr
    return {name: (out / f"{path.stem}.{to}").read_bytes() for name, path in paths.items()}
