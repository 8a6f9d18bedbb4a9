"""What the console advises in place of a message's hint, which is for those who type commands."""

from ventanilla.errors import VentanillaError
from ventanilla.findings import FindingJson
from ventanilla.language import Language, Text

_TICK_NIL = Text(
    "Si no hay nada que informar, marque la casilla «No hay nada que informar» al presentar.",
    "If there is nothing to report, tick the box 'There is nothing to report' when you file.",
)
_SEE_REGISTRY = Text("Vea «Registro».", "See 'Registry'.")

# By the code of a rule or a problem. Any other hint is just left out.
ADVICE = {
    "empty-table": _TICK_NIL,
    "template-not-filled": _TICK_NIL,
    "form-not-recognised": Text(
        "Elíjalo en «Formulario» al presentar.", "Choose it under 'Form' when you file."
    ),
    "period-needed": Text(
        "Indíquelo en «Periodo» al presentar.", "Give it under 'Period' when you file."
    ),
    "edition-in-doubt": Text("Elíjala en «Edición».", "Choose it under 'Edition'."),
    "date-and-time-apart": Text(
        "«Importar de medidores» las junta.", "'Import from meters' joins them."
    ),
    "running-index": Text(
        "En «Importar de medidores», marque «Es un acumulado».",
        "Under 'Import from meters', tick 'Is a running index'.",
    ),
    "stamped-at-the-start": Text(
        "En «Importar de medidores», diga que las horas marcan el inicio.",
        "Under 'Import from meters', say that times mark the start.",
    ),
    "import-decimal-mark": Text("Elíjalo en «Signo decimal».", "Choose it under 'Decimal mark'."),
    "import-month-first": Text("Si todas son así, marque su casilla.", "If all do, tick its box."),
    "import-needs-rounding": Text("Para redondear, marque «Redondear».", "To round, tick 'Round'."),
    "unknown-form": Text("Están todos en «Formularios».", "They are all under 'Forms'."),
    "no-rows": Text(
        "Para anular una oferta, vaya a sus versiones.",
        "To take an offer back, go to its versions.",
    ),
    "gate-closed": Text(
        "Se pide en la pestaña «Enmiendas» de ese día.", "Ask under that day's 'Amendments' tab."
    ),
    "account-exists": Text(
        "Para darle credenciales nuevas, ábralo en «Registro».",
        "To give it new credentials, open it under 'Registry'.",
    ),
    "unknown-account": _SEE_REGISTRY,
    "not-a-participant": _SEE_REGISTRY,
}


def advised(said: FindingJson | VentanillaError, language: Language) -> str:
    """A finding's or an error's message, with the console's advice for its hint."""
    if isinstance(said, VentanillaError):
        code, text = said.code, said.text.of(language)
    else:
        code, text = said["code"], said["message"].removesuffix(said.get("hint") or "")
    advice = ADVICE.get(code)
    return f"{text.rstrip()} {advice.of(language) if advice else ''}".rstrip()
