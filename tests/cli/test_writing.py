"""How a command writes the file that its `--output` names."""

from contextlib import suppress

import pytest

from ventanilla_cli.paths import write_path, writing


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"earlier")
    return tmp_path / "old"


@pytest.mark.parametrize("name", ["old", "new"])
def test_the_bytes_are_written_once_and_then_given_their_name(old, name):
    with writing(path := old.with_name(name)) as file:
        file.write(b"later")
        [draft] = set(old.parent.iterdir()) - {old}
        drafted = draft.stat().st_ino
    assert (path.read_bytes(), path.stat().st_ino) == (b"later", drafted)
    assert set(old.parent.iterdir()) == {old, path}


@pytest.mark.parametrize("name", ["old", "new"])
def test_a_failure_leaves_the_folder_as_it_was(old, name):
    with suppress(KeyboardInterrupt), writing(old.with_name(name)) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert {path: path.read_bytes() for path in old.parent.iterdir()} == {old: b"earlier"}


def test_a_file_keeps_permissions_of_its_own(old):
    old.chmod(0o700)
    write_path(old, b"later")
    assert (old.read_bytes(), old.stat().st_mode & 0o777) == (b"later", 0o700)
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize("link_to", ["symlink_to", "hardlink_to"])
def test_a_link_is_written_through(old, link_to):
    getattr(link := old.with_name("link"), link_to)(old)
    write_path(link, b"later")
    assert old.read_bytes() == b"later"
