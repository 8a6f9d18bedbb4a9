"""Shows prices, balances and discrepancies."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

import click

from ventanilla.discrepancies.kinds import DiscrepancyJson
from ventanilla.language import first_few, printable
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import PUBLISHED, NoteJson, SourceJson
from ventanilla.png.balances import BalanceJson, CompensationJson, ShareJson
from ventanilla.png.calls import AdjustmentJson, PriceJson, QuarterJson
from ventanilla.png.figures import Step
from ventanilla_cli.terminal import (
    coloured,
    either,
    print_further_table,
    print_table,
    say,
    show_warning,
    term,
)

_LINES_NAMED = 8


def show_price(price: PriceJson) -> None:
    bars = f" ({', '.join(price['bars'])})" if price["bars"] else ""
    click.secho(f"{price['substation']} {price['kv']} kV{bars}", bold=True)
    power, energy = (
        either("S/ por kW-mes", "S/ per kW-month"),
        either("ctm. S/ por kWh", "céntimos per kWh"),
    )
    click.echo(f"  PPN   {price['ppn']:>6}  {power}")
    click.echo(f"  PENP  {price['penp']:>6}  {energy}, {either('en punta', 'peak')}")
    click.echo(f"  PENF  {price['penf']:>6}  {energy}, {either('fuera de punta', 'off peak')}")
    _show_resolution(price)
    _show_factor(price)
    _show_working(price["working"])


def show_price_table(prices: Sequence[PriceJson]) -> None:
    rows = ((p["substation"], p["kv"], p["ppn"], p["penp"], p["penf"]) for p in prices)
    print_table("subestación|kV|PPN|PENP|PENF", "substation|kV|PPN|PENP|PENF", rows)
    _show_resolution(prices[0])
    _show_factor(prices[0])


def show_adjustment(found: AdjustmentJson, is_recorded: bool) -> None:
    fa, last, day = found["fa"], found["last_fa"], found["effective_day"]
    if not found["applies"]:
        verdict = either(f"no se aplica, y sigue {last}", f"it does not apply, and {last} stays")
    elif since := found["effective_on"]:
        verdict = either(f"se aplica desde el {since}", f"it applies from {since}")
    else:
        verdict = either(
            f"se aplica desde el día {day} del mes", f"it applies from day {day} of the month"
        )
    click.secho(f"FA {fa}: {verdict}.", bold=True)
    threshold = found["threshold_percent"]
    say(
        f"Para aplicarse debe diferir de {last} en más del {threshold}%.",
        f"To apply, it must differ from {last} by more than {threshold}%.",
    )
    _show_resolution(found)
    _show_working(found["working"])
    if is_recorded:
        say(
            f"\nQueda registrado para {found['month']}.", f"\nIt is on record for {found['month']}."
        )


def show_balances(balances: Sequence[BalanceJson], with_working: bool) -> None:
    if not balances:
        say("No hay tablas PNG 1, 3 ni 5 para eso.", "There is no PNG table 1, 3 or 5 for that.")
        return
    executed = [b for b in balances if len(b["missing"]) < 2 or b["opening"]]
    if executed:
        print_table(
            "empresa|periodo|>MRE|>MPG|>neto recibido|>saldo|>acumulado|es",
            "company|period|>MRE|>MPG|>net received|>balance|>accumulated|is",
            (
                (
                    b["company"],
                    b["period"],
                    *_soles(
                        b["mre"],
                        b["mpg"],
                        b["transfers"] and b["transfers"]["net"],
                        b["balance"],
                        b["accumulated"],
                    ),
                    _position(b["status"]),
                )
                for b in executed
            ),
        )
    _show_contracts(executed)
    _show_estimates(balances)
    _show_needs(executed)
    for balance in executed:
        _show_gaps(balance)
        for contract in balance["contracts"] if with_working else ():
            for row in contract["rows"]:
                where = traced(contract["source"] | {"lines": [row["line"]]})
                click.secho(f"\n{contract['contract']}, {row['bar']}: {where}", bold=True, nl=False)
                _show_working(row["working"])
    say(
        "\nEn soles. El saldo es una estimación: MRE - MPG - neto recibido. Positivo es a favor.",
        "\nIn soles. The balance is an estimate: MRE - MPG - net received. Positive is owed to it.",
    )


def show_compensation(found: CompensationJson) -> None:
    review, (balance,) = found["review"], _soles(found["balance"])
    if not found["companies"]:
        say(f"No hay tablas PNG hasta {review}.", f"There is no PNG table up to {review}.")
        return
    print_table(
        "empresa|>acumulado a t-3|>estimado t-2..t|>saldo|es",
        "company|>accumulated by t-3|>estimated t-2..t|>balance|is",
        (
            (
                s["company"],
                *_soles(s["accumulated"], s["estimated"], s["balance"]),
                _position(s["status"]),
            )
            for s in found["companies"]
        ),
    )
    click.echo()
    for share in found["companies"]:
        _show_unknown_parts(share, Month.parse(review))
    figure = f"S/ {balance}" if found["balance"] else either("no se sabe", "not known")
    say(
        f"Saldo por compensación estimado de estas empresas, revisión de {review}: {figure}",
        f"Estimated compensation balance of these companies, review of {review}: {figure}",
    )


def show_discrepancies(found: Sequence[DiscrepancyJson], most: int | None = None) -> None:
    for item in found[:most]:
        about = ", ".join(filter(None, (item["period"], *item["companies"])))
        lines = [f"{coloured(item['kind'], 'warning')} ({about}) {item['id']}", item["message"]]
        lines += dict.fromkeys(f"--> {traced(side)}" for side in item["sides"])
        lines += [f"= {item['clause']}"] if item["clause"] else []
        if item["status"] != "open":
            number = (
                item["observation"]
                and f"({either('observación', 'observation')} {item['observation']})"
            )
            lines.append(f"= {term(item['status'])} {number or ''}".strip())
        click.echo("\n  ".join(lines) + "\n")
    say(f"Discrepancias: {len(found)}.", f"Discrepancies: {len(found)}.")
    if most and found[most:]:
        say(
            "«ventanilla discrepancies» las muestra todas.",
            "'ventanilla discrepancies' shows them all.",
        )


def show_note(note: NoteJson) -> None:
    source = note["source"]
    whose = source["file"] or ", ".join(filter(None, (source["company"], note["period"])))
    show_warning(f"{printable(whose, 4096)}: {note['message']}")


def traced(source: SourceJson) -> str:
    if source["form"] == PUBLISHED:
        return printable(source["file"] or "")
    filing = source["submission_id"] and f"v{source['version']} ({source['submission_id']})"
    origin = source["file"] or f"{source['company']} {source['form']} {filing or ''}".strip()
    lines = source["lines"]
    if source["last_line"] and lines and source["last_line"] != lines[0]:
        listed = f"{lines[0]}..{source['last_line']}"
    else:
        listed = first_few(lines, _LINES_NAMED)
    return printable(origin, 4096) + (
        f":{listed}" if listed else either(": ninguna línea", ": no line")
    )


def _show_contracts(balances: Sequence[BalanceJson]) -> None:
    rows = [
        (
            b["period"],
            c["contract"],
            c["power_price"] or "-",
            c["peak_price"] or "-",
            c["off_peak_price"] or "-",
            *_soles(c["mre"], c["mpg"]),
            traced(c["source"]),
        )
        for b in balances
        for c in b["contracts"]
    ]
    print_further_table(
        "periodo|contrato|>potencia|>punta|>f. punta|>MRE|>MPG|origen",
        "period|contract|>power|>peak|>off peak|>MRE|>MPG|from",
        rows,
    )


def _show_estimates(balances: Sequence[BalanceJson]) -> None:
    rows = [
        (
            b["company"],
            b["period"],
            e["review"] or "-",
            *_soles(e["mre"], e["mre_error"], e["mpg"], e["mpg_error"]),
        )
        for b in balances
        for e in b["estimates"]
    ]
    print_further_table(
        "empresa|periodo|revisión|>MRE estimado|>real - est.|>MPG estimado|>real - est.",
        "company|period|review|>estimated MRE|>filed - est.|>estimated MPG|>filed - est.",
        rows,
    )


def _show_needs(balances: Sequence[BalanceJson]) -> None:
    needs = dict.fromkeys((b["company"], n["message"]) for b in balances for n in b["needs"])
    if needs:
        say(
            "\nPara acumular falta esto, o un saldo inicial posterior («ventanilla png opening»):",
            "\nTo accumulate it needs this, or a later opening balance ('ventanilla png opening'):",
        )
        click.echo("".join(f"  {company}: {message}\n" for company, message in needs))


def _position(status: str) -> str:
    return "-" if status == "unknown" else term(status)


def _show_gaps(balance: BalanceJson) -> None:
    whose = f"{balance['company']}, {balance['period']}"
    if balance["opening"]:
        say(
            f"{whose}: el acumulado es un saldo inicial.",
            f"{whose}: what is accumulated is an opening balance.",
        )
    for form in [] if balance["opening"] else balance["missing"]:
        say(f"{whose}: falta {form}.", f"{whose}: {form} is missing.")
    for note in balance["notes"]:
        click.echo(f"{whose}: {note['message']}")
    for row in balance["unpriced"]:
        label = coloured(either("sin precio", "not priced"), "warning")
        click.echo(f"{whose}: {label}, {traced(row['source'])}. {row['message']}")


def _show_unknown_parts(share: ShareJson, review: Month) -> None:
    company, last, first = share["company"], review.plus(-3), review.plus(-2)
    if share["accumulated"] is None:
        say(
            f"{company}: hasta {last} hay un mes sin png-1, o con filas sin precio.",
            f"{company}: up to {last}, some month has no png-1, or rows that are not priced.",
        )
    if share["estimated"] is None:
        say(
            f"{company}: falta un png-5 de esa revisión con los meses {first} a {review}.",
            f"{company}: no png-5 for that review has the months {first} to {review}.",
        )


def _show_factor(price: PriceJson) -> None:
    fa, since = price["fa"], price["fa_since"]
    if since:
        say(f"FA {fa}, vigente desde el {since}.", f"FA {fa}, in force since {since}.")
    elif Decimal(fa) == 1:
        say("Sin reajuste: FA 1.", "With no adjustment: FA 1.")
    else:
        say(f"FA {fa}, el indicado.", f"FA {fa}, as given.")


def _show_resolution(found: QuarterJson) -> None:
    name, first, last = found["resolution"], found["valid_from"], found["valid_until"]
    say(f"Resolución {name}, del {first} al {last}.", f"Resolution {name}, from {first} to {last}.")


def _show_working(steps: Iterable[Step]) -> None:
    click.echo()
    for step in steps:
        click.echo(f"  {step['name']} = {step['formula']} = {step['result']}   [{step['article']}]")
        if inputs := ", ".join(f"{name} = {value}" for name, value in step["inputs"].items()):
            click.secho(f"      {inputs}", dim=True)


def _soles(*amounts: str | None) -> list[str]:
    return [f"{Decimal(amount):,}".replace(",", " ") if amount else "-" for amount in amounts]
