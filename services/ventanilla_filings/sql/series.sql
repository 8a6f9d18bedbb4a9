-- name: count(id)$
SELECT max(number) FROM filings.series WHERE id = :id;

-- name: add(id, number, series, codes, parts)*!
INSERT INTO filings.series VALUES (:id, :number, :series, :codes::text::jsonb, :parts)
ON CONFLICT DO NOTHING;

-- name: listed(id, start, limit)
SELECT series FROM filings.series WHERE id = :id AND number > :start::bigint
ORDER BY number LIMIT :limit;

-- name: one(id, number)^
SELECT series, parts FROM filings.series WHERE id = :id AND number = :number;

-- name: parts_with(id, codes)$
SELECT ARRAY(SELECT DISTINCT unnest(parts) FROM filings.series WHERE id = :id AND codes @> :codes);
