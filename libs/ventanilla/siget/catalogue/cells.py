"""Faults in one row: where its values stand and how they are written."""

from ventanilla.findings import Rule
from ventanilla.language import Text
from ventanilla.siget.catalogue.clauses import ANY_SEVERITY, LIMITS, assumed, clause

# The reader narrows this to the clause of the section in which it finds the fault.
LAYOUTS = clause("3.2.1, 3.3.1, 3.5")
_OUR_READING = assumed("3.2.1, 3.3.1, 3.5")

MISALIGNED = Rule(
    "misaligned",
    "error",
    LAYOUTS,
    es="«{value}» está desalineado: cruza el inicio de la columna {boundary}. Cada valor va dentro "
    "de su celda de 12 caracteres; las celdas empiezan en las columnas 1, 13, 25, 37…",
    en="'{value}' is misaligned: it runs across the start of column {boundary}. Keep each value "
    "inside its own cell of 12 characters; cells start at columns 1, 13, 25, 37…",
)
TWO_VALUES = Rule(
    "two-values",
    "error",
    LAYOUTS,
    es="«{value}» está desalineado: hay más de un valor en la celda de {field:term}. "
    "Deje un valor por celda, sin espacios dentro.",
    en="'{value}' is misaligned: the cell for {field:term} holds more than one value. "
    "Keep one value in each cell, with no space inside it.",
)
COMMA_SEPARATED = Rule(
    "comma-separated",
    "error",
    LAYOUTS,
    es="Los valores están separados por comas, y una coma también podría ser decimal. "
    "Use celdas de 12 caracteres, tabuladores o punto y coma.",
    en="The values are separated by commas, and a comma could also be a decimal one. "
    "Use cells of 12 characters, tabs or semicolons.",
)
PIPE_SEPARATED = Rule(
    "pipe-separated",
    "error",
    LAYOUTS,
    es="Los valores están separados por barras (|). "
    "Use celdas de 12 caracteres, tabuladores o punto y coma.",
    en="The values are separated by pipes (|). Use cells of 12 characters, tabs or semicolons.",
)
SEPARATORS = Rule(
    "separators",
    "warning",
    _OUR_READING,
    es="El archivo usa tabuladores o punto y coma en vez de celdas de 12 caracteres; se leyó un "
    "valor por separador.",
    en="The file uses tabs or semicolons instead of cells of 12 characters; one value was read "
    "per separator.",
    hint=Text(
        "«ventanilla convert --to txt» lo deja en el formato oficial.",
        "'ventanilla convert --to txt' gives the official format.",
    ),
    settings=ANY_SEVERITY,
)
COLUMN_NAMES = Rule(
    "column-names-ignored",
    "warning",
    _OUR_READING,
    es="Esta línea se tomó como nombres de columna y no se leyó. Puede borrarla.",
    en="This line was taken as column names and not read. You can delete it.",
    settings=ANY_SEVERITY,
)
COLUMNS_SWAPPED = Rule(
    "columns-swapped",
    "error",
    LAYOUTS,
    es="La columna «{value}» está donde van los MW: las celdas se leen por su posición, no por su "
    "nombre. Ponga en cada bloque primero la potencia y luego el precio.",
    en="The column '{value}' stands where MW belong: cells are read by their place, not by their "
    "name. In each block put the power first and then the price.",
)
TOTAL_ROW = Rule(
    "row-of-totals",
    "error",
    LAYOUTS,
    es="«{value}» parece una fila de totales, y el archivo no las lleva. Bórrela.",
    en="'{value}' looks like a row of totals, and the file takes none. Delete it.",
)
SHIFTED_ROW = Rule(
    "shifted-row",
    "error",
    LAYOUTS,
    es="La celda {position} está vacía y desplaza los valores que le siguen. Quítela: la fila "
    "empieza en la primera celda, y entre dos valores va un solo tabulador o punto y coma.",
    en="Cell {position} is empty, and shifts the values after it. Take it out: a row starts in "
    "the first cell, and a single tab or semicolon goes between two values.",
)
WRAPPED_LINE = Rule(
    "wrapped-line",
    "error",
    LAYOUTS,
    es="Esta línea solo tiene números y parece el resto de otra: Excel corta las líneas de un "
    ".prn a los 240 caracteres. Guarde la hoja como .xlsx o como texto con tabuladores.",
    en="This line has only numbers and looks like the rest of another: Excel wraps the lines of a "
    ".prn at 240 characters. Save the sheet as .xlsx or as tab-delimited text.",
)
VALUE_MISSING = Rule(
    "value-missing",
    "error",
    LAYOUTS,
    es="Falta un valor obligatorio: {field:term}. Escríbalo en la celda {position} de la fila.",
    en="A required value is missing: {field:term}. Write it in cell {position} of the row.",
)
BLOCK_WITHOUT_PRICE = Rule(
    "block-without-price",
    "error",
    clause("3.3.1"),
    es="El bloque {block} tiene potencia pero no precio. Escriba el precio o borre el bloque.",
    en="Block {block} has power but no price. Write its price or delete the block.",
)
TOO_MANY_BLOCKS = Rule(
    "too-many-blocks",
    "error",
    LIMITS,
    es="La fila supera el límite de {limit} bloques. Una los bloques de precio parecido.",
    en="The row is over the limit of {limit} blocks. Join blocks of similar price.",
)
EXTRA_TEXT = Rule(
    "extra-text",
    "error",
    LAYOUTS,
    es="«{value}» sobra: las filas de esta sección tienen {count} campos. Bórrelo.",
    en="'{value}' lies beyond the last field: rows in this section have {count}. Delete it.",
)
ABOLISHED_BILATERAL = Rule(
    "abolished-bilateral",
    "error",
    clause("I.2 (3.2.1 A)"),
    es="La fila de siete campos (operador y nodo de retiro) se eliminó en 2006. "
    "Sustituya los dos últimos por el equipo que retira, o bórrelos.",
    en="The seven-field row (withdrawing operator and node) was abolished in 2006. "
    "Replace the last two with the withdrawing equipment, or delete them.",
)
BAD_CODE = Rule(
    "bad-code",
    "error",
    LAYOUTS,
    es="«{value}» no es un código válido. Use letras sin tilde, dígitos y - _ . # /, "
    "con al menos una letra o un dígito.",
    en="'{value}' is not a valid code. Use unaccented letters, digits and - _ . # /, "
    "with at least one letter or digit.",
)
FAILED_FORMULA = Rule(
    "failed-formula",
    "error",
    _OUR_READING,
    es="«{value}» es el error de una fórmula que no encontró su valor. Escriba el código.",
    en="'{value}' is the error of a formula that did not find its value. Write the code.",
)
CODE_TOO_LONG = Rule(
    "code-too-long",
    "error",
    LAYOUTS,
    es="«{value}» tiene más de 12 caracteres. Use el código tal como está registrado en la UT.",
    en="'{value}' is longer than 12 characters. Use the code as it is registered with the UT.",
)
BAD_TIME = Rule(
    "bad-time",
    "error",
    _OUR_READING,
    es="«{value}» no es una hora. Escríbala como HH:MM, de 00:00 a 24:00.",
    en="'{value}' is not a time. Write it as HH:MM, from 00:00 to 24:00.",
)
EXCEL_TIME = Rule(
    "time-saved-as-date",
    "error",
    _OUR_READING,
    es="«{value}» es una fecha: así guarda Excel a veces la hora 24:00. "
    "Dé a la celda el formato [h]:mm, o escriba 23:59.",
    en="'{value}' is a date, which is how Excel sometimes saves 24:00. "
    "Give the cell the format [h]:mm, or write 23:59.",
)
OFF_THE_HOUR = Rule(
    "off-the-hour",
    "error",
    _OUR_READING,
    es="«{value}» no es una hora en punto. El mercado es horario: use minutos 00.",
    en="'{value}' is not on the hour. The market is hourly: use minutes 00.",
)
MIDNIGHT_TO_MIDNIGHT = Rule(
    "midnight-to-midnight",
    "error",
    _OUR_READING,
    es="La fila empieza y termina a las 00:00; Excel escribe 24:00 como 0:00. "
    "Para el día entero, termine en 24:00 (formato de celda [h]:mm) o en 23:59.",
    en="The row starts and ends at 00:00; Excel writes 24:00 as 0:00. "
    "For the whole day, end at 24:00 (cell format [h]:mm) or at 23:59.",
)
END_NOT_AFTER_START = Rule(
    "end-not-after-start",
    "error",
    _OUR_READING,
    es="La hora final ({end}) no es posterior a la inicial ({start}). La final no se incluye: "
    "una hora es 06:00 a 07:00. Divida en dos filas un periodo que cruce la medianoche.",
    en="The end ({end}) is not after the start ({start}). The end is excluded: "
    "one hour is 06:00 to 07:00. Split a period that crosses midnight into two rows.",
)
BAD_NUMBER = Rule(
    "bad-number",
    "error",
    LAYOUTS,
    es="«{value}» no es un número ({field:term}). Escriba solo dígitos y un punto decimal, "
    "como 45.10, sin exponente ni unidades.",
    en="'{value}' is not a number ({field:term}). Write only digits and a decimal point, "
    "such as 45.10, with no exponent or unit.",
)
AMBIGUOUS_NUMBER = Rule(
    "ambiguous-number",
    "error",
    _OUR_READING,
    es="«{value}» puede ser {small} o {large}: su separador puede ser decimal o de miles. "
    "Escriba el que corresponda, sin separador de miles.",
    en="'{value}' could be {small} or {large}: the comma or point may mark decimals or "
    "thousands. Write the one you mean, with no thousands separator.",
)
NUMBER_TOO_LONG = Rule(
    "number-too-long",
    "error",
    LAYOUTS,
    es="«{value}» no cabe en su celda. Escriba un número de 11 caracteres como máximo.",
    en="'{value}' does not fit its cell. Write a number of at most 11 characters.",
)
DECIMAL_COMMA = Rule(
    "decimal-comma",
    "warning",
    _OUR_READING,
    es="El archivo usa coma decimal: «{value}» se leyó como {number}. Es más seguro usar el punto.",
    en="The file uses a decimal comma: '{value}' was read as {number}. A point is safer.",
    settings=ANY_SEVERITY,
)
NEGATIVE_POWER = Rule(
    "negative-power",
    "error",
    _OUR_READING,
    es="La potencia «{value}» es negativa. Escríbala sin signo: "
    "el tipo de oferta ya dice si se inyecta o se retira.",
    en="The power '{value}' is negative. Write it without a sign: "
    "the offer type already says whether it is injected or withdrawn.",
)
PRICE_FOR_POWER = Rule(
    "price-for-power",
    "error",
    LAYOUTS,
    es="«{value}» es un precio, pero esta celda lleva MW. Revise el orden de las columnas.",
    en="'{value}' is a price, but this cell holds MW. Check the order of the columns.",
)
TOO_MANY_FIGURES = Rule(
    "too-many-figures",
    "error",
    LAYOUTS,
    es="«{value}» tiene más de cuatro cifras significativas. Redondéelo, por ejemplo a {rounded}.",
    en="'{value}' has more than four significant figures. Round it, for example to {rounded}.",
)
TOO_MANY_DECIMALS = Rule(
    "too-many-decimals",
    "error",
    LAYOUTS,
    es="«{value}» tiene más de dos decimales. Redondéelo, por ejemplo a {rounded}.",
    en="'{value}' has more than two decimals. Round it, for example to {rounded}.",
)
BAD_LOSSES = Rule(
    "bad-losses",
    "error",
    clause("3.2.1 A"),
    es="Las pérdidas «{value}» no son válidas. Escriba un número entero de 0 a 99.",
    en="The losses '{value}' are not valid. Write a whole number from 0 to 99.",
)
MINUS_ELSEWHERE = Rule(
    "minus-not-in-front",
    "error",
    LAYOUTS,
    es="«{value}» parece un número negativo ({field:term}). Si lo es, escriba el signo menos "
    "delante, como -20.50.",
    en="'{value}' looks like a negative number ({field:term}). If it is one, write the minus sign "
    "in front, such as -20.50.",
)
NOISE = Rule(
    "amount-rounded",
    "warning",
    LAYOUTS,
    es="«{value}» se leyó como {rounded}, pues lo demás es un resto del cálculo binario. "
    "Redondéelo en el original.",
    en="'{value}' was read as {rounded}, since the rest is left over from binary arithmetic. Round "
    "it in the original.",
)
