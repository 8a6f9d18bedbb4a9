-- name: verdict(id)^
SELECT * FROM ledger.shared_verdicts WHERE id = :id;

-- name: sight(reader, operator, days)
SELECT day, is_sealed, is_published, clock_timestamp() AS now,
       registry.shared_acts_for(:reader, :operator, day)
       OR EXISTS (SELECT FROM registry.shared_credentials
                  WHERE name = :reader AND role IN ('operator', 'dispatch')) AS sees_sealed
FROM unnest(:days::date[]) AS day, ledger.shared_day_state(day);
