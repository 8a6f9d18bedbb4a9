"""What can be wrong with one value."""

from ventanilla.findings import Rule
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue.clauses import THE_FORM


class BadValue(Exception):
    """Ends the reading of a value. Whoever catches it adds the field and the text."""

    def __init__(self, rule: Rule, **params: object) -> None:
        self.rule, self.params = rule, params


MISSING = Rule(
    "field-missing",
    "error",
    THE_FORM,
    es="{label}: está vacío, y es obligatorio. Escriba su valor.",
    en="{label}: it is blank, and it is required. Write its value.",
)
BLANK = Rule(
    "field-blank",
    "warning",
    THE_FORM,
    es="{label}: está vacío. Escriba su valor, si lo tiene.",
    en="{label}: it is blank. Write its value, if you have it.",
)
TOO_LONG = Rule(
    "field-too-long",
    "error",
    THE_FORM,
    es="{label}: «{text}» tiene {found} caracteres. Use {size} como máximo.",
    en="{label}: '{text}' has {found} characters. Use at most {size}.",
)
DAMAGED = Rule(
    "damaged-text",
    "error",
    THE_FORM,
    es="{label}: «{text}» tiene caracteres de control o ilegibles. Escríbalo de nuevo y guarde "
    "el archivo como UTF-8.",
    en="{label}: '{text}' has control or unreadable characters. Type it again, and save the file "
    "as UTF-8.",
)
GARBLED = Rule(
    "garbled-accents",
    "warning",
    THE_FORM,
    es="{label}: en «{text}» las tildes o las eñes parecen dañadas, como cuando un archivo se abre "
    "con otra codificación. Corríjalas, o importe el original como UTF-8.",
    en="{label}: the accents in '{text}' look damaged, as when a file is opened in another "
    "encoding. Correct them, or import the original as UTF-8.",
)
STRAY_QUOTE = Rule(
    "stray-quote",
    "error",
    THE_FORM,
    es="{label}: «{text}» lleva una comilla suelta. Bórrela.",
    en="{label}: '{text}' has a stray quote. Delete it.",
)
TOTAL = Rule(
    "table-totals",
    "error",
    THE_FORM,
    es="{label}: «{text}» indica una fila de totales, y el formato no las lleva. Borre la fila.",
    en="{label}: '{text}' marks a row of totals, and the format has none. Delete the row.",
)
EXCEL_ERROR = Rule(
    "spreadsheet-error",
    "error",
    THE_FORM,
    es="{label}: «{text}» es lo que Excel muestra cuando una fórmula falla o la columna es "
    "estrecha. Corrija la celda y guarde de nuevo.",
    en="{label}: '{text}' is what Excel shows when a formula fails or the column is too narrow. "
    "Fix the cell, and save again.",
)
EXPONENT = Rule(
    "digits-lost",
    "error",
    THE_FORM,
    es="{label}: «{text}» está en notación científica, con la que Excel pierde dígitos. Dé "
    "formato de texto a la columna y vuelva a copiar los valores del original.",
    en="{label}: '{text}' is in scientific notation, in which Excel loses digits. Format the "
    "column as text, and copy the values from the original again.",
)
NOT_DIGITS = Rule(
    "not-digits",
    "error",
    THE_FORM,
    es="{label}: «{text}» no es un código numérico. Escriba hasta {size} dígitos, sin otros "
    "signos.",
    en="{label}: '{text}' is not a numeric code. Write up to {size} digits, and no other signs.",
)
NOT_A_NUMBER = Rule(
    "not-a-number",
    "error",
    THE_FORM,
    es="{label}: «{text}» no es un número. Escríbalo como 1250.5, sin unidades ni otros signos.",
    en="{label}: '{text}' is not a number. Write it like 1250.5, with no units or other signs.",
)
AMBIGUOUS = Rule(
    "decimals-or-thousands",
    "error",
    THE_FORM,
    es="{label}: en «{text}» el signo puede separar decimales o miles, y el resto del archivo no "
    "lo aclara. Use punto decimal y ningún separador de miles en todo el archivo.",
    en="{label}: in '{text}' the mark may set off decimals or thousands, and the rest of the "
    "file does not settle it. Use a decimal point and no thousands separator in the whole "
    "file.",
)
MAY_BE_THOUSANDS = Rule(
    "point-may-be-thousands",
    "error",
    THE_FORM,
    es="{label}: en «{text}» el punto parece separar miles, pero se lee como decimal. Quite los "
    "separadores de miles de toda la columna o, si son decimales, sus ceros finales.",
    en="{label}: in '{text}' the point seems to set off thousands, but is read as decimal. Remove "
    "thousands separators from the whole column or, if they are decimals, their last zeros.",
)
POINTS_MIXED = Rule(
    "points-mixed",
    "error",
    THE_FORM,
    es="{label}: en «{text}» los puntos separan miles, y en otros números del archivo, decimales. "
    "Un Excel en español altera así los números: vuelva al original, e impórtelo como texto.",
    en="{label}: in '{text}' points set off thousands, and in other numbers of the file, decimals. "
    "A Spanish Excel changes numbers in this way: go back to the original, and import it as text.",
)
NEGATIVE = Rule(
    "negative-quantity",
    "error",
    THE_FORM,
    es="{label}: «{text}» es negativo, y esta cantidad no puede serlo. Revise el signo.",
    en="{label}: '{text}' is negative, and this quantity cannot be. Check the sign.",
)
TOO_BIG = Rule(
    "too-many-integer-digits",
    "error",
    THE_FORM,
    es="{label}: «{text}» tiene demasiados dígitos enteros; el máximo es {size}. Revise el valor "
    "y su unidad.",
    en="{label}: '{text}' has too many integer digits; the most is {size}. Check the value and "
    "its unit.",
)
TOO_PRECISE = Rule(
    "too-many-decimal-digits",
    "error",
    THE_FORM,
    es="{label}: «{text}» tiene demasiados decimales; el máximo es {decimals}. Redondéelo usted: "
    "aquí nada se redondea.",
    en="{label}: '{text}' has too many decimals; the most is {decimals}. Round it yourself: "
    "nothing is rounded here.",
)
NOT_A_DATE = Rule(
    "not-a-date",
    "error",
    THE_FORM,
    es="{label}: «{text}» no tiene la forma {written}. Escríbalo como {example}.",
    en="{label}: '{text}' does not have the form {written}. Write it like {example}.",
)
NO_SUCH_DATE = Rule(
    "date-does-not-exist",
    "error",
    THE_FORM,
    es="{label}: «{text}» no existe en el calendario. Revíselo; su forma es {written}.",
    en="{label}: '{text}' is not in the calendar. Check it; its form is {written}.",
)
MONTH_FIRST = Rule(
    "month-before-day",
    "error",
    THE_FORM,
    es="{label}: «{text}» tendría el mes {month}. Escriba el día antes del mes, como {example}, "
    "en todo el archivo.",
    en="{label}: '{text}' would have month {month}. Write the day before the month, like "
    "{example}, in the whole file.",
)
SWAPPED = Rule(
    "day-and-month-swapped",
    "error",
    THE_FORM,
    es="{label}: «{text}» se lee como {read}, pero el archivo parece llevar el mes antes del día, "
    "y sería {other}. Escriba todas las fechas con el año primero: AAAAMMDD, o AAAAMMDDhhmm.",
    en="{label}: '{text}' is read as {read}, but the file seems to have the month before the day, "
    "which makes it {other}. Write every date with the year first: YYYYMMDD, or YYYYMMDDhhmm.",
)
SHORT_YEAR = Rule(
    "two-digit-year",
    "error",
    THE_FORM,
    es="{label}: «{text}» tiene un año de dos cifras, y admite varias lecturas. Escríbalo con "
    "cuatro, como {example}; en Excel, cambie el formato de la columna antes de guardar.",
    en="{label}: '{text}' has a year of two digits, and can be read in several ways. Write all "
    "four, like {example}; in Excel, change the column's format before you save.",
)
SERIAL = Rule(
    "date-as-number",
    "error",
    THE_FORM,
    es="{label}: «{text}» parece el número con que Excel guarda una fecha. Dé formato de fecha a "
    "la columna, o escríbalo como {example}.",
    en="{label}: '{text}' looks like the number that Excel keeps for a date. Format the column as "
    "a date, or write it like {example}.",
)
SECONDS = Rule(
    "time-with-seconds",
    "error",
    THE_FORM,
    es="{label}: «{text}» lleva segundos. Escriba minutos enteros.",
    en="{label}: '{text}' has seconds. Write whole minutes.",
)
OFF_GRID = Rule(
    "off-the-grid",
    "error",
    THE_FORM,
    es="{label}: «{text}» no es el fin de un intervalo de {step} minutos. Use 00:{step} para el "
    "primero del día, y las 00:00 del día siguiente para el último.",
    en="{label}: '{text}' is not the end of a {step}-minute interval. Use 00:{step} for the "
    "day's first, and the next day's 00:00 for its last.",
)
LAST_MINUTE = Rule(
    "midnight-as-2359",
    "warning",
    THE_FORM,
    es="{label}: las 23:59 de «{text}» se leyeron como las 00:00 del día siguiente. Escríbalo así.",
    en="{label}: the 23:59 in '{text}' was read as 00:00 of the next day. Write it that way.",
)
OUTSIDE = Rule(
    "outside-period",
    "error",
    THE_FORM,
    es="{label}: «{text}» queda fuera del periodo {period}, que va de {first} a {last}. "
    "Corríjalo, o presente la fila con su propio periodo.",
    en="{label}: '{text}' is outside the period {period}, which runs from {first} to {last}. "
    "Correct it, or file the row with its own period.",
    hint=Text(
        "Un archivo de varios meses se revisa con --all-months.",
        "A file of several months is checked with --all-months.",
    ),
)
NOT_A_RUC = Rule(
    "not-a-ruc",
    "error",
    THE_FORM,
    es="{label}: «{text}» no es un RUC. Escriba sus 11 dígitos.",
    en="{label}: '{text}' is not a RUC. Write its 11 digits.",
)
RUC_CHECK = Rule(
    "ruc-check-digit",
    "error",
    THE_FORM,
    es="{label}: el dígito de control de «{text}» no cuadra, así que algún dígito está mal. "
    "Compárelo con la ficha RUC.",
    en="{label}: the check digit of '{text}' does not fit, so some digit is wrong. Compare it "
    "with the RUC record.",
)
NOT_A_CONTRACT = Rule(
    "bad-contract-code",
    "error",
    THE_FORM,
    es="{label}: «{text}» no es COMPRADORA_VENDEDORA_AAAAMMDD con una fecha real, con o sin "
    "_N_00 al final. Escríbalo como LDS_EEPS_20110825.",
    en="{label}: '{text}' is not BUYER_SELLER_YYYYMMDD with a real date, with or without _N_00 "
    "after it. Write it like LDS_EEPS_20110825.",
)
NOT_A_CHOICE = Rule(
    "not-a-choice",
    "error",
    THE_FORM,
    es="{label}: «{text}» no es un valor admitido. Use uno de estos: {choices}.",
    en="{label}: '{text}' is not an allowed value. Use one of these: {choices}.",
)
NOT_IN_LIST = Rule(
    "code-not-in-list",
    "error",
    THE_FORM,
    es="{label}: «{text}» no está en el cuadro {list}. Use uno de sus códigos, o pida al "
    "regulador que lo añada.",
    en="{label}: '{text}' is not in the list {list}. Use one of its codes, or ask the regulator "
    "to add it.",
)
NOT_IN_OLD_LIST = Rule(
    "code-not-in-printed-list",
    "warning",
    THE_FORM,
    es="{label}: «{text}», que aparece aquí por primera vez, no está en el cuadro {list} tal "
    "como se publicó. Puede ser un código posterior: compruébelo.",
    en="{label}: '{text}', which first appears here, is not in the list {list} as it was "
    "printed. It may be a later code: check it.",
)
WRONG_ENCODING = Rule(
    "wrong-encoding",
    "error",
    THE_FORM,
    es="{label}: «{text}» tiene signos en lugar de sus tildes o eñes. Guarde el archivo como "
    "UTF-8, o indique su codificación.",
    en="{label}: '{text}' has signs in place of its accents. Save the file as UTF-8, or give its "
    "encoding.",
    hint=Text(
        "Por ejemplo, --encoding cp850 para MS-DOS.", "Such as --encoding cp850 for MS-DOS text."
    ),
)
NULL = Rule(
    "null-for-a-value",
    "error",
    THE_FORM,
    es="{label}: «{text}» es lo que un programa escribe cuando falta el dato. Escriba su valor.",
    en="{label}: '{text}' is what a program writes when it has no value. Write the value.",
)
READ_AS_BLANK = Rule(
    "null-read-as-blank",
    "warning",
    THE_FORM,
    es="{label}: «{text}» se leyó como un campo vacío. Escriba su valor, si lo tiene.",
    en="{label}: '{text}' was read as a blank. Write its value, if you have it.",
)
NOISE = Rule(
    "binary-noise",
    "warning",
    THE_FORM,
    es="{label}: «{text}» se redondeó a {decimals} decimales, pues lo demás es un resto del "
    "cálculo binario. Redondéelo en el original.",
    en="{label}: '{text}' was rounded to {decimals} decimals, since the rest is left over from "
    "binary arithmetic. Round it in the original.",
)
SNAPPED = Rule(
    "time-snapped",
    "warning",
    THE_FORM,
    es="{label}: «{text}» se leyó como el minuto entero más cercano. Así se desvían las horas al "
    "arrastrar celdas: redondéelas en el original.",
    en="{label}: '{text}' was read as the nearest whole minute. Times drift like this when cells "
    "are filled down: round them in the original.",
)
