"""A form as JSON and in words, for `ventanilla forms`, the API and the manual."""

from collections.abc import Iterator

from typing_extensions import TypedDict

from ventanilla.findings import Severity
from ventanilla.glossary import TERMS
from ventanilla.language import Language, Text
from ventanilla.osinergmin.definitions import Field, Form, RowRule
from ventanilla.osinergmin.editions import SHIPPED, Editions
from ventanilla.siget.catalogue.clauses import REGULATION
from ventanilla.siget.layouts import CODE, FLAGS, LAYOUTS, PRICE
from ventanilla.siget.offer import FORM, Key


class FieldJson(TypedDict):
    """`size` is `9.2` for nine integer digits and two decimals. `blank` is what a blank causes."""

    number: int
    name: str
    printed: str | None
    label: str
    type: str
    size: str | None
    written: str | None
    step_minutes: int | None
    stamped: str | None
    signed: bool
    required: bool
    blank: str
    lists: list[str]
    values: dict[str, str]
    example: str | None


class RuleJson(TypedDict):
    severity: Severity
    text: str


class FormJson(TypedDict):
    """One of its `editions`. A document has no `fields`, and is filed with what it `refers_to`."""

    id: str
    edition: str | None
    editions: list[str]
    kind: str
    title: str
    clause: str
    file_name: str | None
    fields: list[FieldJson]
    refers_to: list[FieldJson]
    key: list[str]
    rules: list[RuleJson]
    due: str | None


_RULES = {
    "order": Text(
        "En los campos {fields}, el fin no es anterior al inicio",
        "In fields {fields}, the end is not before the start",
    ),
    "within": Text(
        "El campo {fields} está entre los campos {of}", "Field {fields} lies between fields {of}"
    ),
    "required": Text(
        "Son obligatorios los campos: {fields}", "These fields are required: {fields}"
    ),
    "all-or-none": Text(
        "Los campos {fields} van todos llenos, o todos vacíos como los campos {of}",
        "Fields {fields} are all filled, or all blank together with fields {of}",
    ),
    "equals": Text(
        "Vale {value} en los campos: {fields}", "The value is {value} in fields: {fields}"
    ),
    "differs": Text("El campo {fields} no es {value}", "Field {fields} is not {value}"),
    "distinct": Text(
        "El campo {fields} no es igual al campo {of}",
        "Field {fields} is not the same as field {of}",
    ),
    "near": Text(
        "El campo {fields} está a {tolerance} meses o menos del campo {of}",
        "Field {fields} is within {tolerance} months of field {of}",
    ),
    "sum": Text(
        "El campo {fields} es la suma de los campos {of}, ±{tolerance}",
        "Field {fields} is the sum of fields {of}, ±{tolerance}",
    ),
    "amount": Text(
        "El campo {fields} es los campos {of} por sus precios {prices}, "
        "con o sin los factores {factors}, ±{tolerance}",
        "Field {fields} is fields {of} times their prices {prices}, "
        "with or without the factors {factors}, ±{tolerance}",
    ),
    "not-nines": Text(
        "Los campos {fields} no son solo nueves, como 99999",
        "Fields {fields} are not all nines, such as 99999",
    ),
    "varies": Text(
        "El campo {fields} sube y baja: no es el acumulado de un medidor",
        "Field {fields} rises and falls: it is no meter's running index",
    ),
    "parties": Text(
        "El campo {fields} nombra a las empresas de los campos {of}",
        "Field {fields} names the companies in fields {of}",
    ),
    "on-file": Text(
        "En el servidor: ya se presentó en {form} la copia que cita el campo {fields}",
        "On the server: the copy that field {fields} cites was filed as {form}",
    ),
    "refers": Text(
        "En el servidor: {form} tiene lo que citan los campos: {fields}",
        "On the server: {form} has what these fields cite: {fields}",
    ),
}
_WHEN = Text(", si el campo {number} es {values}", ", if field {number} is {values}")
_PERIODS = {
    "inside": Text(
        "El campo {field} cae dentro del periodo", "Field {field} lies inside the period"
    ),
    "touching": Text(
        "Cada fila cae, al menos en parte, en el periodo",
        "Each row lies at least partly in the period",
    ),
    "around": Text(
        "El campo {field} va de {months[0]} a {months[1]:+} meses desde el periodo",
        "Field {field} runs from {months[0]} to {months[1]:+} months off the period",
    ),
}
_GRID = Text(
    "A ninguna serie le faltan intervalos de {step} minutos",
    "No series lacks any {step}-minute interval",
)
_ALLOWED = Text(
    "A ninguna serie le faltan más de {allowed} intervalos",
    "No series lacks more than {allowed} intervals",
)
_COMPANY = Text(
    "En el servidor: el campo {number} es la empresa que presenta",
    "On the server: field {number} is the filer's company",
)
_EVERY_MONTH = Text("Hay filas de cada uno de esos meses", "Each of those months has rows")
_REPEATS = Text(
    "Dos filas con la misma clave difieren en algún campo",
    "Two rows with the same key differ in some field",
)
_FORMATS = Text("El archivo es {formats}", "The file is {formats}")
_DUE = {
    "sein": Text("Según el ajuste de la instalación", "As the installation is set"),
    "end-of-next-month": Text("El último día del mes siguiente", "The last day of the next month"),
    "before-review": Text(
        "El día 30 del mes anterior a una revisión", "The 30th of the month before a review"
    ),
    "after-period": Text("{days} días después del fin del mes", "{days} days after the month ends"),
    "after-change": Text(
        "{days} días después de la firma o el cambio", "{days} days after the signing or the change"
    ),
}


