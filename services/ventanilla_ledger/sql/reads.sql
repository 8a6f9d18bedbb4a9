-- name: plan_for_the_values#
SET LOCAL plan_cache_mode = force_custom_plan;

-- name: principals(viewer)$
-- Asked apart, so that the next query is planned for them and does not ask again at every row.
SELECT registry.shared_principals(:viewer);

-- name: submissions(viewer, principals, accepted_only, day, operator, verdict, after, limit, most_findings)
-- Here and below, `viewer` is a participant's code, or null for someone who sees everything.
-- Each filter is written so that an index can serve it, once those that are null have dropped out.
WITH wanted AS NOT MATERIALIZED (
    SELECT id, number, receipt FROM intake.shared_submissions s
    WHERE (:viewer::text IS NULL OR sender = :viewer OR operator = ANY(:principals::text[]))
      AND ledger.may_see(:viewer, s)
      AND (:day::date IS NULL OR day = :day)
      AND (:operator::text IS NULL OR operator = :operator
           OR NOT is_authorised AND sender = :operator)
      AND action IN ('file', 'withdraw') AND number > :after
), page AS (
    (SELECT * FROM wanted WHERE :verdict::text IS NULL AND NOT :accepted_only
     ORDER BY number LIMIT :limit)
    UNION ALL
    (SELECT wanted.* FROM wanted JOIN ledger.verdicts ON submission_id = id
     WHERE (:verdict::text IS NOT NULL OR :accepted_only) AND (accepted OR NOT :accepted_only)
       AND CASE coalesce(:verdict, 'accepted') WHEN 'accepted' THEN accepted
                                               WHEN 'rejected' THEN NOT accepted ELSE false END
     ORDER BY number LIMIT :limit)
    UNION ALL
    (SELECT wanted.* FROM wanted JOIN ledger.shared_undecided USING (id, number)
     WHERE :verdict = 'pending' AND NOT :accepted_only
     ORDER BY number LIMIT :limit)
), answers AS (
    SELECT number, receipt, v.*
    FROM page
    LEFT JOIN LATERAL (SELECT * FROM ledger.answers WHERE id = page.id LIMIT 1) v ON true
), counted AS (
    SELECT *, count(*) OVER () AS found,
           sum(findings) OVER (
               ORDER BY number ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) AS earlier
    FROM answers
)
-- One row more than is shown, as with the limit.
SELECT * FROM counted WHERE coalesce(earlier, 0) < :most_findings ORDER BY number;

-- name: visible_submission(viewer, accepted_only, id)^
SELECT s.number, s.receipt, v.*
FROM intake.shared_submissions s LEFT JOIN ledger.answers v USING (id)
WHERE s.id = :id AND ledger.may_see(:viewer, s) 
  AND (NOT :accepted_only OR v.accepted AND s.action IN ('file', 'withdraw')
       OR EXISTS (SELECT FROM ledger.amendments WHERE submission_id = s.id AND number IS NOT NULL));

-- name: revision_of(id)^
SELECT submission_id, revision, version, received_at, sha256 FROM ledger.revisions
WHERE submission_id = :id AND version IS NOT NULL;

-- name: offers(ids)
SELECT (SELECT offer FROM ledger.offers WHERE id = wanted.id) FROM unnest(:ids::uuid[]) AS wanted (id);

-- name: in_force(viewer, day, as_of, operator, after, limit)
SELECT day, operator, direction, submission_id, revision, version, received_at, sha256
FROM ledger.latest(:day, :as_of)
WHERE version IS NOT NULL
  AND ledger.may_see(:viewer, operator, day)
  AND (:operator::text IS NULL OR operator = :operator)
  AND operator || ' ' || direction > :after COLLATE "C"
ORDER BY operator || ' ' || direction COLLATE "C"
LIMIT :limit;

-- name: days_in_force(operator, from_day)$
SELECT ARRAY(SELECT DISTINCT day
             FROM (SELECT DISTINCT ON (day, direction) day, version FROM ledger.revisions
                   WHERE operator = :operator AND day >= :from_day
                   ORDER BY day, direction, revision DESC) AS latest
             WHERE version IS NOT NULL ORDER BY day);

-- name: with_contracts(viewer, day, as_of, stands)
-- The viewer's own offers, and those of whoever declares a contract with one of them. If such a
-- contract stands by itself, the viewer need not have filed.
WITH offers AS (SELECT operator, direction, submission_id, counterparties
                FROM ledger.latest(:day, :as_of) WHERE version IS NOT NULL),
     own AS (SELECT operator, direction FROM offers WHERE ledger.may_see(:viewer, operator, :day)
             UNION
             SELECT code, direction
             FROM unnest(registry.shared_principals(:viewer)) AS code,
                  unnest(ARRAY['injection', 'withdrawal']) AS direction
             WHERE :stands AND :viewer IS NOT NULL AND ledger.may_see(:viewer, code, :day))
