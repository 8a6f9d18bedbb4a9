import pytest

from tests.support.rig import open_rig


@pytest.fixture
async def rig(postgres_url, tmp_path):
    async with open_rig(postgres_url, tmp_path) as opened:
        yield opened
