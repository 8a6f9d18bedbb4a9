"""What only the server can find, from who files and what is on record."""

from ventanilla.findings import Rule
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue.clauses import FILING, THE_FORM

WHICH_FORM = Rule(
    "form-not-recognised",
    "error",
    FILING,
    es="Ni el nombre ni el contenido dicen qué formulario es.",
    en="Neither the name nor the content says which form this is.",
    hint=Text(
        "Indíquelo con --form, o con «form» en la API.",
        "Give it with --form, or 'form' in the API.",
    ),
)
NO_SUCH_EDITION = Rule("edition-not-known", "error", FILING, es="{cause}", en="{cause}")
WHICH_PERIOD = Rule(
    "period-needed",
    "error",
    FILING,
    es="Hace falta el periodo.",
    en="The period is needed.",
    hint=Text(
        "Indíquelo con --period, o con «period» en la API.",
        "Give it with --period, or 'period' in the API.",
    ),
)
OTHER_COMPANY = Rule(
    "not-your-company",
    "error",
    FILING,
    es="{label}: es «{text}», y usted presenta por {company}. Deje solo las filas de su empresa.",
    en="{label}: it is '{text}', and you file for {company}. Leave only your own company's rows.",
)
NOT_ON_FILE = Rule(
    "contract-not-on-file",
    "error",
    THE_FORM,
    es="{label}: aún no se ha presentado la copia de «{value}». Preséntela antes, como {form}.",
    en="{label}: no copy of '{value}' has been filed yet. File it first, as {form}.",
    hint=Text("Use --form {form}.", "Use --form {form}."),
)
NOT_REGISTERED = Rule(
    "not-in-register",
    "warning",
    THE_FORM,
    es="{value}, que aparece aquí por primera vez, no figura en su tabla {form}. Revise el "
    "código, o añádalo a esa tabla.",
    en="{value}, which first appears here, is not in your table {form}. Check the code, or add "
    "it to that table.",
)
NO_READINGS = Rule(
    "supply-without-readings",
    "warning",
    THE_FORM,
    es="{series} tiene un contrato vigente en {form}, pero ninguna lectura. Añada sus lecturas, "
    "o corrija las fechas del contrato.",
    en="{series} has a contract in force in {form}, but no readings. Add its readings, or "
    "correct the contract's dates.",
)
NOTHING_TO_RETIRE = Rule(
    "nothing-to-retire",
    "error",
    FILING,
    es="{value} no está en el registro, así que no se puede dar de baja. Revise la clave.",
    en="{value} is not in the register, so it cannot be retired. Check the key.",
)
DROPPED = Rule(
    "dropped-supplies",
    "warning",
    FILING,
    es="Este envío reemplaza entera la versión {version}, que trae suministros que aquí faltan "
    "({count}): {codes}. Si deben seguir, inclúyalos.",
    en="This filing replaces the whole of version {version}, which has supplies that are missing "
    "here ({count}): {codes}. If they should stay, include them.",
)
ROWS_DROPPED = Rule(
    "dropped-rows",
    "warning",
    FILING,
    es="Este envío reemplaza entera la versión {version}, y deja fuera {count} de sus {total} "
    "filas: {keys}. Si deben seguir, inclúyalas.",
    en="This filing replaces the whole of version {version}, and leaves out {count} of its "
    "{total} rows: {keys}. If they should stay, include them.",
)
# Whoever files at a terminal or in the console is asked first, if either of these would be found.
DROPS = (DROPPED.code, ROWS_DROPPED.code)
NOTHING_TO_REVISE = Rule(
    "nothing-to-revise",
    "warning",
    FILING,
    es="El nombre indica una revisión, pero no hay ninguna versión anterior de {period}. "
    "Compruebe el periodo.",
    en="The name marks a revision, but there is no earlier version for {period}. Check the period.",
)
IN_FUTURE = Rule(
    "filed-for-the-future",
    "warning",
    FILING,
    es="El envío es de {when}, que aún no ha llegado. Compruebe la fecha.",
    en="The filing is for {when}, which is still to come. Check the date.",
)
BACKDATED = Rule(
    "change-backdated",
    "warning",
    FILING,
    es="El cambio es del {day}, anterior al último presentado ({last}), y aun así lo reemplaza "
    "donde coincide la clave. Compruebe el registro.",
    en="The change is dated {day}, before the last one filed ({last}), and still replaces it "
    "where the key is the same. Check the register.",
)
NOT_A_PARTY = Rule(
    "not-your-contract",
    "warning",
    FILING,
    es="{label}: «{text}» no nombra a {company}. Compruebe que es un contrato suyo.",
    en="{label}: '{text}' does not name {company}. Check that it is a contract of yours.",
)
SET_ASIDE = Rule(
    "filing-set-aside",
    "error",
    FILING,
    es="El servidor no pudo procesar el envío, y el operador lo rechazó: {reason}. Preséntelo de "
    "nuevo.",
    en="The server could not process the filing, and the operator rejected it: {reason}. File it "
    "again.",
)
