"""Holds a history against each promise. Each check is a pure function of the record."""

from collections.abc import Callable
from dataclasses import dataclass

from tools.chaos.checks import (
    amendments,
    closure,
    content,
    fairness,
    notices,
    order,
    outages,
    receipts,
    secrecy,
    standing,
)
from tools.chaos.checks.facts import Facts
from tools.chaos.history import History
from tools.chaos.model import Model

Check = Callable[[Model], Facts]

PROMISES: dict[str, tuple[Check, ...]] = {
    "1. A receipt means stored": (
        receipts.receipts_are_in_the_ledger,
        receipts.receipts_and_constancias_are_signed,
        receipts.each_submission_has_one_verdict,
        receipts.verdicts_told_are_the_ledgers,
        receipts.what_is_told_shows_at_once,
        receipts.an_idempotency_key_has_one_receipt,
        receipts.a_resend_is_stored_once,
        receipts.tables_are_announced,
    ),
    "2. Arrival decides": (
        order.a_stamp_lies_between_sending_and_receipt,
        order.going_back_is_a_new_submission,
        order.verdicts_follow_the_stamps,
        order.the_last_accepted_is_in_force,
        order.each_record_is_a_revision,
        order.no_revision_misses_the_topic,
        order.a_keys_last_record_is_in_force,
    ),
    "3. A closed day is complete and fixed": (
        closure.a_day_is_cut_off_when_it_is_closed,
        closure.a_seal_counts_all_that_came_in_time,
        closure.a_seal_lists_the_final_set,
        closure.seals_are_signed_chained_and_fixed,
        closure.dispatch_is_told_what_was_sealed,
    ),
    "4. Half a file is no file": (
        receipts.a_cut_file_is_not_stored,
        receipts.all_that_is_stored_was_sent_whole,
    ),
    "5. Nothing is overwritten": (
        receipts.original_bytes_are_kept,
        receipts.replaced_versions_are_kept,
    ),
    "6. Offers are sealed until published": (
        secrecy.anothers_offer_is_refused,
        secrecy.no_answer_quotes_anothers_price,
        secrecy.no_log_quotes_a_price,
        secrecy.a_file_in_anothers_name_is_rejected,
    ),
    "7. Numbers are exact": (
        content.figures_on_the_topic_are_exact,
        content.figures_in_the_api_are_exact,
        content.figures_of_tables_are_exact,
    ),
    "8. One bad event stops nobody": (
        outages.a_bad_event_is_parked,
        outages.no_submission_is_parked,
        outages.a_client_may_always_try_again,
        outages.the_outbox_empties,
        outages.no_running_service_exits,
    ),
    "9. No silent misreading": (
        content.a_faulty_file_is_told_its_fault,
        content.a_sound_file_is_read_as_meant,
    ),
    "10. Nobody waits for somebody else": (
        fairness.a_bystander_is_stamped_promptly,
        fairness.a_day_is_sealed_promptly,
        fairness.heavy_loads_are_served,
    ),
    "A standing offer is filed once": (
        standing.a_sound_standing_offer_is_accepted,
        standing.a_standing_offer_fills_each_empty_day,
        standing.a_standing_offer_replaces_nothing,
        standing.only_the_standing_offer_that_applies_is_filed,
    ),
    "An amendment is applied once": (
        amendments.a_sound_amendment_of_a_closed_day_is_accepted,
        amendments.an_amendment_is_decided_as_the_operator_was_told,
        amendments.amendments_are_signed_and_chained_to_the_seal,
        amendments.the_schedule_has_the_approved_amendments,
        amendments.dispatch_is_told_of_each_amendment,
    ),
    "No notice is lost or repeated": (
        notices.a_reader_that_resumes_hears_its_whole_feed,
        notices.each_cause_gives_one_notice,
    ),
}


@dataclass(frozen=True)
class Outcome:
    promise: str
    check: str
    facts: int
    violations: list[str]


def check(history: History) -> list[Outcome]:
    model = Model(history)
    return [_outcome(promise, one, model) for promise, all_ in PROMISES.items() for one in all_]


def _outcome(promise: str, one: Check, model: Model) -> Outcome:
    """A check that finds nothing to look at has failed."""
    facts = list(one(model))
    violations = [text for holds, text in facts if not holds] if facts else ["nothing to check"]
    return Outcome(promise, one.__name__, len(facts), violations)
