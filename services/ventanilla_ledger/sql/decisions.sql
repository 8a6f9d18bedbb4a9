-- name: lock(name)!
SELECT pg_advisory_xact_lock(hashtextextended(:name, 0));

-- name: next_to_decide(id, newest, day, operator, direction)^
-- A key's oldest undecided submission, if it has been read and is not parked. One with no key
-- is alone in its order.
SELECT * FROM (
    SELECT * FROM intake.shared_arrivals s
    WHERE (id = :id OR day = :day AND operator = :operator AND direction = :direction AND is_authorised)
      AND number + 0 <= :newest AND (SELECT true FROM ledger.verdicts WHERE submission_id = s.id) IS NULL
    ORDER BY number + 0 LIMIT 1) AS oldest
WHERE (action = 'withdraw' OR EXISTS (SELECT FROM validator.shared_readings WHERE id = oldest.id))
  AND NOT EXISTS (SELECT FROM platform.shared_held_events WHERE subject = oldest.id::text AND is_parked);

-- name: add_verdict(id, accepted, report, set_aside_reason)^
-- Gives no row if the submission has its verdict already.
INSERT INTO ledger.verdicts (submission_id, accepted, report, set_aside_reason)
VALUES (:id, :accepted, :report::text::jsonb, :set_aside_reason)
ON CONFLICT DO NOTHING
RETURNING pg_notify('ventanilla', 'verdict/' || submission_id);

-- name: add_revision(day, operator, direction, id, withdraws, received_at, sha256)^
INSERT INTO ledger.revisions
SELECT :day, :operator, :direction, coalesce(max(revision), 0) + 1,
       CASE WHEN NOT :withdraws THEN coalesce(max(version), 0) + 1 END, :id, :received_at, :sha256,
       ARRAY(SELECT string_to_table(counterparties, ' ') FROM validator.shared_readings WHERE id = :id)
FROM ledger.revisions
WHERE day = :day AND operator = :operator AND direction = :direction
RETURNING day, operator, direction, revision, version, submission_id, received_at, sha256;

-- name: last_revision(day, operator, direction)^
SELECT day, operator, direction, revision, version, submission_id, received_at, sha256
FROM ledger.revisions
WHERE day = :day AND operator = :operator AND direction = :direction
ORDER BY revision DESC LIMIT 1;

-- name: keys()
SELECT DISTINCT day, operator, direction FROM ledger.revisions ORDER BY day, operator, direction;

-- name: offers_for_events(ids, most)
SELECT id, offer FROM ledger.offers WHERE id = ANY(:ids) AND offer_bytes <= :most;

-- name: market(day, operator, direction, as_of, known_at, equipment, counterparties, earlier_days, withdraws)^
-- What bears on one offer, as of its receipt. Of the registry, only the codes that concern it.
WITH hosted AS (
    SELECT * FROM registry.shared_hostings(:day, :known_at)
), hostings AS (
    SELECT * FROM hosted
    WHERE equipment IN (SELECT equipment FROM hosted WHERE :operator IN (owner, host))
), parties AS (
    SELECT DISTINCT party FROM hostings, unnest(ARRAY[owner, host]) AS party WHERE party <> :operator
), own AS (
    SELECT DISTINCT ON (day) day, submission_id, version FROM ledger.revisions
    WHERE operator = :operator AND direction = :direction
      AND (day = :day OR day = ANY(:earlier_days) AND received_at <= :as_of)
    ORDER BY day DESC, revision DESC
)
SELECT registry.shared_as_json(
           :day, :known_at,
           string_to_array(concat_ws(' ', :operator::text, :equipment::text, :counterparties::text), ' ')
           || ARRAY(SELECT equipment FROM hostings UNION ALL SELECT party FROM parties)) AS registry,
       ARRAY(SELECT code FROM registry.shared_participants
             WHERE code = ANY(string_to_array(:counterparties, ' '))
               AND created_at <= :as_of) AS participants,
       (SELECT offer FROM ledger.offers
        WHERE id = (SELECT submission_id FROM own WHERE day = :day)) AS in_force,
       (SELECT offer FROM ledger.offers
        WHERE id = (SELECT submission_id FROM own WHERE day < :day AND version IS NOT NULL
                    ORDER BY day DESC LIMIT 1)) AS previous_day,
       ARRAY(SELECT (SELECT contracts FROM ledger.offers WHERE id = r.submission_id)
             FROM ledger.revisions r
             WHERE day = :day AND direction <> :direction AND :operator = ANY(counterparties)
               AND revision = (SELECT max(revision) FROM ledger.revisions
                               WHERE (day, operator, direction) = (r.day, r.operator, r.direction)
                                 AND received_at <= :as_of)
             ORDER BY operator) AS counterparts,
       ARRAY(SELECT offer FROM parties, LATERAL (
                 SELECT submission_id FROM ledger.revisions
                 WHERE day = :day AND operator = party AND direction = :direction AND received_at <= :as_of
                 ORDER BY revision DESC LIMIT 1) AS latest,
                 LATERAL (SELECT offer FROM ledger.offers WHERE id = latest.submission_id LIMIT 1) AS found
             ) AS hosting,
       ARRAY(SELECT party FROM string_to_table(:counterparties, ' ') AS party
             WHERE (SELECT version FROM ledger.revisions
                    WHERE day = :day AND operator = party AND direction <> :direction AND received_at <= :as_of
                    ORDER BY revision DESC LIMIT 1) IS NOT NULL) AS other_side,
       NOT EXISTS (SELECT FROM own WHERE day = :day) AND :withdraws
       AND EXISTS (SELECT FROM intake.shared_standing_offers
                   WHERE (operator, direction) = (:operator, :direction) AND received_at < :as_of
                     AND :day BETWEEN first_day AND last_day) AS is_spanned;
