-- name: answer(id, only)^
SELECT a.*, (SELECT edition FROM filings.shared_definitions WHERE id = a.id)
FROM filings.answers a WHERE id = :id AND coalesce(company = :only, true);

-- name: answers(only, company, form, first, last, verdict, in_force, newest_first, after, limit, most_findings)
WITH answers AS (
    SELECT *, CASE WHEN :newest_first THEN -number ELSE number END AS place
    FROM filings.answers
    WHERE coalesce(company = :only, true) AND coalesce(company = :company, true)
      AND (:form::text IS NULL OR form = :form)
      AND (:first::text IS NULL OR period >= :first) AND (:last::text IS NULL OR period <= :last)
      AND coalesce(:verdict = CASE WHEN report IS NULL THEN 'pending'
                                   WHEN version IS NULL THEN 'rejected' ELSE 'accepted' END, true)
      AND (NOT :in_force OR in_force_id = id)
      AND coalesce(CASE WHEN :newest_first THEN number < :after ELSE number > :after END, true)
    ORDER BY place LIMIT :limit
), counted AS (
    SELECT *, count(*) OVER () AS found,
           sum(jsonb_array_length(report -> 'findings')) OVER (
               ORDER BY place ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) AS findings
    FROM answers
)
-- One row more than is shown, as with the limit.
SELECT *, (SELECT edition FROM filings.shared_definitions WHERE id = counted.id)
FROM counted WHERE coalesce(findings, 0) < :most_findings ORDER BY place;

-- name: chunk(id, number)$
SELECT data FROM filings.chunks WHERE upload_id = :id AND number = :number;

-- name: subjects(company, form)
SELECT DISTINCT subject FROM filings.counting WHERE company = :company AND form = :form;

-- name: code_lists(lists, known_at)
SELECT list, valid_from, codes::text FROM filings.code_lists
WHERE list = ANY(:lists) AND loaded_at <= coalesce(:known_at, clock_timestamp())
ORDER BY number;

-- name: code_list_dates()
SELECT list, array_agg(DISTINCT valid_from ORDER BY valid_from) FROM filings.code_lists GROUP BY list;

-- name: add_code_list(list, valid_from, codes)$
INSERT INTO filings.code_lists (list, valid_from, codes) VALUES (:list, :valid_from, :codes::text::jsonb)
RETURNING (SELECT count(*) FROM jsonb_object_keys(codes));

-- name: version(company, form, subject, version)$
SELECT id FROM filings.verdicts
WHERE (company, form, subject, version) = (:company, :form, :subject, :version);
