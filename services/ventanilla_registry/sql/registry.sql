-- name: lock_installation()!
SELECT pg_advisory_xact_lock(hashtextextended('installation', 0));

-- name: add_account(name, role, display_name, company)$
INSERT INTO registry.accounts (name, role, display_name, company)
VALUES (:name, :role, :display_name, :company)
ON CONFLICT DO NOTHING
RETURNING true;

-- name: account(name)^
SELECT name, role FROM registry.accounts WHERE upper(name) = upper(:name) FOR NO KEY UPDATE;

-- name: rename(name, display_name)$
UPDATE registry.accounts SET display_name = :display_name
WHERE name = :name AND display_name IS DISTINCT FROM :display_name
RETURNING true;

-- name: set_email(name, email)!
UPDATE registry.accounts SET email = :email WHERE name = :name;

-- name: accounts(after, only, limit, day)
SELECT name, role, display_name, company, email,
       (SELECT max(least(expires_at, revoked_at)) FROM registry.credentials
        WHERE account = name) AS credentials_end_at,
       name IN (TABLE registry.shared_revoked) AS is_revoked,
       ARRAY(SELECT equipment FROM registry.shared_equipment(:day, now())
             WHERE participant = name ORDER BY equipment) AS equipment
FROM registry.accounts
WHERE name > :after AND name = coalesce(:only, name)
ORDER BY name
LIMIT :limit;

-- name: is_revoked(name)$
SELECT true FROM registry.shared_revoked WHERE name = :name;

-- name: add_credential(account, token_sha256, certificate_sha256, expires_at)!
INSERT INTO registry.credentials (account, token_sha256, certificate_sha256, expires_at)
VALUES (:account, :token_sha256, :certificate_sha256, :expires_at);

-- name: revoke(account, grace)!
UPDATE registry.credentials SET revoked_at = least(revoked_at, clock_timestamp() + :grace)
WHERE account = :account;

-- name: change_equipment(participant, equipment, is_registered, from_day)!
INSERT INTO registry.equipment_changes (participant, equipment, is_registered, from_day)
SELECT :participant, unnest(:equipment::text[]), :is_registered, :from_day;

-- name: equipment_of(participant, day)$
SELECT ARRAY(SELECT equipment FROM registry.shared_equipment(:day, clock_timestamp())
             WHERE participant = :participant ORDER BY equipment);

-- name: other_holders(participant, equipment, from_day)
-- Who holds what can differ only on the first day and on the days of later changes.
WITH days AS (SELECT DISTINCT greatest(from_day, :from_day) AS day
              FROM registry.equipment_changes WHERE equipment = ANY(:equipment)),
     held AS (SELECT day, participant, equipment
              FROM days, registry.shared_equipment(day, clock_timestamp())
              WHERE equipment = ANY(:equipment))
SELECT equipment, array_agg(DISTINCT other.participant) AS participants
FROM held own JOIN held other USING (day, equipment)
WHERE own.participant = :participant AND other.participant <> :participant
GROUP BY equipment
ORDER BY equipment;

-- name: ever_registered(participant)$
SELECT ARRAY(SELECT equipment FROM registry.equipment_changes WHERE participant = :participant);

-- name: delegate(agent, principal, first_day, last_day)!
INSERT INTO registry.delegations (agent, principal, first_day, last_day)
VALUES (:agent, :principal, :first_day, :last_day);

-- name: end_delegations(agent, principal)$
UPDATE registry.delegations SET ended_at = clock_timestamp()
WHERE agent = :agent AND principal = :principal AND ended_at IS NULL
RETURNING true;

-- name: delegations(agents)
SELECT agent, principal, first_day, last_day FROM registry.delegations
WHERE agent = ANY(:agents) AND ended_at IS NULL
ORDER BY principal, first_day;

-- name: add_profile(source)!
INSERT INTO registry.profiles (source) VALUES (:source);

-- name: profile_source()$
SELECT source FROM registry.profiles ORDER BY id DESC LIMIT 1;

-- name: add_signing_key(key_id, public_pem)!
INSERT INTO registry.signing_keys (key_id, public_pem) VALUES (:key_id, :public_pem);

-- name: signing_key_id()$
SELECT key_id FROM registry.signing_keys ORDER BY created_at DESC LIMIT 1;

-- name: audit_log(after, before, is_newest_first, subject, day, since, until, either, only, limit)
-- An act is about a delivery day if it names it, or begins on it. With `either`, one is found that
-- is about the day or was done between the two instants. `only` keeps those acts, and what was done
-- to the accounts of filers and regulators.
SELECT id, at, actor, action, subject, reason, details
FROM registry.audit_log, LATERAL (
    SELECT :day::text IN (split_part(subject, '/', 1), details ->> 'day', details ->> 'from_day')
           OR :day BETWEEN details ->> 'first_day' AND details ->> 'last_day' AS is_about_day,
           at >= :since AND at < :until AS is_on_date) AS found
WHERE id > :after AND id < :before
  AND (:subject::text IS NULL OR upper(:subject) IN (upper(subject), upper(actor)))
  AND (:only::text[] IS NULL OR action = ANY(:only)
       OR subject IN (SELECT name FROM registry.accounts WHERE role IN ('filer', 'regulator')))
  AND CASE WHEN :either THEN is_about_day OR is_on_date
           ELSE (:day IS NULL OR is_about_day) AND (:since::timestamptz IS NULL OR is_on_date) END
ORDER BY CASE WHEN :is_newest_first THEN -id ELSE id END
LIMIT :limit;

-- name: soonest_expiry()$
-- An account that was renewed counts by its newest credentials, and a revoked one not at all.
SELECT min(last) FROM (SELECT max(expires_at) AS last FROM registry.credentials
                       WHERE revoked_at IS NULL GROUP BY account) AS accounts;
