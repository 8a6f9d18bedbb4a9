"""PostgreSQL refuses to run as root, so root runs it as somebody else."""

import os
import pwd
import sys
from pathlib import Path

from ventanilla_server.local.program import Account

USUAL_NOBODY = Account(uid=65534, gid=65534)


def account_for(data: Path) -> Account | None:
    """Who runs the server on this data folder. None means the current user."""
    if os.geteuid() != 0:
        return None
    if data.exists() and (owner := data.stat()).st_uid != 0:
        return Account(owner.st_uid, owner.st_gid)
    try:
        nobody = pwd.getpwnam("nobody")
    except KeyError:
        return USUAL_NOBODY
    return Account(nobody.pw_uid, nobody.pw_gid)


def hand_over(folder: Path, account: Account | None) -> None:
    """Give the account a folder that root made, or restored from a copy."""
    if account and folder.stat().st_uid != account.uid:
        # The folder itself goes last, so that an interrupted hand-over is repeated.
        for path in (*folder.rglob("*"), folder):
            os.chown(path, account.uid, account.gid, follow_symlinks=False)


def path_for(account: Account | None, path: Path, descriptor: int) -> str:
    """How the account names a file whose open descriptor it inherits.

    Linux follows this link without checking the folders above the file, so the home can stay
    closed to everybody but root.
    """
    return f"/proc/self/fd/{descriptor}" if account and sys.platform == "linux" else str(path)