SELECT operator, direction, own.operator IS NOT NULL AS is_own,
       CASE WHEN coalesce(o.counterparties, '{}') = '{}' THEN ''
            ELSE (SELECT contracts FROM ledger.offers WHERE id = o.submission_id) END AS contracts
FROM offers o FULL JOIN own USING (operator, direction)
WHERE own.operator IS NOT NULL
   OR EXISTS (SELECT FROM own side
              WHERE side.direction <> o.direction AND side.operator = ANY(o.counterparties));

-- name: last_change(viewer, day)^
-- Changes whenever anything does that the viewer's contracts, confirmations or schedule rest on.
WITH own AS (SELECT unnest(registry.shared_principals(:viewer)) AS code),
     hostings AS (SELECT * FROM registry.shared_hostings(:day, now()) WHERE :viewer::text IS NOT NULL)
SELECT count(*) AS revisions,
       (SELECT max(recorded_at) FROM registry.shared_changes)::text AS registry,
       (SELECT max(id) FROM registry.shared_profiles) AS profile,
       (SELECT count(*) FROM ledger.amendments WHERE day = :day AND number IS NOT NULL) AS amendments
FROM ledger.revisions
WHERE day = :day AND (:viewer IS NULL OR operator IN (
    TABLE own
    UNION SELECT operator FROM ledger.revisions WHERE day = :day AND counterparties && ARRAY(TABLE own)
    UNION SELECT host FROM hostings WHERE owner IN (TABLE own)
    UNION SELECT owner FROM hostings WHERE host IN (TABLE own)));

-- name: history(viewer, day, operator, direction, after, limit)
SELECT revision, version, submission_id, received_at, sha256 FROM ledger.revisions
WHERE day = :day AND operator = :operator AND direction = :direction AND revision > :after::bigint
  AND ledger.may_see(:viewer, operator, day)
ORDER BY revision
LIMIT :limit;

-- name: latest_revisions(viewer, day, operator, direction, before, limit)
SELECT revision, version, submission_id, received_at, sha256 FROM ledger.revisions
WHERE day = :day AND operator = :operator AND direction = :direction
  AND revision < coalesce(:before::bigint, 2147483647) AND ledger.may_see(:viewer, operator, day)
ORDER BY revision DESC
LIMIT :limit;

-- name: version(viewer, day, operator, direction, version)^
-- The last one, if none is named.
SELECT revision, version, submission_id, received_at, sha256 FROM ledger.revisions
WHERE day = :day AND operator = :operator AND direction = :direction
  AND version = coalesce(:version, version) AND ledger.may_see(:viewer, operator, day)
ORDER BY revision DESC
LIMIT 1;

-- name: day_state(day)^
SELECT * FROM ledger.shared_day_state(:day);

-- name: barred(day, known_at)$
SELECT ARRAY(SELECT subject FROM registry.shared_facts(:day, :known_at)
             WHERE fact = 'standing' AND value <> 'active');

-- name: participants(viewer, day, known_at)
WITH facts AS (
    SELECT subject AS code, min(value) FILTER (WHERE fact = 'standing') AS standing,
           min(value) FILTER (WHERE fact = 'expects') AS expects
    FROM registry.shared_facts(:day, :known_at) WHERE fact IN ('standing', 'expects') GROUP BY subject)
SELECT code, display_name, credentials_end_at, standing, expects,
       code IN (TABLE registry.shared_revoked) AS is_revoked,
       ledger.may_see(:viewer, code, :day) AS is_own
FROM registry.shared_participants LEFT JOIN facts USING (code)
ORDER BY code;

-- name: last_submissions(day)
SELECT s.id, s.operator, s.direction, s.action, s.received_at, v.accepted,
       jsonb_path_query_first(v.report, '$.findings[*] ? (@.severity == "error")') AS first_error,
       r.submission_id AS in_force_id, r.version AS in_force_version,
       (SELECT only_confirms FROM validator.shared_readings WHERE id = r.submission_id)
FROM (SELECT DISTINCT ON (operator, direction) id, operator, direction, action, received_at
      FROM intake.shared_submissions
      WHERE day = :day AND is_authorised AND action IN ('file', 'withdraw')
      ORDER BY operator, direction, number DESC) AS s
LEFT JOIN ledger.verdicts v ON v.submission_id = s.id
LEFT JOIN ledger.latest(:day, NULL) r USING (operator, direction)
ORDER BY operator, direction;

