-- name: unread_file(id)$
SELECT content FROM intake.shared_files
WHERE id = :id AND NOT EXISTS (SELECT FROM validator.readings WHERE submission_id = :id);

-- name: add(id, contracts, other_rows, report, places, equipment, counterparties, only_confirms)!
INSERT INTO validator.readings
VALUES (:id, :contracts, :other_rows, :report, :places, :equipment, :counterparties, :only_confirms)
ON CONFLICT DO NOTHING;

-- name: reading(id)^
SELECT offer, report, places, equipment, counterparties, only_confirms
FROM validator.shared_readings WHERE id = :id;

-- name: messages(ids, most)
SELECT id, report, offer FROM validator.shared_readings
WHERE id = ANY(:ids) AND octet_length(report) + coalesce(offer_bytes, 0) <= :most;
