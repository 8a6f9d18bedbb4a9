import pytest

from ventanilla_server.local.home import Home
from ventanilla_server.local.supervisor import Supervisor


@pytest.fixture
def home(tmp_path):
    """With an awkward name, inside a folder that only its owner can enter."""
    tmp_path.chmod(0o700)
    return Home(tmp_path / "año 1, {prueba}")


@pytest.fixture
def supervisor(home):
    with home.claim(), Supervisor(home) as supervisor:
        yield supervisor
