"""What can be wrong with a file as a whole, or with the shape of a line."""

from ventanilla.findings import Rule
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue.clauses import FILE_LAYOUT, LIMIT, THE_FORM

TOO_LARGE = Rule(
    "table-too-large",
    "error",
    LIMIT,
    es="El archivo supera el límite de {limit} bytes, una vez descomprimido. Compruebe que trae "
    "un solo formulario y un solo periodo.",
    en="The file is over the limit of {limit} bytes, once unpacked. Check that it holds one form "
    "and one period.",
)
LONG_LINE = Rule(
    "row-too-long",
    "error",
    LIMIT,
    es="La línea supera el límite de {limit} bytes, y la lectura se detuvo aquí. Compruebe que "
    "el archivo es de texto, con una fila en cada línea.",
    en="The line is over the limit of {limit} bytes, and reading stopped here. Check that the "
    "file is text, with one row on each line.",
)
TOO_MANY_SERIES = Rule(
    "too-many-series",
    "error",
    LIMIT,
    es="El archivo supera el límite de {limit} series, y no se leyó entero. Compruebe "
    "que los códigos están en sus columnas.",
    en="The file is over the limit of {limit} series, and was not read whole. Check that the "
    "codes are in their columns.",
)
TOO_MANY_ROWS = Rule(
    "too-many-table-rows",
    "error",
    LIMIT,
    es="El archivo supera el límite de {limit} filas para este formulario, y no se leyó entero. "
    "Compruebe que es el formulario correcto.",
    en="The file is over the limit of {limit} rows for this form, and was not read whole. "
    "Check that it is the right form.",
)
EMPTY = Rule(
    "empty-table",
    "error",
    FILE_LAYOUT,
    es="El archivo no tiene ninguna fila.",
    en="The file has no rows.",
    hint=Text(
        "Si no hay nada que informar, use «ventanilla submit --nil».",
        "If there is nothing to report, say so with 'ventanilla submit --nil'.",
    ),
)
BROKEN_ZIP = Rule(
    "unreadable-zip",
    "error",
    FILE_LAYOUT,
    es="No se puede abrir el .zip: está dañado, cortado o tiene contraseña. Comprímalo de nuevo, "
    "sin contraseña, o envíe el archivo de texto.",
    en="The .zip cannot be opened: it is damaged, cut short or has a password. Compress it again "
    "with no password, or send the text file.",
)
NOT_ONE_FILE = Rule(
    "zip-not-one-file",
    "error",
    FILE_LAYOUT,
    es="El .zip debe traer un solo archivo, de texto o .xlsx, y trae {count}: {names}. Envíe "
    "cada tabla por separado, como texto o .xlsx.",
    en="The .zip must hold one file, text or .xlsx, and it holds {count}: {names}. Send each "
    "table by itself, as text or .xlsx.",
)
WHICH_SHEET = Rule(
    "which-sheet",
    "error",
    FILE_LAYOUT,
    es="El libro tiene datos en varias hojas: {sheets}. Deje solo una, o llame «{form}» a la que "
    "se presenta.",
    en="The workbook has data on several sheets: {sheets}. Leave only one, or name the one to be "
    "filed '{form}'.",
)
NOT_FILLED = Rule(
    "template-not-filled",
    "error",
    FILE_LAYOUT,
    es="La plantilla está sin llenar. Escriba las filas bajo los encabezados de la hoja "
    "«{sheet}», que es la única que se lee.",
    en="The template is not filled in. Write the rows under the headings of sheet '{sheet}', "
    "which is the only one read.",
    hint=EMPTY.hint,
)
OTHER_TEMPLATE = Rule(
    "template-of-another-form",
    "error",
    FILE_LAYOUT,
    es="La hoja «{sheet}» se hizo para {other}, y se está leyendo como {form}. Corrija el "
    "formulario o el nombre del archivo; o, si sus filas son de {form}, llame así a la hoja.",
    en="Sheet '{sheet}' was made for {other}, and is being read as {form}. Correct the form or "
    "the file's name; or, if its rows are of {form}, give the sheet that name.",
)
TITLE = Rule(
    "table-title-ignored",
    "warning",
    FILE_LAYOUT,
    es="«{text}» se tomó por un título y no se leyó. El formato no lleva títulos: puede borrarlo.",
    en="'{text}' was taken for a title and not read. The format has no titles: you can delete it.",
)
HEADER = Rule(
    "table-header-ignored",
    "warning",
    FILE_LAYOUT,
    es="Esta fila se tomó por los nombres de los campos y no se leyó. El formato no la lleva: "
    "puede borrarla.",
    en="This row was taken for the fields' names and not read. The format has no such row: you "
    "can delete it.",
)
COLUMNS_MOVED = Rule(
    "columns-out-of-order",
    "error",
    THE_FORM,
    es="La columna {column_number} se titula «{text}», pero ese es el campo {number}. Los campos "
    "se leen por su posición: muévala al lugar {number}. Las filas no se revisaron.",
    en="Column {column_number} is headed '{text}', but that is field {number}. Fields are read "
    "by position: move it to place {number}. The rows were not checked.",
)
TOO_FEW_FIELDS = Rule(
    "too-few-fields",
    "error",
    FILE_LAYOUT,
    es="La fila tiene {found} de los {expected} campos de {form}. Separe los campos con "
    "{separator}, y deje el lugar de los que van vacíos.",
    en="The row has {found} of the {expected} fields of {form}. Separate the fields with "
    "{separator}, and keep the place of those that are blank.",
)
TOO_MANY_FIELDS = Rule(
    "too-many-fields",
    "error",
    FILE_LAYOUT,
    es="La fila tiene {found} campos, y {form} tiene {expected}. Quite los que sobran; un valor "
    "que lleva {separator} va entre comillas.",
    en="The row has {found} fields, and {form} has {expected}. Remove the extra ones; a value "
    "that holds {separator} goes in quotes.",
)
DOCUMENT_TOO_LARGE = Rule(
    "document-too-large",
    "error",
    LIMIT,
    es="El documento supera el límite de {limit} bytes. Escanéelo con menos resolución.",
    en="The document is over the limit of {limit} bytes. Scan it at a lower resolution.",
)
WRONG_FORMAT = Rule(
    "wrong-document-format",
    "error",
    THE_FORM,
    es="El documento debe ser un archivo {formats}. Guárdelo o escanéelo en ese formato.",
    en="The document must be a {formats} file. Save or scan it in that format.",
)
CUT_PDF = Rule(
    "pdf-cut-short",
    "warning",
    THE_FORM,
    es="Al PDF le falta su final, así que puede estar cortado. Compruebe que se abre entero.",
    en="The PDF lacks its ending, so it may be cut short. Check that it opens whole.",
)
SHEET_NOT_READ = Rule(
    "sheet-not-read",
    "warning",
    FILE_LAYOUT,
    es="Se leyó la hoja «{sheet}», y no «{other}», que parece una copia. Deje solo la que vale.",
    en="Sheet '{sheet}' was read, and not '{other}', which looks like a copy of it. Leave only the "
    "one that holds.",
)
OTHER_UNIT = Rule(
    "other-unit",
    "error",
    THE_FORM,
    es="La columna {column_number} dice {found}, pero el campo va en {expected}. Convierta sus "
    "valores o, si ya están en {expected}, corrija el encabezado. Las filas no se revisaron.",
    en="Column {column_number} says {found}, but the field is in {expected}. Convert its values "
    "or, if they are in {expected} already, correct the heading. The rows were not checked.",
)
POWER_FOR_ENERGY = Rule(
    "power-or-energy",
    "warning",
    THE_FORM,
    es="La columna {column_number} dice {found}, pero el campo va en {expected}. Compruebe que no "
    "confunde potencia y energía: en 15 minutos, 4 kW son 1 kWh.",
    en="Column {column_number} says {found}, but the field is in {expected}. Check that power and "
    "energy are not mixed up: over 15 minutes, 4 kW make 1 kWh.",
)
TIME_APART = Rule(
    "date-and-time-apart",
    "error",
    THE_FORM,
    es="{label}: la fecha y la hora vienen en dos columnas. Júntelas en una, como 25/03/2026 "
    "18:30. Las filas no se revisaron.",
    en="{label}: the date and the time are in two columns. Join them in one, such as 25/03/2026 "
    "18:30. The rows were not checked.",
    hint=Text("«ventanilla import» las junta.", "'ventanilla import' joins them."),
)
EDITION_IN_DOUBT = Rule(
    "edition-in-doubt",
    "warning",
    FILE_LAYOUT,
    es="Se leyó con la edición {edition}, donde el campo {number} es «{label}». En {other} es "
    "«{other_label}». Indique la que vale.",
    en="It was read in the edition {edition}, where field {number} is '{label}'. In {other} it is "
    "'{other_label}'. Give the one that holds.",
    hint=Text("Use --edition.", "Use --edition."),
)
EDITION_NOT_IN_FORCE = Rule(
    "edition-not-in-force",
    "warning",
    FILE_LAYOUT,
    es="Se leyó con la edición {edition}, pero para este periodo rige {other}. Compruebe cuál "
    "debe presentar.",
    en="It was read in the edition {edition}, but {other} is in force for this period. Check "
    "which you must file.",
)