def described(
    form_id: str | None,
    language: Language,
    edition: str | None = None,
    editions: Editions = SHIPPED,
) -> list[FormJson]:
    """One form, or else all of them as they are today, with El Salvador's offer first."""
    if form_id and form_id.strip().lower() != FORM:
        return [form_json(editions.form(form_id, edition), language, editions)]
    others = [] if form_id else editions.forms()
    return [_offer_json(language), *(form_json(form, language, editions) for form in others)]


def _offer_json(language: Language) -> FormJson:
    """Each section's columns, as an injection has them."""
    columns = [(s, c) for s, layout in LAYOUTS["injection"].items() for c in layout.every_column]
    fields = tuple(
        Field(
            number,
            f"{section}.{column.field}",
            Text(*(f"{FLAGS[section]} {word}" for word in TERMS[column.field])),
            "number" if column.kind.is_amount else "code" if column.kind is CODE else "time",
            signed=column.kind is PRICE,
            blank="allowed" if column.optional else "error",
        )
        for number, (section, column) in enumerate(columns, start=1)
    )
    title = Text("Oferta diaria (El Salvador)", "Daily offer (El Salvador)")
    found = form_json(Form(FORM, title, REGULATION, fields, key=()), language)
    for described_field in found["fields"]:
        if described_field["type"] == "time":  # A table's time has a date, and an offer's has none.
            described_field.update({"type": "hour", "written": "HH:MM"})
    return found | {"kind": "offer", "key": list(Key._fields)}


def form_json(form: Form, language: Language, editions: Editions = SHIPPED) -> FormJson:
    layouts = editions.layouts(form.id) if form.edition else []
    fields = [_field_json(field, language) for field in form.fields]
    return {
        "id": form.id,
        "edition": form.edition or None,
        "editions": [one.edition for one in layouts],
        "kind": form.kind,
        "title": form.title.of(language),
        "clause": form.source,
        "file_name": _file_name(form, "AAMM" if language == "es" else "YYMM"),
        "fields": [] if form.kind == "document" else fields,
        "refers_to": fields if form.kind == "document" else [],
        "key": list(form.key),
        "rules": [{"severity": s, "text": f"{text}."} for s, text in _rules(form, language)],
        "due": form.due and _DUE[form.due].render(language, days=form.due_days),
    }


def _file_name(form: Form, period: str) -> str | None:
    if form.file_names:
        return form.file_names[0].replace("{period}", period).replace("{id}", "1") + ".txt"
    return form.prefix and f"{form.prefix}{period}.TXT"


def _field_json(field: Field, language: Language) -> FieldJson:
    size = f"{field.size}.{field.decimals}" if field.decimals else str(field.size or "")
    return {
        "number": field.number,
        "name": field.name,
        "printed": field.printed,
        "label": field.label.of(language),
        "type": field.type,
        "size": size or None,
        "written": field.spelling.of(language) or None,
        "step_minutes": field.step or None,
        "stamped": field.stamped if field.step else None,
        "signed": field.signed,
        "required": field.blank == "error",
        "blank": field.blank,
        "lists": list(field.lists),
        "values": {code: label.of(language) for code, label in field.values.items()},
        "example": field.example,
    }


def _rules(form: Form, language: Language) -> Iterator[tuple[Severity, str]]:
    if (period := form.period) and period.rows in _PERIODS:
        for name in (period.field, *period.also):
            params = {"field": form[name].number, "months": period.months}
            yield "error", _PERIODS[period.rows].render(language, **params)
    if form.grid and not form.sparse:
        yield "warning", _GRID.render(language, step=form.grid.step)
    if form.period and form.period.rows == "around":
        yield "warning", _EVERY_MONTH.of(language)
    if form.repeats_key:
        yield "error", _REPEATS.of(language)
    if form.gaps:
        yield "error", _ALLOWED.render(language, allowed=form.gaps.allowed)
    if form.formats:
        yield "error", _FORMATS.render(language, formats=" / ".join(form.formats))
    yield from ((rule.severity, _in_words(form, rule, language)) for rule in form.rules)
    if form.company:
        yield "error", _COMPANY.render(language, number=form[form.company].number)


def _in_words(form: Form, rule: RowRule, language: Language) -> str:
    lists = {"fields": rule.fields, "of": rule.of, "prices": rule.prices, "factors": rule.factors}
    params = vars(rule) | {name: form.numbers(names) for name, names in lists.items()}
    conditions = (
        _WHEN.render(language, number=form[name].number, values=" / ".join(values))
        for name, values in rule.when.items()
    )
    return _RULES[rule.kind].render(language, **params) + "".join(conditions)
