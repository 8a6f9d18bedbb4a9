"""What can be wrong with a file that is being imported, besides what is wrong with any table."""

from ventanilla.findings import Rule
from ventanilla.language import Text

IMPORT = Text("importación", "import")

NO_COLUMN = Rule(
    "import-no-column",
    "error",
    IMPORT,
    es="No hay una columna «{wanted}» para {name}. Las del archivo son: {headings}. Elija una, o "
    "dé un valor fijo.",
    en="There is no column '{wanted}' for {name}. The file's are: {headings}. Choose one, or give "
    "a fixed value.",
    hint=Text("Use --column o --set.", "Use --column or --set."),
)
TWO_COLUMNS = Rule(
    "import-two-columns",
    "error",
    IMPORT,
    es="Las columnas {numbers} se llaman «{wanted}». Elija una por su número.",
    en="Columns {numbers} are all headed '{wanted}'. Choose one by its number.",
)
NO_ROWS = Rule(
    "import-no-rows",
    "error",
    IMPORT,
    es="No queda ninguna fila. Revise el archivo y el periodo, o no lo incluya.",
    en="No row is left. Check the file and the period, or leave the file out.",
)
ROW_SHAPE = Rule(
    "import-row-shape",
    "error",
    IMPORT,
    es="La fila tiene {found} columnas, y el encabezado {expected}. Corríjala o bórrela.",
    en="The row has {found} columns, and the header {expected}. Correct it or delete it.",
)
LEFT_OUT = Rule(
    "import-line-left-out",
    "warning",
    IMPORT,
    es="«{text}» se tomó por un título, un pie o un total, y no se leyó.",
    en="'{text}' was taken for a title, a footer or a total, and not read.",
)
UNIT_NEEDED = Rule(
    "import-unit-needed",
    "error",
    IMPORT,
    es="La columna «{heading}» dice {found}, y {name} va en {expected}. Diga cuál es su unidad.",
    en="Column '{heading}' says {found}, and {name} is in {expected}. Say what its unit is.",
    hint=Text("Por ejemplo, --unit {name}={found}.", "For example, --unit {name}={found}."),
)
UNIT_DIFFERS = Rule(
    "import-unit-differs",
    "warning",
    IMPORT,
    es="La columna «{heading}» dice {found}, y se leyó en {given}, como usted indicó. Compruébelo.",
    en="Column '{heading}' says {found}, and was read in {given}, as you said. Check it.",
)
WHICH_MARK = Rule(
    "import-decimal-mark",
    "error",
    IMPORT,
    es="{label}: en «{text}» el signo puede marcar decimales o miles. Diga cuál es el decimal.",
    en="{label}: in '{text}' the mark may set off decimals or thousands. Say which is the decimal "
    "one.",
    hint=Text("Use --decimal.", "Use --decimal."),
)
MONTH_FIRST = Rule(
    "import-month-first",
    "error",
    IMPORT,
    es="{label}: «{text}» lleva el mes antes del día.",
    en="{label}: '{text}' has its month before its day.",
    hint=Text("Si todas son así, indique --month-first.", "If all do, give --month-first."),
)
NEEDS_ROUNDING = Rule(
    "import-needs-rounding",
    "error",
    IMPORT,
    es="{label}: da {value}, y el campo admite {decimals} decimales.",
    en="{label}: it comes to {value}, and the field takes {decimals} decimals.",
    hint=Text("Para redondear, indique --round.", "To round, give --round."),
)
TOO_BIG = Rule(
    "import-too-big",
    "error",
    IMPORT,
    es="{label}: {value} no cabe, una vez convertido, en {size} dígitos enteros. Revise el valor y "
    "su unidad.",
    en="{label}: {value} does not fit in {size} integer digits, once converted. Check the value "
    "and its unit.",
)
INDEX_FALLS = Rule(
    "import-index-falls",
    "error",
    IMPORT,
    es="{label}: el acumulado baja en {value}, como si se hubiera cambiado o reiniciado el "
    "medidor. Borre esta fila, y el intervalo quedará como un hueco.",
    en="{label}: the index falls by {value}, as if the meter had been changed or reset. Delete "
    "this row, and the interval is left as a gap.",
)
NET_INDEX_FALLS = Rule(
    "import-net-index-falls",
    "warning",
    IMPORT,
    es="{label}: el acumulado baja en {value}, y la fila queda negativa. Compruebe que no se "
    "reinició el medidor.",
    en="{label}: the index falls by {value}, so the row is negative. Check that the meter was not "
    "reset.",
)
OTHER_MARK = Rule(
    "import-other-mark",
    "error",
    IMPORT,
    es="{label}: «{text}» no usa «{mark}» como signo decimal, que es el que usted indicó. Importe "
    "este archivo aparte, o no indique ninguno.",
    en="{label}: '{text}' does not have '{mark}' for its decimal mark, as you said it would. "
    "Import this file apart, or give no mark.",
)
INDEX_GAP = Rule(
    "import-index-gap",
    "warning",
    IMPORT,
    es="Falta la lectura anterior a esta, así que no se sabe la energía de su intervalo, y se "
    "omitió.",
    en="The reading before this one is missing, so its interval's energy is not known, and it was "
    "left out.",
)
