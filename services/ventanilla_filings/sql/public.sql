-- name: in_force(forms, company, first, last)
SELECT * FROM filings.shared_in_force
WHERE form = ANY(:forms) AND coalesce(company = :company, true)
  AND coalesce(period >= :first, true) AND coalesce(period <= :last, true)
ORDER BY company, form, period;

-- name: part_after(id, first_line, only)^
SELECT first_line, rows, data FROM filings.shared_parts
WHERE id = :id AND first_line > :first_line AND coalesce(first_line = ANY(:only::bigint[]), true)
ORDER BY first_line LIMIT 1;

-- name: start_of_part(id, line)$
SELECT coalesce(max(first_line), 0) FROM filings.shared_parts WHERE id = :id AND first_line <= :line;

-- name: amendments(company, form, until, also, through)
SELECT id, version, changed_on, retires, first_line, rows, data
FROM filings.shared_amendments JOIN filings.shared_parts USING (id)
WHERE company = :company AND form = :form AND changed_on <= :until
  AND (NOT is_annulled OR id = :also) AND coalesce(version <= :through, true)
ORDER BY version, first_line;

-- name: amendment_definitions(company, form, until, also)
SELECT definition, array_agg(id) AS ids
FROM filings.shared_amendments a JOIN filings.shared_definitions USING (id, form)
WHERE company = :company AND form = :form AND changed_on <= :until
  AND (NOT is_annulled OR id = :also)
GROUP BY definition ORDER BY max(version);

-- name: definitions(ids)
SELECT form, definition, array_agg(id) AS ids FROM filings.shared_definitions
WHERE id = ANY(:ids) AND form IS NOT NULL GROUP BY form, definition;

-- name: observed(first, last)
-- Each discrepancy's latest observation.
SELECT DISTINCT ON (discrepancy) discrepancy, id, company, outcome FROM filings.shared_observations
WHERE discrepancy IS NOT NULL AND coalesce(period >= :first, true) AND coalesce(period <= :last, true)
ORDER BY discrepancy, id DESC;
