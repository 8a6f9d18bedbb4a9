"""What can be wrong with a workbook, whatever it holds."""

from ventanilla.findings import Rule
from ventanilla.reading.text import PLAIN_TEXT

UNREADABLE = Rule(
    "unreadable-workbook",
    "error",
    PLAIN_TEXT,
    es="El archivo parece un libro de Excel, pero no se puede leer. "
    "Guárdelo como .xlsx o como texto, sin comprimir.",
    en="The file looks like an Excel workbook, but cannot be read. "
    "Save it as .xlsx or as text, uncompressed.",
)
TOO_LARGE = Rule(
    "workbook-too-large",
    "error",
    PLAIN_TEXT,
    es="Descomprimido, el libro supera el límite de {limit} bytes. "
    "Borre las hojas y celdas que no use, o guárdelo como texto.",
    en="Unpacked, the workbook is over the limit of {limit} bytes. "
    "Delete the sheets and cells you do not use, or save it as text.",
)
TOO_MUCH_TEXT = Rule(
    "workbook-part-too-large",
    "error",
    PLAIN_TEXT,
    es="Los textos o los formatos del libro ({part}) superan el límite de {limit} bytes. "
    "Copie solo la tabla a un libro nuevo, o guárdela como texto.",
    en="The workbook's texts or formats ({part}) are over the limit of {limit} bytes. "
    "Copy only the table into a new workbook, or save it as text.",
)
LONG_ROW = Rule(
    "workbook-row-too-long",
    "error",
    PLAIN_TEXT,
    es="Una fila o una celda del libro supera el límite de {limit} bytes. "
    "Borre lo que no sea de la tabla.",
    en="A row or a cell of the workbook is over the limit of {limit} bytes. "
    "Delete what is not part of the table.",
)
NOT_CALCULATED = Rule(
    "formula-not-calculated",
    "error",
    PLAIN_TEXT,
    es="La celda {reference} de la hoja «{sheet}» tiene una fórmula sin resultado guardado. "
    "Abra el libro en Excel y guárdelo de nuevo.",
    en="Cell {reference} of sheet '{sheet}' holds a formula with no saved result. "
    "Open the workbook in Excel and save it again.",
)
NOT_IN_COLUMN_A = Rule(
    "column-a-empty",
    "error",
    PLAIN_TEXT,
    es="La columna A de la hoja está vacía. Bórrela: los datos deben empezar en ella.",
    en="Column A of the sheet is empty. Delete it: the data must begin there.",
)
ONLY_FAULTS = Rule(
    "faults-workbook",
    "error",
    PLAIN_TEXT,
    es="Este es el libro de errores: trae solo las filas observadas, no la tabla entera. "
    "Corrija esas filas en el archivo original, y envíe ese.",
    en="This is the workbook of faults: it has only the faulty rows, not the whole table. "
    "Correct those rows in the original file, and send that one.",
)
HIDDEN = Rule(
    "hidden-row",
    "warning",
    PLAIN_TEXT,
    es="La fila {reference} de la hoja «{sheet}» está oculta o filtrada, y se leyó como las demás. "
    "Bórrela si no debe contar.",
    en="Row {reference} of sheet '{sheet}' is hidden or filtered out, and was read like the "
    "others. Delete it if it must not count.",
)
HIDDEN_COLUMN = Rule(
    "hidden-column",
    "warning",
    PLAIN_TEXT,
    es="La columna {reference} de la hoja «{sheet}» está oculta, y se leyó como las demás. "
    "Muéstrela y compruebe sus valores.",
    en="Column {reference} of sheet '{sheet}' is hidden, and was read like the others. Show it, "
    "and check its values.",
)
MERGED = Rule(
    "merged-cells",
    "warning",
    PLAIN_TEXT,
    es="La celda {reference} de la hoja «{sheet}» está combinada con otras, y solo la primera "
    "tiene el valor. Sepárelas y escriba el de cada una.",
    en="Cell {reference} of sheet '{sheet}' is merged with others, and only the first has the "
    "value. Unmerge them, and give each its own.",
)
SHOWN_AS_DATE = Rule(
    "number-shown-as-date",
    "warning",
    PLAIN_TEXT,
    es="La celda {reference} de la hoja «{sheet}» se ve como fecha u hora, pero su campo es un "
    "número y así se leyó. Dele formato de número y compruebe el valor.",
    en="Cell {reference} of sheet '{sheet}' shows a date or a time, but its field is a number and "
    "it was read as one. Format it as a number, and check the value.",
)
