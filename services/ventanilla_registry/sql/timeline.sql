-- name: registered(day, only, after, limit)
WITH facts AS (
    SELECT subject, jsonb_object_agg(fact, value) AS said
    FROM registry.shared_facts(:day, now()) GROUP BY subject
), units AS (
    SELECT participant, equipment, said ->> 'host' AS host,
           jsonb_build_object('equipment', equipment, 'operator', participant,
                              'direction', said -> 'direction', 'max_mw', said -> 'max_mw',
                              'node', said -> 'node', 'host', said -> 'host') AS described
    FROM registry.shared_holdings(:day, now()) LEFT JOIN facts ON subject = equipment
), own AS (
    SELECT participant AS name, jsonb_agg(described ORDER BY equipment) AS equipment
    FROM units GROUP BY participant
), hosted AS (
    SELECT host AS name, jsonb_agg(described ORDER BY equipment) AS hosts
    FROM units WHERE host <> participant GROUP BY host
)
SELECT name, display_name, said ->> 'standing' AS standing, said ->> 'expects' AS expects,
       coalesce(equipment, '[]') AS equipment, coalesce(hosts, '[]') AS hosts
FROM registry.accounts LEFT JOIN facts ON subject = name
LEFT JOIN own USING (name) LEFT JOIN hosted USING (name)
WHERE role = 'participant' AND name > :after AND name = coalesce(:only, name)
ORDER BY name
LIMIT :limit;

-- name: changes(participant, only_while_held)
-- If a fact ever applied to a holder, it did on its own first day or on the first day of a holding.
SELECT from_day, equipment, 'holding' AS fact,
       CASE WHEN is_registered THEN 'added' ELSE 'removed' END AS value, recorded_at
FROM registry.equipment_changes WHERE participant = :participant
UNION ALL
SELECT from_day, CASE WHEN fact NOT IN ('standing', 'expects') THEN subject END, fact, value, recorded_at
FROM registry.facts f
WHERE CASE WHEN fact IN ('standing', 'expects') THEN subject = :participant
           WHEN subject NOT IN (SELECT equipment FROM registry.equipment_changes
                                WHERE participant = :participant) THEN false
           ELSE NOT :only_while_held OR EXISTS (
               SELECT FROM registry.equipment_changes c, greatest(c.from_day, f.from_day) AS day
               WHERE participant = :participant AND equipment = f.subject
                 AND EXISTS (SELECT FROM registry.shared_holdings(day, now())
                             WHERE participant = :participant AND equipment = f.subject)
                 AND NOT EXISTS (SELECT FROM registry.facts
                                 WHERE (subject, fact) = (f.subject, f.fact)
                                   AND from_day > f.from_day AND from_day <= day)) END
ORDER BY recorded_at, equipment;

-- name: facts_of(subject, day)
SELECT fact, value FROM registry.shared_facts(:day, clock_timestamp()) WHERE subject = :subject;

-- name: facts_dated(subject, from_day)
SELECT DISTINCT ON (fact) fact, value FROM registry.facts
WHERE subject = :subject AND from_day = :from_day ORDER BY fact, id DESC;

-- name: add_fact(subject, fact, value, from_day)!
INSERT INTO registry.facts (subject, fact, value, from_day) VALUES (:subject, :fact, :value, :from_day);
