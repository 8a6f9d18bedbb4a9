-- name: profiles()
SELECT id, loaded_at, source FROM registry.shared_profiles ORDER BY id;

-- name: signing_keys()
SELECT key_id, public_pem FROM registry.shared_signing_keys ORDER BY created_at DESC;

-- name: credential(id, token_sha256, certificate_sha256)^
SELECT id, name, role, company, expires_at, least(expires_at, revoked_at) AS end_at,
       expires_at <= clock_timestamp() AS has_expired,
       revoked_at, coalesce(revoked_at <= clock_timestamp(), false) AS is_revoked
FROM registry.shared_credentials
WHERE id = :id OR token_sha256 = :token_sha256 OR certificate_sha256 = :certificate_sha256;

-- name: acts_for(sender, operator, day)$
SELECT registry.shared_acts_for(:sender, :operator, :day);

-- name: audit(actor, action, subject, reason, details)!
CALL registry.shared_audit(:actor, :action, :subject, :reason, :details);

-- name: as_json(day, known_at)$
SELECT registry.shared_as_json(:day, :known_at);

-- name: await_changes()!
CALL registry.shared_await_changes();

-- name: notify(kinds, tos, days, spanish, english, onces)!
CALL registry.shared_notify(:kinds, :tos, :days, :spanish, :english, :onces);

-- name: companies()$
SELECT ARRAY(SELECT company FROM registry.shared_companies ORDER BY company);
