-- name: lock(shared, alone)!
-- A frozen replica loses its locks in 5 s, well before anyone who waits for them gives up.
-- A name that is null takes no lock.
SELECT set_config('idle_in_transaction_session_timeout', '5s', true),
       set_config('lock_timeout', '15s', true),
       pg_advisory_xact_lock_shared(hashtextextended(:shared, 0)),
       pg_advisory_xact_lock(hashtextextended(:alone, 0));

-- name: is_participant(code)$
SELECT EXISTS (SELECT FROM registry.shared_participants WHERE code = :code);

-- name: receipt_for_idempotency_key(sender, key)$
SELECT receipt
FROM intake.idempotency_keys k JOIN intake.submissions s ON s.id = k.submission_id
WHERE k.sender = :sender AND k.key = :key;

-- name: remember_idempotency_key(sender, key, submission_id)!
INSERT INTO intake.idempotency_keys VALUES (:sender, :key, :submission_id);

-- name: receipt_if_resent(day, operator, direction, sender, action, sha256)$
-- Only the key's latest submission can be resent, and only while it is pending or stands.
SELECT receipt
FROM (SELECT * FROM intake.submissions
      WHERE day = :day AND operator = :operator AND direction = :direction AND is_authorised
        AND action <> 'standing' AND (action = 'amend') = (:action = 'amend')
      ORDER BY number DESC LIMIT 1) AS latest
WHERE sender = :sender AND action = :action AND sha256 = :sha256 AND standing_id IS NULL
  AND NOT EXISTS (SELECT FROM ledger.shared_decided_amendments WHERE id = latest.id AND NOT is_approved)
  AND NOT EXISTS (SELECT FROM ledger.shared_outcomes o WHERE o.id = latest.id AND NOT accepted);

-- name: add(id, action, sender, received_at, day, operator, direction, gate, is_authorised, profile_id, credentials_expire_at, receipt, sha256, content, unpacked_bytes, meant_for, standing_id)!
INSERT INTO intake.submissions (
    id, action, sender, received_at, day, operator, direction, gate, is_authorised,
    profile_id, credentials_expire_at, receipt, sha256, content, unpacked_bytes, meant_for, standing_id
) VALUES (
    :id, :action, :sender, :received_at, :day, :operator, :direction, :gate, :is_authorised,
    :profile_id, :credentials_expire_at, :receipt, :sha256, :content, :unpacked_bytes, :meant_for, :standing_id
);

-- name: files(ids, most)
SELECT id, content FROM intake.shared_files WHERE id = ANY(:ids) AND octet_length(content) <= :most;

-- name: undecided_bytes(sender, least)$
SELECT sum(greatest(unpacked_bytes, :least)) FROM intake.submissions s
WHERE sender = :sender AND number > (SELECT coalesce(max(number), 0) FROM intake.horizon)
  AND (SELECT true FROM ledger.shared_outcomes WHERE id = s.id) IS NULL
  AND id::text NOT IN (SELECT subject FROM platform.shared_held_events WHERE is_parked);

-- name: lost(age, limit)
-- Undecided for that long, with no event on its way or parked, and not behind one that has.
WITH undecided AS (
    SELECT id, u.number, age,
           bool_or(id::text IN (SELECT subject FROM platform.shared_held_events)) OVER (
               PARTITION BY day, operator, direction, CASE WHEN NOT is_authorised THEN id END
               ORDER BY u.number) AS is_held
    FROM ledger.shared_undecided u JOIN intake.submissions USING (id))
SELECT id FROM undecided WHERE age >= :age AND NOT is_held ORDER BY number LIMIT :limit;

-- name: advance_horizon(margin)!
INSERT INTO intake.horizon AS h (number)
SELECT least(settled.number, (SELECT min(number) - 1 FROM ledger.shared_undecided))
FROM (SELECT number FROM intake.submissions WHERE received_at < now() - :margin::interval
      ORDER BY received_at DESC LIMIT 1) AS settled
ON CONFLICT (is_only) DO UPDATE SET number = excluded.number WHERE excluded.number > h.number;

-- name: receipt(id)$
SELECT receipt FROM intake.submissions WHERE id = :id;

-- name: backlog()^
SELECT count(*), max(age) AS age FROM ledger.shared_undecided;
