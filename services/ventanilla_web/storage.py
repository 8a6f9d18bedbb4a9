"""What the operator sees of the disks, and of each sender's quota."""

from fastapi import APIRouter

from ventanilla.answers import DiskJson, StorageJson, StoredJson
from ventanilla_platform.db import quotas
from ventanilla_platform.http.api import Services
from ventanilla_platform.http.paging import Paged
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.access import Overseer

router = APIRouter(prefix="/v1", tags=["operator"])


@router.get("/storage")
async def storage(_: Overseer, runtime: Services, paging: Paged) -> StorageJson:
    """The room on the disks, and what each sender has stored, largest first."""
    async with runtime.database.connection() as connection:
        rows = quotas.sql.largest(connection, start=paging.start, limit=paging.limit + 1)
        senders = [StoredJson(sender=row["sender"], bytes=row["bytes"]) async for row in rows]
    return {
        "quota_bytes": runtime.settings.stored_bytes_per_sender,
        "disks": disks(runtime),
        **paging.from_start(senders),
    }


def disks(runtime: Runtime) -> list[DiskJson]:
    """The room on each disk that this process can see."""
    spaces = {
        name: disk.space()
        for name, disk in (("database", runtime.database_disk), ("scratch", runtime.scratch_disk))
        if disk.folder
    }
    return [
        {"disk": name, "free_bytes": free, "reserve_bytes": reserve}
        for name, (free, reserve) in spaces.items()
    ]
