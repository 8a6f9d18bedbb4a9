"""Works out what each of a sender's files is. One that is nothing known stops no other."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from ventanilla.client.outgoing import Outgoing
from ventanilla.client.remote import Remote
from ventanilla.errors import Problem, ServerError, VentanillaError
from ventanilla.identifying import has_flags, identify, recoded
from ventanilla.siget.offer import FORM
from ventanilla_cli import terminal
from ventanilla_cli.display.batches import Outcome
from ventanilla_cli.paths import name_of, opened, told
from ventanilla_cli.sending.tables import Upload

OTHER_COUNTER = Problem(
    "other-counter",
    es="Las credenciales de {name} tienen el rol {role}. Las tablas y sus opciones son para un "
    "filer; las ofertas y las suyas, para un participante o el operador.",
    en="The credentials of {name} have the role {role}. Tables and their options are for a filer; "
    "offers and theirs, for a participant or the operator.",
)


class Pile(ExitStack):
    """A sender's files, sorted into offers and tables. The tables stay open until it exits."""

    def __init__(self, remote: Remote, *said: str | None) -> None:
        super().__init__()
        self._remote, self.is_for_tables = remote, remote.credentials.role == "filer"
        if self.is_for_tables:
            with suppress(ServerError):  # Sending will fail too, and say why.
                remote.fetch_editions()
        self.told = told(remote.folder, *said)
        self.offers: list[Outgoing] = []
        self.uploads: list[Upload] = []
        self.unread: list[Outcome] = []

    def add(self, paths: Sequence[Path]) -> None:
        for path in paths:
            try:
                self._add(path)
            except VentanillaError as error:
                if not paths[1:]:
                    raise
                terminal.complain(error)
                about = terminal.either("no se envió", "not sent")
                self.unread.append(Outcome(name_of(path), terminal.exit_code(error), about=about))

    def other_counter(self) -> VentanillaError:
        return OTHER_COUNTER(name=self._remote.credentials.name, role=self._remote.credentials.role)

    def _add(self, path: Path) -> None:
        """Adds a file as an offer or a table.

        Whatever a participant sends is an offer, and gets a receipt however unreadable.
        """
        file, given = self.enter_context(opened(path)), self.told
        sends_offers = self._remote.credentials.role in ("participant", "operator")
        found = None if sends_offers and not given.form else identify(file, path, given)
        if not (found or sends_offers or given.form == FORM or has_flags(file)):
            found = given.recognise(file, path)  # It is nothing we know, and this says why.
        if bool(found) != self.is_for_tables:
            raise self.other_counter()
        if found:
            self.uploads.append(Upload(path, file, found))
        else:
            file.seek(0)
            data = recoded(file.read(2**28), given.encoding)
            self.offers.append(Outgoing.of(name_of(path), data, self._remote.profile))
