"""Messages that send their reader to a command, reworded for someone who has only a browser."""

from ventanilla.language import Language, Text

_TICK_NIL = Text(
    "la casilla «No hay nada que informar» al presentar",
    "the box 'There is nothing to report' when you file",
)

# Each phrase of a message, and what the console says in its place, if anything.
REWORDINGS: dict[Text, Text | None] = {
    Text("«ventanilla submit --nil»", "'ventanilla submit --nil'"): _TICK_NIL,
    Text(
        "Indíquelo con --form, o con «form» en la API.",
        "Give it with --form, or 'form' in the API.",
    ): Text("Elíjalo en «Formulario» al presentar.", "Choose it under 'Form' when you file."),
    Text(
        "Indíquelo con --period, o con «period» en la API.",
        "Give it with --period, or 'period' in the API.",
    ): Text("Indíquelo en «Periodo» al presentar.", "Give it under 'Period' when you file."),
    Text(
        " con --refers-to, o «refers_to» en la API",
        " with --refers-to, or 'refers_to' in the API",
    ): None,
    Text("con --edition.", "with --edition."): Text("en «Edición».", "under 'Edition'."),
    Text(
        " «ventanilla editions --credentials» trae las del servidor.",
        " 'ventanilla editions --credentials' fetches the server's.",
    ): None,
    Text("Lo hace «ventanilla import --index».", "'ventanilla import --index' does it."): Text(
        "En «Importar de medidores», marque «Es un acumulado».",
        "Under 'Import from meters', tick 'Is a running index'.",
    ),
    Text(
        "Lo hace «ventanilla import --stamped start».",
        "'ventanilla import --stamped start' does it.",
    ): Text(
        "En «Importar de medidores», diga que las horas marcan el inicio.",
        "Under 'Import from meters', say that times mark the start.",
    ),
    Text(
        " con --column, o dé un valor fijo con --set",
        " with --column, or give a fixed value with --set",
    ): Text(", o dé un valor fijo", ", or give a fixed value"),
    Text("como --unit ", "such as --unit "): Text("como ", "such as "),
    Text("con --decimal", "with --decimal"): Text("en «Signo decimal»", "under 'Decimal mark'"),
    Text("indique --month-first", "give --month-first"): Text("marque su casilla", "tick its box"),
    Text("indique --round", "give --round"): Text("marque «Redondear»", "tick 'Round'"),
    Text("«ventanilla import»", "'ventanilla import'"): Text(
        "«Importar de medidores»", "'Import from meters'"
    ),
    Text("antes, con --form ", "first, with --form "): Text("antes, como ", "first, as "),
    Text("«ventanilla forms» los muestra todos.", "'ventanilla forms' lists them all."): Text(
        "Están todos en «Formularios».", "They are all under 'Forms'."
    ),
    Text(
        " «ventanilla convert --to txt» lo deja en el formato oficial.",
        " 'ventanilla convert --to txt' gives the official format.",
    ): None,
    Text("use «ventanilla withdraw»", "use 'ventanilla withdraw'"): Text(
        "vaya a sus versiones", "go to its versions"
    ),
    Text("con «ventanilla amend»", "with 'ventanilla amend'"): Text(
        "en la pestaña «Enmiendas» de ese día", "under that day's 'Amendments' tab"
    ),
    Text("«ventanilla standing list»", "'ventanilla standing list'"): Text(
        "«Ofertas permanentes»", "'Standing offers'"
    ),
    Text(" Use el «submission_id» de su recibo.", " Use its receipt's 'submission_id'."): None,
    Text(" con «ventanilla status».", " with 'ventanilla status'."): Text(".", "."),
    Text(
        " «ventanilla png table» las muestra todas.", " 'ventanilla png table' lists them all."
    ): None,
    Text(
        "Elija la tensión con --kv, o con «kv» en la API y en el mapa de barras.",
        "Choose the voltage with --kv, or with 'kv' in the API and the bar map.",
    ): Text("Indique la tensión en kV.", "Give the voltage in kV."),
    Text("use «ventanilla admin renew»", "use 'ventanilla admin renew'"): Text(
        "ábralo en «Registro»", "open it under 'Registry'"
    ),
    Text("«ventanilla admin list»", "'ventanilla admin list'"): Text("«Registro»", "'Registry'"),
    Text(
        "que no está entre las que usted dio. Si hubo cambio de clave, «ventanilla status» "
        "actualiza receipts.pub.",
        "which is not among those you gave. If the key was changed, 'ventanilla status' updates "
        "receipts.pub.",
    ): Text("que no es de esta instalación.", "which is not this installation's."),
    Text(" Use el «submission_id» del recibo.", " Use the receipt's 'submission_id'."): None,
}


def reworded(message: str | Text, language: Language) -> str:
    said = message.of(language) if isinstance(message, Text) else message
    for phrase, instead in REWORDINGS.items():
        said = said.replace(phrase.of(language), instead.of(language) if instead else "")
    return said
