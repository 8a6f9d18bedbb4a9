-- name: start_upload(id)!
-- Neither it nor a chunk need wait for the disk: the receipt's commit flushes all before it.
INSERT INTO filings.uploads (id) SELECT :id FROM set_config('synchronous_commit', 'off', true);

-- name: add_chunk(id, number, data)!
INSERT INTO filings.chunks
SELECT :id, :number, :data FROM set_config('synchronous_commit', 'off', true);

-- name: stored_bytes(id)$
SELECT coalesce(sum(octet_length(data)), 0) FROM filings.chunks WHERE upload_id = :id;

-- name: drop_upload(id)!
DELETE FROM filings.uploads u
WHERE id = :id AND NOT EXISTS (SELECT FROM filings.submissions WHERE id = u.id);

-- name: abandoned_uploads(age)
SELECT id FROM filings.uploads u
WHERE started_at < clock_timestamp() - :age::interval
  AND NOT EXISTS (SELECT FROM filings.submissions WHERE id = u.id);

-- name: lock_company(company)!
SELECT set_config('idle_in_transaction_session_timeout', '5s', true),
       set_config('lock_timeout', '8s', true),
       pg_advisory_xact_lock(hashtextextended('filings/' || :company, 0));

-- name: receipt_for_key(sender, key)$
SELECT receipt
FROM filings.idempotency_keys k JOIN filings.submissions s ON s.id = k.submission_id
WHERE k.sender = :sender AND k.key = :key;

-- name: remember_key(sender, key, id)!
INSERT INTO filings.idempotency_keys VALUES (:sender, :key, :id);

-- name: latest_receipt(company, form)$
-- The company's latest filing that is or may be of this form, unless it was rejected or annulled.
SELECT receipt
FROM (SELECT receipt, report, version, annulled_at FROM filings.answers
      WHERE company = :company AND coalesce(form = :form, true)
      ORDER BY number DESC LIMIT 1) AS latest
WHERE report IS NULL OR (version IS NOT NULL AND annulled_at IS NULL);

-- name: add(id, company, form, period, received_at, receipt)!
WITH added AS (
    INSERT INTO filings.submissions (id, company, form, period, received_at, receipt)
    VALUES (:id, :company, :form, :period, :received_at, :receipt)
    RETURNING id)
INSERT INTO filings.jobs (id) SELECT id FROM added
RETURNING pg_notify('ventanilla', 'filings');
