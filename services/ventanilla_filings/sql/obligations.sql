-- name: duties(company)
-- Of two statements from one period, the later holds.
SELECT DISTINCT ON (company, since) company, since, forms FROM filings.duties
WHERE coalesce(company = :company, true) ORDER BY company, since, number DESC;

-- name: add_duties(company, since, forms)!
INSERT INTO filings.duties (company, since, forms) VALUES (:company, :since, :forms);

-- name: ever_filed(company)
SELECT DISTINCT company, form, period, edition, a.id IS NOT NULL AS is_annulled
FROM filings.verdicts LEFT JOIN filings.annulments a USING (id)
LEFT JOIN filings.judged_by USING (id) LEFT JOIN filings.definitions USING (sha256)
WHERE coalesce(company = :company, true) AND version IS NOT NULL AND period IS NOT NULL;

-- name: met(company)
-- The first version that counts of a table or a document, and every change that had a deadline.
SELECT * FROM (
    SELECT id, v.company, v.form, v.period, subject, version, due, is_late, received_at,
           row_number() OVER own AS place,
           last_value(id) OVER own AS last_id, last_value(version) OVER own AS last_version
    FROM filings.counting v JOIN filings.submissions USING (id)
    WHERE coalesce(v.company = :company, true)
    WINDOW own AS (PARTITION BY v.company, v.form, subject ORDER BY version
                   ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
) AS versions
WHERE (place = 1 OR subject = '') AND (period IS NOT NULL OR due IS NOT NULL);

-- name: extensions(company)
SELECT company, form, period, due FROM filings.extensions
WHERE coalesce(company = :company, true) ORDER BY due;

-- name: add_extension(company, form, period, due)!
INSERT INTO filings.extensions (company, form, period, due) VALUES (:company, :form, :period, :due);

-- name: annul(id, actor, reason)$
INSERT INTO filings.annulments (id, actor, reason) VALUES (:id, :actor, :reason)
ON CONFLICT DO NOTHING RETURNING true;

-- name: in_force_without(id)^
SELECT other.id, other.version
FROM filings.verdicts own JOIN filings.counting other USING (company, form, subject)
WHERE own.id = :id AND other.id <> :id ORDER BY other.version DESC LIMIT 1;
