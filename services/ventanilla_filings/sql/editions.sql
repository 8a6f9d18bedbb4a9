-- name: loaded(known_at)
SELECT edition, valid_from, content
FROM (SELECT DISTINCT ON (edition) * FROM filings.editions
      WHERE loaded_at <= coalesce(:known_at, clock_timestamp())
      ORDER BY edition, number DESC) AS latest
ORDER BY number;

-- name: add(edition, valid_from, content)!
INSERT INTO filings.editions (edition, valid_from, content) VALUES (:edition, :valid_from, :content);

-- name: filed(company, form)
-- The definitions of a company's tables in force, each with its periods.
SELECT form, definition, periods
FROM (SELECT form, sha256, array_agg(period) AS periods
      FROM filings.shared_in_force JOIN filings.judged_by USING (id)
      WHERE company = :company AND coalesce(form = :form, true) AND period IS NOT NULL
      GROUP BY form, sha256) AS used
JOIN filings.definitions USING (sha256);

-- name: keep(ids, sha256, edition, definition)!
WITH kept AS (
    INSERT INTO filings.definitions VALUES (:sha256, :edition, :definition) ON CONFLICT DO NOTHING)
INSERT INTO filings.judged_by SELECT unnest(:ids::uuid[]), :sha256 ON CONFLICT DO NOTHING;

-- name: with_none_kept()
SELECT form, array_agg(id) AS ids, array_agg(constancia::json ->> 'clean_sha256') AS hashes
FROM filings.verdicts v
WHERE form IS NOT NULL AND NOT EXISTS (SELECT FROM filings.judged_by WHERE id = v.id)
GROUP BY form;
