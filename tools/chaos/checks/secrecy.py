"""Promise 6: no day is published, so a price reaches only its author."""

from tools.chaos.checks.facts import Facts, same
from tools.chaos.model import Model
from tools.chaos.papers import prices_in


def anothers_offer_is_refused(model: Model) -> Facts:
    for peek in model.history.peeks:
        yield same(f"{peek.asker} asked for {peek.path}", peek.status, peek.expected)


def no_answer_quotes_anothers_price(model: Model) -> Facts:
    authors = {paper.figure: paper.sender for paper in model.papers.values()}
    heard = [(attempt.paper.sender, attempt.quoted) for attempt in model.receipted]
    heard += [(peek.asker, peek.quoted) for peek in model.history.peeks]
    heard += [(name, prices_in(str(notices))) for name, notices in model.history.heard.items()]
    for hearer, quoted in heard:
        leaked = [price for price in quoted if authors.get(price, hearer) != hearer]
        yield not leaked, f"{hearer} was told {leaked}"


def no_log_quotes_a_price(model: Model) -> Facts:
    prices = {paper.figure for paper in model.papers.values()}
    for log, quoted in model.history.quoted_in_logs.items():
        leaked = sorted(prices.intersection(quoted))
        yield not leaked, f"{log} has {len(leaked)} prices, such as {leaked[:1]}"


def a_file_in_anothers_name_is_rejected(model: Model) -> Facts:
    for entry, paper in model.known:
        if entry.verdict and not paper.is_in_own_name:
            is_rejected = not entry.verdict.accepted and "not-your-operator" in entry.verdict.errors
            yield is_rejected, f"{entry.id}, by {paper.sender} for {paper.key}: {entry.verdict}"
