"""What holds across the whole code base, and what is generated from it."""

import re
import subprocess
import sys
from collections import Counter
from string import Formatter

import pytest

from tests.support.command import ROOT
from tests.support.modules import declared_values, sources, strings_in
from tools.reference import PAGES
from ventanilla.errors import Problem
from ventanilla.findings import RULES
from ventanilla.language import Text


@pytest.fixture(scope="module")
def declared():
    return declared_values()


class TestMessages:
    @pytest.fixture
    def messages(self, declared):
        return [*RULES.values(), *(v for v in declared if isinstance(v, Problem | Text))]

    def test_each_has_spanish_and_english(self, messages):
        assert [m for m in messages if not (m.es.strip() and m.en.strip())] == []

    def test_both_languages_have_the_same_placeholders(self, messages):
        def placeholders(template):
            return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name}

        assert [m for m in messages if placeholders(m.es) != placeholders(m.en)] == []

    def test_no_two_problems_share_a_code(self, declared):
        codes = Counter(value.code for value in declared if isinstance(value, Problem))
        assert "internal-error" in codes
        assert [code for code, count in codes.items() if count > 1] == []


def test_only_an_atomic_group_is_repeated_possessively():
    """Before Python 3.11.5, as in Debian 12, `(?:ab)*+` keeps the `a` of a repeat that failed."""
    lines = (line for path in sources("*.py") for line in path.read_text("utf-8").splitlines())
    repeats = {line: re.findall(r"\)(?:[*+?]|\{[^)]*\})\+", line) for line in lines}
    assert any(repeats.values())
    assert [line for line, found in repeats.items() if len(found) > line.count("(?>")] == []


def test_a_service_uses_another_only_through_its_public_module():
    services = ("registry", "intake", "validator", "ledger", "filings", "prices")
    imported = rf"^from ventanilla_({'|'.join(services)})(?:\.| import )(\w+)"
    crossings = {
        (service, other, module)
        for service in services
        for path in (ROOT / "services" / f"ventanilla_{service}").rglob("*.py")
        for other, module in re.findall(imported, path.read_text("utf-8"), re.MULTILINE)
        if other != service
    }
    of_the_registry = {("registry", "access"), ("registry", "accounts")}
    assert ("ledger", "intake", "public") in crossings
    assert {
        one for one in crossings if one[2] != "public" and one[1:] not in of_the_registry
    } == set()


def test_sql_reaches_another_schema_only_through_shared_names():
    scripts = [(path, re.sub("--.*", "", path.read_text("utf-8"))) for path in sources("*.sql")]
    scripts += [
        (path, text)
        for path in sources("*.py")
        for text in strings_in(path)
        if re.search(r"\b(SELECT|INSERT|UPDATE|DELETE|CALL)\b", text)
    ]
    created = r"CREATE SCHEMA (?:IF NOT EXISTS )?(\w+)"
    schemas = {schema for _, sql in scripts for schema in re.findall(created, sql)}
    crossings = [
        (str(path.relative_to(ROOT)), schema, name)
        for path, sql in scripts
        for schema, name in re.findall(rf"\b({'|'.join(schemas)})\.(\w+)", sql)
        if path.relative_to(ROOT).parts[1] != f"ventanilla_{schema}"
    ]
    assert crossings
    assert [crossing for crossing in crossings if not crossing[-1].startswith("shared_")] == []


class TestGeneratedFiles:
    def test_the_protobuf_modules_follow_from_proto(self, tmp_path):
        protoc = [sys.executable, "-m", "grpc_tools.protoc", "-Iproto"]
        outputs = [f"--python_out={tmp_path}", f"--pyi_out={tmp_path}"]
        protos = [path.relative_to(ROOT) for path in (ROOT / "proto").rglob("*.proto")]
        subprocess.run([*protoc, *outputs, *protos], cwd=ROOT, check=True)

        def modules_in(top):
            return {path.name: path.read_bytes() for path in top.glob("ventanilla/v1/*_pb2.py*")}

        assert modules_in(ROOT / "libs") == modules_in(tmp_path) != {}, "run `make proto`"

    @pytest.mark.parametrize("path", PAGES)
    def test_a_reference_page_follows_from_the_code(self, path):
        assert (ROOT / path).read_text("utf-8") == PAGES[path](), "run `make docs`"
