"""What can be wrong between the fields of a row, or between rows."""

from ventanilla.findings import Rule
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue.clauses import KEY, THE_FORM

ORDER = Rule(
    "end-before-start",
    "error",
    THE_FORM,
    es="{label}: {value} es anterior al inicio, {first}. Revise ambas fechas.",
    en="{label}: {value} is before the start, {first}. Check both dates.",
)
WITHIN = Rule(
    "outside-programme",
    "warning",
    THE_FORM,
    es="{label}: {value} no está entre {first} y {last}. Revise los tres.",
    en="{label}: {value} is not between {first} and {last}. Check all three.",
)
NOT_TOUCHING = Rule(
    "event-outside-period",
    "error",
    THE_FORM,
    es="De {first} a {last} no hay nada dentro del periodo {period}. Corrija las fechas, o "
    "presente la fila con su propio periodo.",
    en="From {first} to {last} nothing lies within the period {period}. Correct the dates, or "
    "file the row with its own period.",
)
REQUIRED = Rule(
    "field-due",
    "error",
    THE_FORM,
    es="{label}: es obligatorio cuando {condition}. Escriba su valor.",
    en="{label}: it is required when {condition}. Write its value.",
)
ALL_OR_NONE = Rule(
    "terms-incomplete",
    "error",
    THE_FORM,
    es="{label}: está vacío. Los campos {numbers} van todos vacíos, para un gran usuario del "
    "mercado de corto plazo, o este es obligatorio.",
    en="{label}: it is blank. Either fields {numbers} are all blank, for a large user in the "
    "spot market, or this one is required.",
)
EQUALS = Rule(
    "value-expected",
    "error",
    THE_FORM,
    es="{label}: es {value}, y cuando {condition} debe ser {expected}. Revise ambos campos.",
    en="{label}: it is {value}, and when {condition} it must be {expected}. Check both fields.",
)
DIFFERS = Rule(
    "value-unexpected",
    "warning",
    THE_FORM,
    es="{label}: no debería ser {value} cuando {condition}. Revise ambos campos.",
    en="{label}: it should not be {value} when {condition}. Check both fields.",
)
SAME = Rule(
    "same-company",
    "error",
    THE_FORM,
    es="{label}: es {value}, igual que el campo {numbers}. Escriba la otra empresa.",
    en="{label}: it is {value}, the same as field {numbers}. Write the other company.",
)
FAR = Rule(
    "far-from-its-month",
    "warning",
    THE_FORM,
    es="{label}: {value} está a más de {months} meses del que dice el campo {numbers}. Revise "
    "ambos.",
    en="{label}: {value} is over {months} months from the one in field {numbers}. Check both.",
)
MONTHS_LACKING = Rule(
    "months-lacking",
    "warning",
    THE_FORM,
    es="La estimación debe cubrir {count} meses, y no trae filas de: {months}. Añádalas.",
    en="The estimate should cover {count} months, and has no rows for: {months}. Add them.",
)
SUM = Rule(
    "sum-differs",
    "warning",
    THE_FORM,
    es="{label}: es {value}, pero los campos {numbers} suman {expected}. Revise el total y sus "
    "partes.",
    en="{label}: it is {value}, but fields {numbers} add up to {expected}. Check the total and "
    "its parts.",
)
AMOUNT = Rule(
    "amount-differs",
    "warning",
    THE_FORM,
    es="{label}: es {value}, pero las cantidades por sus precios dan {expected}, o {factored} "
    "con los factores. Revise el monto y las unidades.",
    en="{label}: it is {value}, but the quantities times their prices give {expected}, or "
    "{factored} with the factors. Check the amount and the units.",
)
PARTIES = Rule(
    "contract-parties-differ",
    "warning",
    THE_FORM,
    es="{label}: «{value}» no nombra a las empresas de esta fila. Debería empezar por {expected}.",
    en="{label}: '{value}' does not name this row's companies. It should begin with {expected}.",
)
REPEATED_KEY = Rule(
    "repeated-key",
    "error",
    KEY,
    es="La fila repite la clave de la línea {earlier} (campos {numbers}). Deje una sola fila por "
    "clave.",
    en="The row repeats the key of line {earlier} (fields {numbers}). Leave one row for each key.",
)
GAPS = Rule(
    "series-has-gaps",
    "warning",
    THE_FORM,
    es="A la serie {series} le faltan intervalos: {missing}. El primer hueco va de {first} a "
    "{last}. Añada los que tenga.",
    en="The series {series} lacks intervals: {missing}. The first gap runs from {first} to "
    "{last}. Add those that you have.",
)
INCOMPLETE = Rule(
    "series-incomplete",
    "error",
    THE_FORM,
    es="A la serie {series} le faltan {missing} intervalos, y el máximo es {allowed}. El primer "
    "hueco va de {first} a {last}. Añada esas lecturas.",
    en="The series {series} lacks {missing} intervals, and the most is {allowed}. The first gap "
    "runs from {first} to {last}. Add those readings.",
)
NINES = Rule(
    "run-of-nines",
    "warning",
    THE_FORM,
    es="{label}: {value} parece la marca de un medidor para una lectura que falta. Compruebe que "
    "es una lectura real.",
    en="{label}: {value} looks like a meter's mark for a missing reading. Check that it is a true "
    "one.",
)
RUNNING_INDEX = Rule(
    "running-index",
    "warning",
    THE_FORM,
    es="{label}: en {series} nunca baja, como el acumulado de un medidor. Presente la energía de "
    "cada intervalo: cada lectura menos la anterior.",
    en="{label}: in {series} it never falls, like a meter's running index. File each interval's "
    "energy: each reading less the one before.",
    hint=Text("Lo hace «ventanilla import --index».", "'ventanilla import --index' does it."),
)
STAMPED_AT_START = Rule(
    "stamped-at-the-start",
    "error",
    THE_FORM,
    es="{label}: todo el archivo marca cada intervalo con su inicio, y debe ser con su fin. Sume "
    "{step} minutos a cada hora: la primera del mes es {first}.",
    en="{label}: the whole file stamps each interval at its start, and it must be at its end. Add "
    "{step} minutes to every time: the month's first is {first}.",
    hint=Text(
        "Lo hace «ventanilla import --stamped start».",
        "'ventanilla import --stamped start' does it.",
    ),
)
