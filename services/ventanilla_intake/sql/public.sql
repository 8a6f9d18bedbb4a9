-- name: gate(day)^
-- Should the clock step back, nothing is stamped before a cut-off that is already recorded.
SELECT greatest(clock_timestamp(), cutoff) AS now, extended_to, cutoff
FROM intake.shared_gate(:day);

-- name: submission(id)^
SELECT * FROM intake.shared_arrivals WHERE id = :id;

-- name: content(id)$
SELECT content FROM intake.shared_files WHERE id = :id;