-- name: last_strays(day, since, until)
-- Rejected files that belong to no key: the header is unreadable, or names another operator.
SELECT DISTINCT ON (sender) id, sender, received_at,
       jsonb_path_query_first(report, '$.findings[*] ? (@.severity == "error")') AS first_error
FROM intake.shared_submissions JOIN ledger.verdicts ON submission_id = id
WHERE NOT is_authorised AND action IN ('file', 'withdraw')
  AND (day = :day OR day IS NULL AND received_at BETWEEN :since AND :until)
ORDER BY sender, number DESC;

-- name: last_refusals(since, until)
-- Of senders that have had no receipt since.
SELECT DISTINCT ON (sender) * FROM intake.shared_refusals r
WHERE last_at BETWEEN :since AND :until
  AND last_at > coalesce((SELECT received_at FROM intake.shared_submissions WHERE sender = r.sender
                          ORDER BY number DESC LIMIT 1), '-infinity')
ORDER BY sender, last_at DESC;

-- name: arrivals(viewer, accepted_only, day, operator, before, limit)
SELECT id, action, sender, s.received_at, s.operator, s.direction, v.accepted, r.version, s.standing_id
FROM (SELECT * FROM intake.shared_submissions s
      WHERE day = :day AND action IN ('file', 'withdraw') AND ledger.may_see(:viewer, s)
        AND (:operator::text IS NULL OR :operator IN (operator, sender))
        AND (:before::bigint IS NULL OR number < :before)) AS s
LEFT JOIN ledger.verdicts v ON v.submission_id = id
LEFT JOIN ledger.revisions r ON r.submission_id = id
WHERE NOT :accepted_only OR v.accepted
ORDER BY s.number DESC
LIMIT :limit;

-- name: answer(id)^
SELECT *, (SELECT sha256 FROM intake.shared_submissions WHERE id = :id) FROM ledger.answers WHERE id = :id;

-- name: sight(reader, operator, days)
SELECT day, is_sealed, is_published, clock_timestamp() AS now,
       registry.shared_acts_for(:reader, :operator, day)
       OR EXISTS (SELECT FROM registry.shared_credentials
                  WHERE name = :reader AND role IN ('operator', 'auditor', 'dispatch')) AS sees_sealed
FROM unnest(:days::date[]) AS day, ledger.shared_day_state(day);

-- name: offers_by_day(from_day)
SELECT day, count(*) AS offers
FROM (SELECT DISTINCT ON (day, operator, direction) day, version FROM ledger.revisions
      WHERE day >= :from_day ORDER BY day, operator, direction, revision DESC) AS latest
WHERE version IS NOT NULL GROUP BY day ORDER BY day;

-- name: registry_mark()^
SELECT count(*), (SELECT max(id) FROM registry.shared_profiles) FROM registry.shared_changes;

-- name: last_visible(viewer, day, today)
-- For a participant and each of its principals on a day: the offers of the last earlier day, within
-- two weeks, that has any which it may see.
SELECT * FROM (
    SELECT *, rank() OVER (PARTITION BY operator ORDER BY day DESC) FROM (
        SELECT DISTINCT ON (operator, day, direction) day, operator, direction, submission_id, version
        FROM ledger.revisions
        WHERE operator = ANY(registry.shared_principals(:viewer)) AND day BETWEEN :day::date - 14 AND :day - 1
        ORDER BY operator, day, direction, revision DESC) AS latest
    WHERE version IS NOT NULL AND ledger.may_see(:viewer, operator, :day)
      AND (ledger.may_see(:viewer, operator, day) OR day IN (SELECT day FROM ledger.publications)
           OR day IN (SELECT day FROM ledger.seals) AND day < :today)) AS ranked
WHERE rank = 1 ORDER BY operator, direction;

-- name: for_evidence(viewer, accepted_only, day, operators)
-- A day's submissions that the viewer may see, and the standing offers that they came from.
WITH of_day AS (
    SELECT s.* FROM intake.shared_submissions s
    WHERE day = :day AND action <> 'standing' AND (:operators::text[] IS NULL OR operator = ANY(:operators)))
SELECT id, action, sender, operator, direction, received_at, counts_for_day, profile_id
FROM intake.shared_submissions s
WHERE id IN (SELECT id FROM of_day UNION SELECT standing_id FROM of_day) AND ledger.may_see(:viewer, s)
  AND (NOT :accepted_only OR id IN (SELECT submission_id FROM ledger.revisions WHERE day = :day
                                    UNION SELECT submission_id FROM ledger.amendments
                                    WHERE day = :day AND number IS NOT NULL))
ORDER BY number;

-- name: day_events(day)^
SELECT ARRAY(SELECT until FROM intake.shared_extensions WHERE day = :day ORDER BY until) AS extensions,
       (SELECT published_at FROM ledger.publications WHERE day = :day);
