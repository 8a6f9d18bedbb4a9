-- name: days_without_cutoff(first, last)
SELECT :first::date + n AS day
FROM generate_series(0, :last::date - :first::date) AS n
EXCEPT SELECT day FROM intake.cutoffs
ORDER BY day;

-- name: add_cutoff(day, cutoff)!
INSERT INTO intake.cutoffs (day, cutoff) VALUES (:day, :cutoff);

-- name: add_extension(day, until)!
INSERT INTO intake.extensions (day, until) VALUES (:day, :until);

-- name: ages_of_unsealed_cutoffs()
SELECT clock_timestamp() - cutoff AS age
FROM intake.cutoffs, ledger.shared_day_state(day)
WHERE NOT is_sealed;
