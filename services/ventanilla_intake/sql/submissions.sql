-- name: limit_waits#
-- A frozen replica loses its locks in 5 s, well before anyone who waits for them gives up.
SET LOCAL idle_in_transaction_session_timeout = '5s';
SET LOCAL statement_timeout = '20s';
SET LOCAL lock_timeout = '15s';

-- name: share_lock(name)!
SELECT pg_advisory_xact_lock_shared(hashtextextended(:name, 0));

-- name: lock(name)!
SELECT pg_advisory_xact_lock(hashtextextended(:name, 0));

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
      ORDER BY number DESC LIMIT 1) AS latest
WHERE sender = :sender AND action = :action AND sha256 = :sha256
  AND NOT EXISTS (SELECT FROM ledger.shared_outcomes o WHERE o.id = latest.id AND NOT accepted);

-- name: add(id, action, sender, received_at, day, operator, direction, gate, is_authorised, profile_id, credentials_expire_at, receipt, sha256, content)!
INSERT INTO intake.submissions (
    id, action, sender, received_at, day, operator, direction, gate, is_authorised,
    profile_id, credentials_expire_at, receipt, sha256, content
) VALUES (
    :id, :action, :sender, :received_at, :day, :operator, :direction, :gate, :is_authorised,
    :profile_id, :credentials_expire_at, :receipt, :sha256, :content
);

-- name: undecided()
SELECT id, age,
       EXISTS (SELECT FROM platform.shared_held_events WHERE subject = s.id::text)
       OR EXISTS (SELECT FROM ledger.shared_waiting w WHERE w.id = s.id) AS is_held
FROM ledger.shared_undecided s
ORDER BY number;

-- name: advance_horizon(margin)!
INSERT INTO intake.horizon AS h (number)
SELECT least(settled.number, (SELECT min(number) - 1 FROM ledger.shared_undecided))
FROM (SELECT number FROM intake.submissions WHERE received_at < now() - :margin::interval
      ORDER BY received_at DESC LIMIT 1) AS settled
ON CONFLICT (is_only) DO UPDATE SET number = excluded.number WHERE excluded.number > h.number;

-- name: stored(id)^
SELECT receipt, content, profile_id, is_authorised FROM intake.submissions WHERE id = :id;

-- name: backlog()^
SELECT count(*), max(age) AS age FROM ledger.shared_undecided;
