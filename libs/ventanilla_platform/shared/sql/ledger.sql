-- name: verdict(id)^
SELECT * FROM ledger.shared_verdicts WHERE id = :id;
