"""The alerts and the dashboard are valid, ask for metrics that are served, and are explained."""

import json
import re
import shutil

import pytest
import yaml

from tests.support.command import ROOT
from tests.support.kafka import give_up
from tests.support.watching import samples_of
from tools.deployment.programs import run
from ventanilla_server.wiring import SERVICES

RULES, GRAFANA = ROOT / "deploy" / "prometheus", ROOT / "deploy" / "grafana"


def read(path):
    return yaml.safe_load(path.read_text("utf-8"))


ALERTS = [rule for group in read(RULES / "alerts.yml")["groups"] for rule in group["rules"]]
PANELS = json.loads((GRAFANA / "dashboards" / "ventanilla.json").read_bytes())["panels"]
QUERIES = [target["expr"] for panel in PANELS for target in panel["targets"]]
RUNBOOK = (ROOT / "docs" / "runbook.md").read_text("utf-8")


@pytest.fixture(scope="module")
def promtool():
    """conda-forge's Prometheus comes without it, so it is the system's."""
    return shutil.which("promtool") or give_up("THE ALERTS WERE NOT TESTED: promtool is missing")


def test_each_alert_fires_when_it_should_and_not_otherwise(promtool):
    run([promtool, "check", "rules", RULES / "alerts.yml"])
    run([promtool, "test", "rules", RULES / "alerts.test.yml"])
    cases = {
        (case["alertname"], bool(case["exp_alerts"]))
        for test in read(RULES / "alerts.test.yml")["tests"]
        for case in test["alert_rule_test"]
    }
    assert cases == {(alert["alert"], fires) for alert in ALERTS for fires in (True, False)}


def test_the_dashboards_queries_are_valid_and_go_to_its_datasource(promtool, tmp_path):
    rules = [{"record": f"query_{number}", "expr": expr} for number, expr in enumerate(QUERIES)]
    (tmp_path / "rules.yml").write_text(json.dumps({"groups": [{"name": "all", "rules": rules}]}))
    run([promtool, "check", "rules", tmp_path / "rules.yml"])
    [source] = read(GRAFANA / "provisioning" / "datasources" / "prometheus.yml")["datasources"]
    assert {panel["datasource"]["uid"] for panel in PANELS} == {source["uid"]}


def test_each_alert_has_its_section_in_the_runbook():
    for alert in ALERTS:
        assert alert["annotations"]["runbook"] == f"docs/runbook.md#{alert['alert'].lower()}"
    sections = re.findall(r"^### ((?:[A-Z][a-z]+){2,})$", RUNBOOK, re.MULTILINE)
    assert sections == [alert["alert"] for alert in ALERTS]


def test_every_metric_that_is_asked_for_is_served_and_every_one_served_is_documented(market):
    served = [sample for service in SERVICES for sample in samples_of(market, service)]
    asked = " ".join([*QUERIES, *(alert["expr"] for alert in ALERTS)])
    for name, selector in re.findall(r"\b((?:ventanilla|process)_\w+)(\{.*?\})?", asked):
        wanted = re.findall(r'(\w+)=~?"(.*?)"', selector)
        assert any(
            sample.name == name
            and all(re.fullmatch(v, sample.labels.get(k, "")) for k, v in wanted if k != "job")
            for sample in served
        ), name + selector
    ours = {re.sub("_(bucket|count|sum)$", "", sample.name) for sample in served}
    ours = {name for name in ours if re.fullmatch("ventanilla_.*(?<!_created)", name)}
    assert {name for name in ours if f"`{name}`" not in RUNBOOK} == set()
