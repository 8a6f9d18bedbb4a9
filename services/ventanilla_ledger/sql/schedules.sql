-- name: heads(day, amendments)
-- The offers in force, with some amendments laid over them in order.
SELECT DISTINCT ON (operator, direction) operator, id, counterparties, size FROM (
    SELECT operator, direction, submission_id AS id, 0 AS place,
           array_to_string(counterparties, ' ') AS counterparties,
           (SELECT offer_bytes FROM ledger.offers WHERE id = submission_id) AS size
    FROM ledger.latest(:day, NULL) WHERE version IS NOT NULL
    UNION ALL
    SELECT operator, direction, id, place, counterparties, offer_bytes
    FROM unnest(:amendments::uuid[]) WITH ORDINALITY AS amended (id, place)
    JOIN intake.shared_submissions USING (id) JOIN validator.shared_readings USING (id)) AS offers
ORDER BY operator, direction, place DESC;

-- name: offers(whole, contracts)
-- An amendment is no version, and has only its reading.
SELECT coalesce((SELECT offer FROM ledger.offers WHERE id = wanted.id),
                (SELECT offer FROM validator.shared_readings WHERE id = wanted.id))
FROM unnest(:whole::uuid[]) AS wanted (id)
UNION ALL
SELECT coalesce((SELECT contracts FROM ledger.offers WHERE id = wanted.id),
                (SELECT contracts FROM validator.shared_readings WHERE id = wanted.id))
FROM unnest(:contracts::uuid[]) AS wanted (id);

-- name: acted_for(viewer, day)$
SELECT ARRAY(SELECT code FROM unnest(registry.shared_principals(:viewer)) AS code
             WHERE ledger.may_see(:viewer, code, :day));

-- name: sealed_sha256(day)$
SELECT seal::json ->> 'schedule_sha256' FROM ledger.seals WHERE day = :day;

-- name: add_parts(day, amendment, ids, operators, directions, hashes, energies, parts)!
INSERT INTO ledger.schedules
SELECT id, :day, operator, direction, :amendment, sha256, scheduled_mwh, part
FROM unnest(:ids::uuid[], :operators::text[], :directions::text[], :hashes::text[], :energies::text[],
            :parts::bytea[]) AS given (id, operator, direction, sha256, scheduled_mwh, part)
ON CONFLICT DO NOTHING;

-- name: listed(day, amendments, operators)
SELECT * FROM (
    SELECT DISTINCT ON (operator, direction) id, day, operator, direction, sha256, scheduled_mwh,
           octet_length(part) AS size
    FROM ledger.schedules
    WHERE day = :day AND amendment <= :amendments AND (:operators::text[] IS NULL OR operator = ANY(:operators))
    ORDER BY operator, direction, amendment DESC) AS latest
WHERE sha256 IS NOT NULL
ORDER BY operator COLLATE "C", direction;

-- name: parts(ids)
SELECT (SELECT part FROM ledger.schedules WHERE id = wanted.id) FROM unnest(:ids::uuid[]) AS wanted (id);

-- name: parts_for_events(ids, most)
SELECT id, part FROM ledger.schedules WHERE id = ANY(:ids) AND octet_length(part) <= :most;

-- name: hosting(viewer, day, known_at)^
-- What confirmations need: the hosted equipment that the viewer may see, and the offers of its
-- host and of all its holders.
WITH hosted AS (
    SELECT * FROM registry.shared_hostings(:day, :known_at)
), seen AS (
    SELECT * FROM hosted
    WHERE :viewer::text IS NULL OR ledger.may_see(:viewer, owner, :day) OR ledger.may_see(:viewer, host, :day)
), parties AS (
    SELECT owner AS party FROM hosted WHERE equipment IN (SELECT equipment FROM seen)
    UNION SELECT host FROM seen
)
SELECT ARRAY(SELECT equipment || ' ' || owner FROM seen ORDER BY 1) AS shown,
       registry.shared_as_json(:day, :known_at,
                               ARRAY(SELECT equipment FROM seen UNION ALL TABLE parties)) AS registry,
       ARRAY(SELECT submission_id FROM ledger.latest(:day, NULL)
             WHERE version IS NOT NULL AND operator IN (TABLE parties)) AS ids;

-- name: suspects(viewer, day, known_at, profile_id, standing)
-- Offers in force, and these standing ones, that were judged under another profile, or that name
-- something which has changed since they came, or since the day for which they were judged.
WITH offers AS MATERIALIZED (
    SELECT * FROM (
        SELECT operator, direction, submission_id, version, received_at, :day::date AS judged_for
        FROM ledger.latest(:day, NULL) WHERE version IS NOT NULL
        UNION ALL SELECT operator, direction, id, NULL, received_at, day
        FROM intake.shared_submissions WHERE id = ANY(:standing)) AS both_kinds
    WHERE ledger.may_see(:viewer, operator, :day)
), changes AS MATERIALIZED (
    SELECT subject, max(recorded_at) AS at, max(from_day) AS from_day FROM registry.shared_changes
    WHERE from_day <= :day AND recorded_at <= :known_at
      AND (recorded_at > (SELECT min(received_at) FROM offers)
           OR from_day > (SELECT min(judged_for) FROM offers))
    GROUP BY subject
), named AS (
    SELECT submission_id, max(at) AS changed_at, max(from_day) AS changed_from
    FROM offers, LATERAL (
        SELECT operator AS subject
        UNION ALL SELECT string_to_table(equipment, ' ') FROM validator.shared_readings
        WHERE id = submission_id
        UNION ALL SELECT subject FROM changes
        WHERE NOT EXISTS (SELECT FROM validator.shared_readings WHERE id = submission_id)) AS codes
    JOIN changes USING (subject)
    WHERE (at > received_at OR from_day > judged_for) AND EXISTS (TABLE changes)
    GROUP BY submission_id
)
SELECT operator, direction, submission_id, version, changed_at, changed_from
FROM offers LEFT JOIN named USING (submission_id)
WHERE changed_at IS NOT NULL
   OR (SELECT profile_id FROM intake.shared_submissions WHERE id = submission_id)
      IS DISTINCT FROM :profile_id
ORDER BY operator COLLATE "C", direction;

-- name: to_judge_again(id, day, known_at)^
SELECT coalesce((SELECT offer FROM ledger.offers WHERE id = :id), r.offer) AS offer, r.report,
       CASE WHEN r.id IS NULL THEN registry.shared_as_json(:day, :known_at)
            ELSE registry.shared_as_json(:day, :known_at, s.operator || string_to_array(equipment, ' '))
       END AS registry,
       ARRAY(SELECT code FROM registry.shared_participants
             WHERE code = ANY(coalesce(v.counterparties, string_to_array(r.counterparties, ' '))))
       AS participants
FROM intake.shared_submissions s LEFT JOIN validator.shared_readings r USING (id)
LEFT JOIN ledger.revisions v ON v.submission_id = s.id
WHERE s.id = :id;

-- name: own_registry(codes, day, known_at)$
SELECT registry.shared_as_json(:day, :known_at, :codes::text[] || ARRAY(
    SELECT equipment FROM registry.shared_holdings(:day, :known_at) WHERE participant = ANY(:codes)));

-- name: unregistered(codes)$
SELECT min(code) FROM unnest(:codes::text[]) AS code
WHERE code NOT IN (SELECT code FROM registry.shared_participants);
