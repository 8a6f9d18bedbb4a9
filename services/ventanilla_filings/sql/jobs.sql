-- name: next_in_line()
-- A company's filings are decided in order of receipt, since a later one may cite an earlier.
-- One that is parked holds up only those that may be of its own form.
WITH waiting AS (
    SELECT id, number, company, form,
           EXISTS (SELECT FROM platform.shared_held_events
                   WHERE subject = id::text AND is_parked) AS is_parked
    FROM filings.jobs JOIN filings.submissions USING (id)
), unheld AS (
    SELECT * FROM waiting w
    WHERE NOT is_parked AND NOT EXISTS (
        SELECT FROM waiting held
        WHERE held.is_parked AND held.company = w.company AND held.number < w.number
          AND coalesce(held.form = w.form, true))
)
SELECT id FROM (SELECT DISTINCT ON (company) * FROM unheld ORDER BY company, number) AS firsts
WHERE NOT EXISTS (
    SELECT FROM pg_locks
    WHERE locktype = 'advisory' AND objsubid = 2 AND classid = 4
      AND objid = hashtext(company)::oid
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))
ORDER BY number;

-- name: lease(id, timeout)$
-- It lasts as long as the session, which ends if the worker dies or stays silent.
SELECT pg_try_advisory_lock(4, hashtext(company))
FROM filings.submissions, set_config('idle_session_timeout', :timeout, false)
WHERE id = :id;

-- name: unparked_receipt(id)$
SELECT receipt FROM filings.jobs JOIN filings.submissions USING (id)
WHERE id = :id
  AND NOT EXISTS (SELECT FROM platform.shared_held_events WHERE subject = id::text AND is_parked);

-- name: waiting_receipt(id)$
SELECT receipt FROM filings.jobs JOIN filings.submissions USING (id) WHERE id = :id;

-- name: count_failure(id)$
UPDATE filings.jobs SET failures = failures + 1 WHERE id = :id RETURNING failures;

-- name: forget_failures(id)!
UPDATE filings.jobs SET failures = 0 WHERE id = :id;

-- name: finish(id)$
DELETE FROM filings.jobs WHERE id = :id RETURNING true;

-- name: in_force(company, form, subject)^
SELECT id, version, rows, tracked, changed_on FROM filings.counting
WHERE (company, form, subject) = (:company, :form, :subject)
ORDER BY version DESC LIMIT 1;

-- name: next_version(company, form, subject)$
-- An annulled filing keeps its number.
SELECT coalesce(max(version), 0) + 1 FROM filings.verdicts
WHERE (company, form, subject) = (:company, :form, :subject);

-- name: add_verdict(id, company, form, period, subject, version, report, rows, tracked, is_revision, changed_on, due, is_late, constancia)!
INSERT INTO filings.verdicts VALUES (
    :id, :company, :form, :period, :subject, :version, :report, :rows, :tracked, :is_revision,
    :changed_on, :due, :is_late, :constancia);

-- name: decided(id, after)
-- One verdict, or a page of them, with the names that its event has.
SELECT id::text AS submission_id, number, v.company, v.form, v.period, version, rows, constancia,
       version IS NOT NULL AS accepted, is_late AS late,
       EXISTS (SELECT FROM filings.annulments WHERE id = v.id) AS annulled,
       (SELECT edition FROM filings.shared_definitions d WHERE d.id = v.id),
       (report ->> 'errors')::bigint AS errors, (report ->> 'warnings')::bigint AS warnings
FROM ((SELECT id, number FROM filings.submissions WHERE id = :id)
      UNION ALL
      (SELECT id, number FROM filings.submissions JOIN filings.verdicts USING (id)
       WHERE number > :after ORDER BY number LIMIT 100)) AS wanted
JOIN filings.verdicts v USING (id)
ORDER BY number;

-- name: add_part(id, first_line, rows, data)!
INSERT INTO filings.parts VALUES (:id, :first_line, :rows, :data);

-- name: release()!
SELECT pg_advisory_unlock_all(), pg_notify('ventanilla', 'filings');

-- name: backlog()^
SELECT count(*), clock_timestamp() - min(received_at) AS age
FROM filings.jobs JOIN filings.submissions USING (id);
