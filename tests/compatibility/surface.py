"""Every name that an outside program may rely on, as the code has it now.

Each subject `has` names, which may only grow, and `needs` some from its caller, which may only
shrink.
"""

import dataclasses
import inspect
import json
import tempfile
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from string import Formatter
from unittest import mock

import click
from click.testing import CliRunner

from tests.support.modules import declared_values
from tests.support.offers import OFFERS, offer_file
from tests.support.tables import row, table
from ventanilla import siget
from ventanilla.errors import Problem
from ventanilla.events import TOPICS
from ventanilla.findings import RULES
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.editions import SHIPPED
from ventanilla.receipts import sha256
from ventanilla_cli.commands import app
from ventanilla_platform.settings import Settings
from ventanilla_web.app import create_app

PUBLIC_MODULES = ("siget", "osinergmin", "png", "client", "templates")
PUBLIC_NAMES = (
    "receipts.verify",
    "errors.VentanillaError",
    "errors.ServerError",
    "findings.Rejected",
    "findings.Report",
    "findings.Finding",
)
# Of these classes, only what docs/python.md names is public.
_ONLY = {
    "findings.Report": "form findings errors warnings skipped unlisted accepted verdict to_json",
    "findings.Finding": "code severity line column field message to_json",
    "errors.VentanillaError": "code message",
    "errors.ServerError": "code message",
    "findings.Rejected": "code message",
    "png.Tariffs": "__init__",
    "siget.Profile": "",
}


def surface():
    sources = (_commands, _routes, _printed, _codes, _forms, _settings, _python, _topics)
    return {
        subject: {"has": sorted(set(has)), "needs": sorted(set(needs))}
        for source in sources
        for subject, has, needs in source()
    }


def _commands(command=app, path="ventanilla"):
    has, needs, places = [], [], iter(range(1, 99))
    for given in command.params:
        names = given.opts if isinstance(given, click.Option) else [f"#{next(places)}"]
        choices = getattr(given.type, "choices", ())
        has += [*names, *(f"{names[0]}={choice}" for choice in choices)]
        needs += names[:1] * given.required
    yield f"command {path}", has, needs
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{path} {name}")


def _routes():
    document = create_app(mock.Mock(settings=Settings()), mock.Mock()).openapi()

    def resolved(schema):
        name = schema.get("$ref", "").rpartition("/")[2]
        return document["components"]["schemas"][name] if name else schema

    def names_in(schema, path):
        schema = resolved(schema)
        yield from (f"{path}={value}" for value in schema.get("enum", ()))
        for name, member in schema.get("properties", {}).items():
            yield f"{path}.{name}"
            yield from names_in(member, f"{path}.{name}")
        for inner in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), schema.get("items")):
            yield from names_in(inner, path) if inner else ()

    def json_of(message):
        return message.get("content", {}).get("application/json", {}).get("schema", {})

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            body, has, needs = json_of(operation.get("requestBody", {})), [], []
            for given in operation.get("parameters", ()):
                has += [given["name"], *names_in(given["schema"], given["name"])]
                needs += [given["name"]] * given["required"]
            status, answer = min(operation["responses"].items())
            has += [status, *names_in(body, "body"), *names_in(json_of(answer), "")]
            needs += [f"body.{name}" for name in resolved(body).get("required", ())]
            yield f"route {method.upper()} {path}", has, needs


def _printed():
    """The JSON of the commands that is not also a route's."""
    offer = (Path(__file__).parents[1] / "siget" / "cases" / "injection.txt").read_bytes()
    calls = {
        "check an offer": (offer_file(OFFERS, "U1 00:00 24:00 x"), "check", "--json"),
        "check a table": (table(row("png-3", month="x")), "check", "--json", "--form=png-3"),
        "convert an offer": (offer, "convert", "--to=json"),
        "convert a table": (table(row("png-3")), "convert", "--to=json", "--form=png-3"),
    }
    for name, (content, *arguments) in calls.items():
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "file.txt")).write_bytes(content)
            printed = CliRunner().invoke(app, [*arguments, str(file)]).stdout
        yield f"json {name}", _keys_in(json.loads(printed)), ()


def _keys_in(value, path=""):
    if isinstance(value, dict):
        for name, member in value.items():
            yield f"{path}.{name}"
            yield from _keys_in(member, f"{path}.{name}")
    elif isinstance(value, list):
        for item in value:
            yield from _keys_in(item, path)


def _codes():
    """A stored finding has only the parameters of its day, so its message may ask for no other."""
    problems = [value for value in declared_values() if isinstance(value, Problem)]
    yield "error codes", (problem.code for problem in problems), ()
    for code, rule in RULES.items():
        asked = {name for _, name, _, _ in Formatter().parse(rule.en) if name}
        yield f"finding {code}", (), asked - {"field"}


def _forms():
    """A filing of 0.1.0 kept no definition, so a printed form's layout may never change."""
    for form in forms.forms():
        yield f"form {form.id}", [*form.names, sha256(repr(form.layout).encode())[:12]], ()
    for edition in SHIPPED.every():
        yield f"edition {edition.id}", edition.form_ids, ()


def _settings():
    yield "settings", (f"VENTANILLA_{name.upper()}" for name in Settings.model_fields), ()
    yield "profile", _keys_in(dataclasses.asdict(siget.Profile())), ()


def _python():
    modules = {name: import_module(f"ventanilla.{name}") for name in PUBLIC_MODULES}
    exported = (f"{name}.{inner}" for name, module in modules.items() for inner in module.__all__)
    for name in (*exported, *PUBLIC_NAMES):
        value = resolve_name(f"ventanilla.{name}")
        if not inspect.isclass(value):
            yield f"python {name}()", *_parameters(value)
            continue
        members = {*getattr(value, "__dataclass_fields__", ()), *dir(value), "__init__"}
        public = {m for m in members - {*dir(tuple)} if not m.startswith("_")} | {"__init__"}
        public &= set(_ONLY[name].split()) if name in _ONLY else public
        yield f"python {name}", public - {"__init__"}, ()
        for member in public:
            if member == "__init__":
                yield f"python {name}()", *_parameters(value)
            elif inspect.isfunction(method := getattr(value, member, None)):
                yield f"python {name}.{member}()", *_parameters(method)


def _parameters(function):
    """One that can be given by position is also recorded with its place."""
    found = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    places = (f"{p.name}#{n}" for n, p in enumerate(found, 1) if p.kind <= p.POSITIONAL_OR_KEYWORD)
    needs = (p.name for p in found if p.default is p.empty and p.kind != p.VAR_KEYWORD)
    return [*(p.name for p in found), *places], needs


def _topics():
    for topic in TOPICS.values():
        yield f"topic {topic.name}", [topic.message.DESCRIPTOR.full_name], ()
        yield from _message(topic.message.DESCRIPTOR)


def _message(message):
    fields = []
    for field in message.fields:
        kind = field.message_type or field.enum_type
        repeated = "repeated " * field.is_repeated
        fields.append(f"{repeated}{kind.name if kind else field.type} {field.name}={field.number}")
        if field.message_type:
            yield from _message(field.message_type)
        elif field.enum_type:
            yield f"protobuf {kind.full_name}", (f"{v.name}={v.number}" for v in kind.values), ()
    yield f"protobuf {message.full_name}", fields, ()
