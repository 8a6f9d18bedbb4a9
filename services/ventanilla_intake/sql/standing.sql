-- name: add(id, first_day, last_day, days, replaces)!
INSERT INTO intake.standing_offers VALUES (:id, :first_day, :last_day, :days, :replaces);

-- name: end(id)$
INSERT INTO intake.standing_ends (id) VALUES (:id) ON CONFLICT DO NOTHING RETURNING true;

-- name: listed(viewer, id, operator, only_live, first_open, after, limit)
-- A participant sees those that it lodged and those that are for it. One ends where another replaces it.
SELECT * FROM (
    SELECT o.id, o.first_day, o.days, o.replaces, s.number, s.sender, s.operator, s.direction, s.received_at,
           CASE WHEN replaced_from > o.first_day THEN least(o.last_day, replaced_from - 1)
                ELSE o.last_day END AS last_day,
           CASE WHEN v.accepted IS false THEN 'rejected'
                WHEN EXISTS (SELECT FROM intake.standing_ends WHERE id = o.id) THEN 'ended'
                WHEN replaced_from <= greatest(o.first_day, :first_open) THEN 'replaced'
                WHEN o.last_day < :first_open THEN 'over'
                WHEN v.accepted IS NULL THEN 'pending'
                WHEN intake.shared_may_stand(s.sender, s.operator, greatest(o.first_day, :first_open)) THEN 'accepted'
                ELSE 'lapsed' END AS status
    FROM intake.standing_offers o JOIN intake.submissions s USING (id)
    LEFT JOIN ledger.shared_outcomes v USING (id),
    LATERAL (SELECT min(first_day) AS replaced_from
             FROM intake.standing_offers r JOIN ledger.shared_outcomes USING (id)
             WHERE r.replaces = o.id AND accepted) AS replacement
    WHERE (:viewer::text IS NULL OR :viewer IN (s.sender, s.operator))
      AND (:id::uuid IS NULL OR o.id = :id) AND (:operator::text IS NULL OR s.operator = :operator)
      AND s.number > coalesce((SELECT number FROM intake.submissions WHERE id = :after), 0)) AS found
WHERE NOT :only_live OR status IN ('accepted', 'pending', 'lapsed')
ORDER BY number
LIMIT :limit;

-- name: days_to_look_at(first, last)
-- Days with no seal that some standing offer spans: those between two dates, and any that closed.
SELECT day FROM (SELECT :first::date + n AS day FROM generate_series(0, :last::date - :first::date) AS n
                 UNION SELECT day FROM intake.cutoffs) AS days
WHERE EXISTS (TABLE intake.standing_offers)
  AND NOT (SELECT is_sealed FROM ledger.shared_day_state(day))
  AND EXISTS (SELECT FROM intake.standing_offers WHERE day BETWEEN first_day AND last_day)
ORDER BY day;
