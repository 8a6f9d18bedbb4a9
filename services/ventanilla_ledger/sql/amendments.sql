-- name: listed(viewer, only_approved, is_published, day, id, after, limit)
SELECT s.id, s.number AS place, s.day, s.operator, s.direction, s.sender, s.received_at, s.sha256,
       s.receipt::json ->> 'reason' AS reason, a.actor, a.reason AS decision_reason, a.document,
       CASE WHEN a.number IS NOT NULL THEN 'approved' WHEN a.actor IS NOT NULL THEN 'refused'
            WHEN v.accepted THEN 'awaiting' WHEN NOT v.accepted THEN 'rejected' ELSE 'pending' END AS status
FROM intake.shared_submissions s
LEFT JOIN ledger.verdicts v ON v.submission_id = s.id
LEFT JOIN ledger.amendments a ON a.submission_id = s.id
WHERE s.action = 'amend' AND s.is_authorised AND (s.day = :day OR s.id = :id)
  AND (ledger.may_see(:viewer, s) AND NOT :only_approved
       OR a.number IS NOT NULL AND (:only_approved OR :is_published))
  AND s.number > coalesce((SELECT number FROM intake.shared_submissions WHERE id = :after), 0)
ORDER BY s.number
LIMIT :limit;

-- name: approved(day)
SELECT submission_id, a.number, document, s.number AS place, operator, direction
FROM ledger.amendments a JOIN intake.shared_submissions s ON s.id = submission_id
WHERE a.day = :day AND a.number IS NOT NULL
ORDER BY a.number;

-- name: decide(id, day, number, document, actor, reason)$
INSERT INTO ledger.amendments VALUES (:id, :day, :number, :document, :actor, :reason)
ON CONFLICT DO NOTHING RETURNING true;

-- name: parts_of(day, number, most)
-- None, if together they would be too large for an event.
SELECT part FROM (SELECT part, operator, direction, sum(octet_length(part) + 8) OVER () AS size
                  FROM ledger.schedules WHERE day = :day AND amendment = :number) AS parts
WHERE size <= :most ORDER BY operator COLLATE "C", direction;

-- name: changes_any_part(day, number)$
SELECT EXISTS (SELECT FROM ledger.schedules WHERE day = :day AND amendment = :number);
