-- name: password(name)^
SELECT argon2,
       (SELECT id FROM registry.credentials c WHERE c.account = p.account
        ORDER BY least(expires_at, revoked_at) DESC LIMIT 1) AS credential_id
FROM registry.passwords p
WHERE upper(account) = upper(:name);

-- name: set_password(account, argon2)!
INSERT INTO registry.passwords (account, argon2) VALUES (:account, :argon2)
ON CONFLICT (account) DO UPDATE SET argon2 = excluded.argon2;

-- name: remove_password(account)!
DELETE FROM registry.passwords WHERE account = :account;

-- name: add_attempt(name_sha256, address, window)$
WITH forgotten AS (DELETE FROM registry.sign_in_attempts WHERE at < now() - :window::interval)
INSERT INTO registry.sign_in_attempts (name_sha256, address) VALUES (:name_sha256, :address)
RETURNING id;

-- name: attempts(name_sha256, address)^
SELECT count(*) FILTER (WHERE name_sha256 = :name_sha256 AND address = :address) AS by_both,
       count(*) FILTER (WHERE address = :address) AS by_address,
       count(*) FILTER (WHERE name_sha256 = :name_sha256) AS by_name
FROM registry.sign_in_attempts;

-- name: remove_attempt(id)!
DELETE FROM registry.sign_in_attempts WHERE id = :id;

-- name: forgive(name_sha256, address)!
DELETE FROM registry.sign_in_attempts
WHERE name_sha256 = :name_sha256 AND address = coalesce(:address, address);

-- name: add_session(token_sha256, credential_id, life)!
WITH forgotten AS (DELETE FROM registry.sessions WHERE expires_at < now())
INSERT INTO registry.sessions (token_sha256, credential_id, expires_at)
VALUES (:token_sha256, :credential_id, now() + :life::interval);

-- name: session(token_sha256)$
SELECT credential_id FROM registry.sessions
WHERE token_sha256 = :token_sha256 AND expires_at > clock_timestamp();

-- name: end_session(token_sha256)!
DELETE FROM registry.sessions WHERE token_sha256 = :token_sha256;

-- name: end_sessions(account)!
DELETE FROM registry.sessions
WHERE credential_id IN (SELECT id FROM registry.credentials WHERE account = :account);
