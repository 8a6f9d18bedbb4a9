-- name: ids(company, form, until)$
SELECT ARRAY(SELECT id::text FROM filings.shared_amendments
             WHERE company = :company AND form = :form AND changed_on <= :until AND NOT is_annulled
               AND EXISTS (SELECT FROM filings.parts WHERE parts.id = shared_amendments.id)
             ORDER BY version);

-- name: part_after(company, form, state, place, equal)^
-- Whether the copy is kept, and its next part that may hold the codes that are wanted.
SELECT c.number IS NOT NULL, part.last_place, part.data
FROM (SELECT) AS always
LEFT JOIN filings.register_copies c ON (company, form, state) = (:company, :form, :state)
LEFT JOIN LATERAL (
    SELECT last_place, data FROM filings.register_parts
    WHERE copy = c.number AND last_place > :place AND NOT EXISTS (
        SELECT FROM jsonb_each_text(:equal)
        WHERE value COLLATE "C" NOT BETWEEN bounds -> key ->> 0 AND bounds -> key ->> 1)
    ORDER BY last_place LIMIT 1
) AS part ON true;

-- name: add_copy(company, form, state, amendments)$
INSERT INTO filings.register_copies (company, form, state, amendments)
VALUES (:company, :form, :state, :amendments)
ON CONFLICT DO NOTHING RETURNING number;

-- name: add_part(copy, last, bounds, data)!
INSERT INTO filings.register_parts VALUES (:copy, :last, :bounds, :data);

-- name: drop_older(company, form, kept)!
-- The register as it stands has most amendments, and no look at its past displaces it.
DELETE FROM filings.register_copies WHERE number IN (
    SELECT number FROM filings.register_copies WHERE company = :company AND form = :form
    ORDER BY amendments = max(amendments) OVER () DESC, number DESC OFFSET :kept);
