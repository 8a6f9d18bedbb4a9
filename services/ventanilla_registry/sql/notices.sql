-- name: has_unnumbered(account)$
SELECT EXISTS (SELECT FROM registry.notices WHERE account = :account AND number IS NULL);

-- name: lock(account)!
SELECT pg_advisory_xact_lock(hashtextextended('notices/' || :account, 0));

-- name: number(account)!
UPDATE registry.notices SET number = new.number
FROM (SELECT id, row_number() OVER (ORDER BY id)
                 + (SELECT coalesce(max(number), 0) FROM registry.notices WHERE account = :account) AS number
      FROM registry.notices WHERE account = :account AND number IS NULL) AS new
WHERE notices.id = new.id;

-- name: after(account, after, limit)
SELECT * FROM registry.notices WHERE account = :account AND number > :after ORDER BY number LIMIT :limit;

-- name: before(account, before, limit)
SELECT * FROM registry.notices WHERE account = :account AND number < :before
ORDER BY number DESC LIMIT :limit;

-- name: ending(within)
-- Credentials that will end soon, of which their account has not been told.
SELECT * FROM (SELECT id, account, least(expires_at, revoked_at) AS end_at FROM registry.credentials) AS c
WHERE end_at BETWEEN clock_timestamp() AND clock_timestamp() + :within::interval
  AND NOT EXISTS (SELECT FROM registry.notices
                  WHERE account = c.account AND once = 'credentials-ending ' || c.id);

-- name: claim_mail(give_up_after, limit)
-- Each is tried again later, the longer it has waited, unless it is marked as sent.
UPDATE registry.notices n
SET mail_after = CASE WHEN at > now() - :give_up_after::interval
                      THEN now() + greatest(now() - at, '1 minute') END
FROM (SELECT id FROM registry.notices WHERE mail_after <= now()
      ORDER BY id LIMIT :limit FOR UPDATE SKIP LOCKED) AS due
WHERE n.id = due.id
RETURNING n.id, kind, day, es, en, at, at > now() - :give_up_after::interval AS is_fresh,
          (SELECT email FROM registry.accounts WHERE name = account);

-- name: mailed(ids)!
UPDATE registry.notices SET mail_after = NULL WHERE id = ANY(:ids);
