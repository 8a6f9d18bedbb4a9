"""Faults in a file's frame: its size, its header and its flags."""

from ventanilla.findings import Rule
from ventanilla.language import Text
from ventanilla.siget.catalogue.clauses import ANY_SEVERITY, LIMITS, assumed, clause

_HEADER = clause("3.1.2")
_SECTIONS = clause("3.2.1, 3.3.1, 3.5")

FILE_TOO_LARGE = Rule(
    "file-too-large",
    "error",
    LIMITS,
    es="El archivo supera el límite de {limit} bytes por oferta. "
    "Una en una sola fila las horas seguidas que tengan los mismos valores.",
    en="The file is over the limit of {limit} bytes for an offer. "
    "Join consecutive hours that have the same values into one row.",
)
TOO_MANY_LINES = Rule(
    "too-many-lines",
    "error",
    LIMITS,
    es="El archivo supera el límite de {limit} líneas escritas por oferta. "
    "Una en una sola fila las horas seguidas que tengan los mismos valores.",
    en="The file is over the limit of {limit} written lines for an offer. "
    "Join consecutive hours that have the same values into one row.",
)
LINE_TOO_LONG = Rule(
    "line-too-long",
    "error",
    LIMITS,
    es="La línea supera el límite de {limit} caracteres. Escriba cada fila en su propia línea.",
    en="The line is over the limit of {limit} characters. Write each row on a line of its own.",
)
EMPTY_FILE = Rule(
    "empty-file",
    "error",
    _HEADER,
    es="El archivo está vacío. Compruebe que lo guardó y que eligió el archivo correcto.",
    en="The file is empty. Check that you saved it and chose the right file.",
)
SEVERAL_SHEETS = Rule(
    "several-sheets",
    "error",
    assumed("3.1.2"),
    es="Varias hojas del libro tienen banderas de oferta ({sheets}). Deje la oferta en una sola.",
    en="Several sheets of the workbook have offer flags ({sheets}). Keep the offer on one sheet.",
)
NO_HEADER = Rule(
    "no-header",
    "error",
    _HEADER,
    es="Falta el encabezado. Empiece el archivo con [IDENTIFICACION] y cinco líneas: "
    "tipo de oferta, operador, día, mes y año.",
    en="The header is missing. Begin the file with [IDENTIFICACION] and five lines: "
    "offer type, operator, day, month and year.",
)
SECOND_HEADER = Rule(
    "second-header",
    "error",
    _HEADER,
    es="Ya hay un [IDENTIFICACION] en la línea {first}. Un archivo lleva una sola oferta: "
    "ponga esta en otro archivo.",
    en="There is already an [IDENTIFICACION] on line {first}. A file holds one offer: "
    "put this one in another file.",
)
TITLE = Rule(
    "title-ignored",
    "warning",
    assumed("3.1.2"),
    es="El texto anterior a [IDENTIFICACION] se tomó como título y no se leyó. Puede borrarlo.",
    en="The text above [IDENTIFICACION] was taken as a title and not read. You can delete it.",
    settings=ANY_SEVERITY,
)
HEADER_INCOMPLETE = Rule(
    "header-incomplete",
    "error",
    _HEADER,
    es="El encabezado tiene {count} de sus cinco líneas. Escriba, una por línea y en este orden: "
    "tipo de oferta, operador, día, mes y año.",
    en="The header has {count} of its five lines. Write, one to a line and in this order: "
    "offer type, operator, day, month and year.",
)
HEADER_VALUE_MISSING = Rule(
    "header-value-missing",
    "error",
    _HEADER,
    es="Al encabezado le falta un valor: {field:term}. Escríbalo después de «{label}».",
    en="The header lacks a value: {field:term}. Write it after '{label}'.",
)
HEADER_VALUE_REPEATED = Rule(
    "header-value-repeated",
    "error",
    _HEADER,
    es="El encabezado ya dio este valor ({field:term}) en la línea {first}. Deje solo uno.",
    en="The header already gave this value ({field:term}) on line {first}. Keep only one.",
)
HEADER_LABEL_MISSING = Rule(
    "header-label-missing",
    "error",
    _HEADER,
    es="No se sabe qué valor del encabezado es «{value}». Ponga las cinco líneas en orden, o cada "
    "una tras su etiqueta: TIPO DE OFERTA, OPERADOR, FECHA - DIA, FECHA - MES, FECHA - AÑO.",
    en="It is not clear which header value '{value}' is. Put the five lines in order, or each "
    "after its label: TIPO DE OFERTA, OPERADOR, FECHA - DIA, FECHA - MES, FECHA - AÑO.",
)
BAD_DIRECTION = Rule(
    "bad-offer-type",
    "error",
    _HEADER,
    es="«{value}» no es un tipo de oferta. Escriba INYECCION o RETIRO.",
    en="'{value}' is not an offer type. Write INYECCION or RETIRO.",
)
BAD_DATE_PART = Rule(
    "bad-date-part",
    "error",
    _HEADER,
    es="«{value}» no es un {field:term} válido. Escriba un número de {lowest} a {highest}.",
    en="'{value}' is not a valid {field:term}. Write a number from {lowest} to {highest}.",
)
NO_SUCH_DATE = Rule(
    "no-such-date",
    "error",
    _HEADER,
    es="El mes {month} de {year} no tiene día {day}. Corrija el día o el mes.",
    en="Month {month} of {year} has no day {day}. Correct the day or the month.",
)
OUTSIDE_SECTION = Rule(
    "outside-section",
    "error",
    _SECTIONS,
    es="Esta línea no pertenece al encabezado ni a ninguna sección. Póngala bajo la bandera de su "
    "sección, como [OFERTAS DE OPORTUNIDAD], o bórrela.",
    en="This line belongs neither to the header nor to a section. Put it under its section's "
    "flag, such as [OFERTAS DE OPORTUNIDAD], or delete it.",
)
UNKNOWN_FLAG = Rule(
    "unknown-flag",
    "error",
    _SECTIONS,
    es="«{value}» no es una bandera conocida, y sus filas no se leyeron. "
    "¿Quiso escribir {nearest}, sola en su línea?",
    en="'{value}' is not a known flag, and its rows were not read. "
    "Did you mean {nearest}, alone on its line?",
)
FLAG_CUT_SHORT = Rule(
    "flag-cut-short",
    "error",
    _SECTIONS,
    es="La bandera «{value}» está cortada, y sus filas no se leyeron. Complétela. Si la cortó "
    "LibreOffice al guardar con ancho fijo, guarde la hoja como .xlsx o con tabuladores.",
    en="The flag '{value}' is cut short, and its rows were not read. Complete it. If LibreOffice "
    "cut it when saving with fixed widths, save the sheet as .xlsx or with tabs.",
)
ABOLISHED_SECTION = Rule(
    "abolished-section",
    "error",
    clause("I.5 (3.3.1 A)"),
    es="La sección {value} se eliminó en 2006. Bórrela, y oferte el grupo (GGP) "
    "en [OFERTAS DE OPORTUNIDAD].",
    en="The section {value} was abolished in 2006. Delete it, and offer the group (GGP) "
    "in [OFERTAS DE OPORTUNIDAD].",
)
FORBIDDEN_SECTION = Rule(
    "forbidden-section",
    "error",
    clause("3.3.1, 3.5"),
    es="La sección {value} no corresponde a una oferta de {direction:term}. "
    "Bórrela, o corrija el tipo de oferta en el encabezado.",
    en="The section {value} does not belong in an offer of type {direction:term}. "
    "Delete it, or correct the offer type in the header.",
)
REPEATED_SECTION = Rule(
    "repeated-section",
    "warning",
    assumed("3.2.1, 3.3.1, 3.5"),
    es="Esta sección ya empezó en la línea {first}; se leyeron las filas de ambas. "
    "Júntelas bajo una sola bandera.",
    en="This section already began on line {first}; the rows of both were read. "
    "Join them under one flag.",
    settings=ANY_SEVERITY,
)
TEXT_AFTER_END = Rule(
    "text-after-end",
    "error",
    assumed("4.1"),
    es="Hay texto después de [FIN], que marca el final del archivo. Borre el texto o el [FIN].",
    en="There is text after [FIN], which marks the end of the file. Delete the text or the [FIN].",
)
NO_ROWS = Rule(
    "no-rows",
    "error",
    _SECTIONS,
    es="El archivo no tiene ninguna fila de datos. Añada al menos una.",
    en="The file has no data row. Add at least one.",
    hint=Text(
        "Para anular una oferta use «ventanilla withdraw».",
        "To take an offer back use 'ventanilla withdraw'.",
    ),
)
