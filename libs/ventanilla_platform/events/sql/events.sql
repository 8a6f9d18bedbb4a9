-- name: add(id, topic, key, subject, payload, revision)!
INSERT INTO platform.outbox (id, topic, key, subject, payload, revision)
VALUES (:id, :topic, :key, :subject, :payload, :revision)
RETURNING pg_notify('ventanilla', 'outbox');

-- name: become_relay()$
SELECT pg_try_advisory_lock(hashtextextended('relay', 0));

-- name: oldest(taken, limit)
-- Position 2 can commit before position 1, so there is no "after the last one" here.
SELECT * FROM platform.outbox WHERE position <> ALL(:taken) ORDER BY position LIMIT :limit;

-- name: remove(positions)!
DELETE FROM platform.outbox WHERE position = ANY(:positions);

-- name: park(event_id, topic, key, subject, payload, consumer, error)!
INSERT INTO platform.parked (event_id, topic, key, subject, payload, consumer, error)
VALUES (:event_id, :topic, :key, :subject, :payload, :consumer, :error)
ON CONFLICT DO NOTHING;

-- name: parked(after, limit)
SELECT id, event_id, topic, key, subject, consumer, error, parked_at
FROM platform.parked
WHERE resolution IS NULL
  AND (:after::uuid IS NULL
       OR (parked_at, id) > (SELECT parked_at, id FROM platform.parked WHERE id = :after))
ORDER BY parked_at, id
LIMIT :limit;

-- name: resolve(id, resolution)^
UPDATE platform.parked SET resolution = :resolution
WHERE id = :id AND resolution IS NULL
RETURNING *;

-- name: backlog()^
SELECT count(*) AS unsent, clock_timestamp() - min(time) AS age,
       (SELECT count(*) FROM platform.parked WHERE resolution IS NULL) AS parked
FROM platform.outbox;

-- name: unsent_by_topic()
SELECT topic, count(*) FROM platform.outbox GROUP BY topic;
