-- name: lock(company)!
SELECT pg_advisory_xact_lock(hashtextextended('observations/' || :company, 0));

-- name: add(company, forms, period, subject, submission_id, discrepancy, es, en)$
INSERT INTO filings.observations (company, forms, period, subject, submission_id, discrepancy, es, en)
VALUES (:company, :forms, :period, :subject, :submission_id, :discrepancy, :es, :en) RETURNING id;

-- name: just_raised(company, en, submission_id, text, due)$
-- The same one again, which is what a call that is repeated would make.
SELECT o.id FROM filings.shared_observations o JOIN filings.entries e ON observation = o.id
WHERE (company, en, act, text, e.due) = (:company, :en, 'raised', :text, :due) AND status <> 'closed'
  AND o.submission_id IS NOT DISTINCT FROM :submission_id;

-- name: add_entry(observation, act, actor, role, text, due, outcome, submission_id)!
INSERT INTO filings.entries (observation, act, actor, role, text, due, outcome, submission_id)
VALUES (:observation, :act, :actor, :role, :text, :due, :outcome, :submission_id);

-- name: listed(id, only, company, status, submission_id, first, last, before, limit)
SELECT * FROM filings.shared_observations
WHERE coalesce(id = :id::bigint, true) AND coalesce(company = :only, true)
  AND coalesce(company = :company, true) AND coalesce(status = :status, true)
  AND (:submission_id::uuid IS NULL OR submission_id = :submission_id)
  AND (:first::text IS NULL OR period >= :first) AND (:last::text IS NULL OR period <= :last)
  AND coalesce(id < :before::bigint, true)
ORDER BY id DESC LIMIT :limit;

-- name: entries(ids, whole)
SELECT * FROM filings.entries WHERE observation = ANY(:ids) AND (:whole OR act = 'raised')
ORDER BY number;

-- name: answered_by(company, form, subject)$
SELECT ARRAY(SELECT id FROM filings.shared_observations
             WHERE company = :company AND :form = ANY(forms) AND status <> 'closed'
               AND :subject IN (subject, '') ORDER BY id);
