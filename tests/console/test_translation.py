"""Whatever the console says, it says in Spanish and in English."""

import html
import re
from string import Formatter
from typing import get_args

import pytest
from jinja2 import Environment, nodes

from tests.support.command import ROOT
from tests.support.modules import declared_values
from ventanilla.discrepancies.kinds import Kind
from ventanilla.errors import Problem
from ventanilla.findings import RULES
from ventanilla.osinergmin import forms
from ventanilla.siget.offer import Section
from ventanilla_registry.public import Role
from ventanilla_web.console import advice, words

CONSOLE = ROOT / "services/ventanilla_web/console"
TEMPLATES = sorted((CONSOLE / "templates").rglob("*.html"))

# Names, units and symbols, which are the same in both languages.
NEUTRAL = {"Ventanilla", "ventanilla", "verify", "Excel", "kV", "kW", "kWh", "MWh"}
SAME_IN_BOTH = {"error"}
READ_ALOUD = r'\b(?:aria-label|title|placeholder|alt|hx-confirm|data-offline)="([^"]*)"'
LABELLED = {"field", "month", "select", "drop", "fact", "empty", "table", "tab"}


def has_words(text):
    return any(not word.isupper() for word in set(re.findall(r"[^\W\d_]{2,}", text)) - NEUTRAL)


def untranslated(source):
    tree = Environment().parse(source)
    page = " ".join(data.data for data in tree.find_all(nodes.TemplateData))
    texts = [*re.split("<[^>]*>", page), *re.findall(READ_ALOUD, page)]
    for output in tree.find_all(nodes.Output):
        texts += [node.value for node in output.nodes if isinstance(node, nodes.Const)]
    for call in tree.find_all(nodes.Call):
        if isinstance(call.node, nodes.Getattr) and call.node.attr in LABELLED:
            texts += [label.value for label in call.args[:1] if isinstance(label, nodes.Const)]
    found = [text.strip() for text in texts if has_words(html.unescape(text))]
    calls = (c for c in tree.find_all(nodes.Call) if getattr(c.node, "name", "") == "t")
    return found + [call.args[0].value for call in calls if not is_whole(call)]


def is_whole(call):
    texts, given = [text.value for text in call.args], {keyword.key for keyword in call.kwargs}
    asked = [{name for _, name, _, _ in Formatter().parse(text) if name} for text in texts]
    differ = len(set(texts)) == 2 or texts[0] in SAME_IN_BOTH
    return all(texts) and differ and asked == [given, given]


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda path: path.stem)
def test_a_template_has_no_untranslated_message(template):
    assert untranslated(template.read_text("utf-8")) == []


@pytest.mark.parametrize(
    "source",
    [
        "<p>Save</p>",
        '<a aria-label="Next">{{ n }}</a>',
        '{{ ui.field("Reason", "reason") }}',
        '{{ t("Guardar") }}',
        '{{ t("Save", "Save") }}',
        '{{ t("Línea {n}", "Line", n=1) }}',
    ],
)
def test_each_way_of_leaving_one_untranslated_is_caught(source):
    assert len(untranslated(source)) == 1


def test_scripts_have_no_messages_of_their_own():
    for script in (CONSOLE / "static").glob("*.js"):
        code = re.sub(r"//.*|/\*.*\*/", "", script.read_text("utf-8"))
        assert re.findall(r'["`][A-Z][a-z]+ [a-z].*?["`]', code) == [], script.name


def test_advice_stands_in_for_a_hint():
    said = [*RULES.values(), *(v for v in declared_values() if isinstance(v, Problem))]
    assert advice.ADVICE.keys() <= {one.code for one in said if one.hint}
    finding = RULES["empty-table"].at().to_json("en")
    assert finding["message"] == f"The file has no rows. {finding['hint']}"
    assert advice.advised(finding, "en").startswith("The file has no rows. If there is nothing")
    assert "--nil" in finding["hint"] and "--" not in advice.advised(finding, "en")


def test_no_finding_names_a_command_outside_its_hint():
    declared_values()
    named = [r.code for r in RULES.values() if re.search(r"'ventanilla | --[a-z]", r.en)]
    assert named == []


def test_every_name_that_is_shown_has_its_words():
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "services").rglob("*.py"))
    acts = set(re.findall(r'(?:audit|\.record)\(\s*(?:connection, [\w.]+, )?"([a-z-]+)"', sources))
    assert len(acts) > 15 and acts <= words.ACTS.keys()
    assert {form.family for form in forms.forms()} <= words.FAMILIES.keys()
    for names, said in (
        (Kind, words.DISCREPANCIES),
        (Role, words.ROLES),
        (Section, words.SECTIONS),
    ):
        assert set(get_args(names)) == said.keys()
