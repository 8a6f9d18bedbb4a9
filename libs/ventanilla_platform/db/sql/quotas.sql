-- name: charge(sender, size, room)^
INSERT INTO platform.shared_storage AS s VALUES (:sender, :size, current_date, :room)
ON CONFLICT (sender) DO UPDATE
SET bytes = s.bytes + excluded.bytes, last_day = excluded.last_day,
    bytes_that_day = excluded.bytes_that_day
                   + CASE s.last_day WHEN excluded.last_day THEN s.bytes_that_day ELSE 0 END
RETURNING bytes, bytes_that_day;

-- name: stored_by(sender)$
SELECT coalesce(sum(bytes), 0)::bigint FROM platform.shared_storage WHERE sender = :sender;

-- name: largest(start, limit)
SELECT sender, bytes FROM platform.shared_storage ORDER BY bytes DESC, sender OFFSET :start LIMIT :limit;
