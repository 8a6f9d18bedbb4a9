-- name: gate(day)^
-- Should the clock step back, nothing is stamped before a cut-off that is already recorded.
SELECT greatest(clock_timestamp(), cutoff) AS now, extended_to, cutoff
FROM intake.shared_gate(:day);

-- name: submission(id)^
SELECT * FROM intake.shared_arrivals WHERE id = :id;

-- name: content(id)$
SELECT content FROM intake.shared_files WHERE id = :id;

-- name: standing_due(day, kind, gate, only)
-- For each key with no accepted file or withdrawal, the last standing offer that was lodged for the
-- day, unless it has been filed. It is not ready while a verdict that bears on it is still to come.
WITH lodged AS (
    SELECT o.*, s.number, s.sender, s.operator, s.direction, s.profile_id,
           (SELECT accepted FROM ledger.shared_outcomes WHERE id = o.id) AS accepted,
           ARRAY(SELECT (SELECT accepted FROM ledger.shared_outcomes WHERE id = r.id)
                 FROM intake.standing_offers r JOIN intake.submissions t USING (id)
                 WHERE r.replaces = o.id AND r.first_day <= :day AND t.received_at < :gate) AS replacements
    FROM intake.standing_offers o JOIN intake.submissions s USING (id)
    WHERE :day BETWEEN o.first_day AND o.last_day AND :kind = ANY(o.days) AND s.received_at < :gate
      AND s.operator = coalesce(:only, s.operator)
      AND NOT EXISTS (SELECT FROM intake.standing_ends WHERE id = o.id AND ended_at < :gate)
      AND intake.shared_may_stand(s.sender, s.operator, :day)
), last AS (
    SELECT DISTINCT ON (operator, direction) * FROM lodged
    WHERE accepted IS NOT false AND (true = ANY(replacements)) IS NOT true
    ORDER BY operator, direction, number DESC
)
SELECT id, sender, operator, direction, profile_id,
       coalesce(accepted AND false = ALL(replacements) AND false = ALL(filed), false) AS is_ready
FROM last, LATERAL (
    SELECT ARRAY(SELECT (SELECT accepted FROM ledger.shared_outcomes WHERE id = s.id)
                 FROM intake.shared_submissions s
                 WHERE (s.day, s.operator, s.direction) = (:day, last.operator, last.direction)
                   AND counts_for_day) AS filed) AS earlier
WHERE (true = ANY(filed)) IS NOT true
  AND NOT EXISTS (SELECT FROM intake.submissions WHERE standing_id = last.id AND day = :day);
