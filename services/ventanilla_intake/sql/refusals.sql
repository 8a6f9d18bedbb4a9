-- name: add(sender, address, code, message, count)!
INSERT INTO intake.refusals AS r (hour, sender, address, code, message, count)
VALUES (date_trunc('hour', clock_timestamp()), :sender, :address, :code, :message, :count)
ON CONFLICT (sender, hour, address, code)
DO UPDATE SET count = r.count + excluded.count, last_at = clock_timestamp(), message = excluded.message;

-- name: newest(before, limit)
SELECT * FROM intake.refusals WHERE id < coalesce(:before, id + 1) ORDER BY id DESC LIMIT :limit;
