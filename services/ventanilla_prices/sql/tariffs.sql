-- name: loaded()$
SELECT jsonb_build_object(
    'quarters', ARRAY(SELECT source FROM prices.quarters ORDER BY number),
    'indices', ARRAY(SELECT content FROM prices.indices ORDER BY number),
    'bar_maps', ARRAY(SELECT content FROM prices.bar_maps ORDER BY number));

-- name: add_quarter(source)!
INSERT INTO prices.quarters (source) VALUES (:source);

-- name: add_indices(content)!
INSERT INTO prices.indices (content) VALUES (:content);

-- name: add_bar_map(content)!
INSERT INTO prices.bar_maps (content) VALUES (:content);

-- name: revision()$
-- It grows with every load.
SELECT (SELECT count(*) FROM prices.quarters) + (SELECT count(*) FROM prices.indices)
     + (SELECT count(*) FROM prices.bar_maps);

-- name: openings(company)
SELECT * FROM (SELECT DISTINCT ON (company, period) company, period, amount FROM prices.openings
               WHERE coalesce(company = :company, true) ORDER BY company, period, number DESC) AS latest
WHERE amount IS NOT NULL;

-- name: add_opening(company, period, amount)!
INSERT INTO prices.openings (company, period, amount) VALUES (:company, :period, :amount);
