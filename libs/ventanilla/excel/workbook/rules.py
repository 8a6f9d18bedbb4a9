"""What can be wrong with a workbook, whatever it holds."""

from ventanilla.findings import Rule
from ventanilla.reading.text import PLAIN_TEXT

UNREADABLE = Rule(
    "unreadable-workbook",
    "error",
    PLAIN_TEXT,
    es="El archivo está comprimido, pero no es un libro de Excel legible. "
    "Guárdelo como .xlsx o como texto, sin comprimir.",
    en="The file is compressed but is not a readable Excel workbook. "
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
