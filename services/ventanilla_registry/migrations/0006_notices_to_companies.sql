-- A notice to `company:CODE` goes to each of its filers.
CREATE OR REPLACE PROCEDURE registry.shared_notify(
    kinds text[], tos text[], days date[], spanish text[], english text[], onces text[]
) LANGUAGE sql AS $$
    WITH given AS (
        SELECT * FROM unnest(kinds, tos, days, spanish, english, onces) WITH ORDINALITY
                      AS given (kind, "to", day, es, en, once, place)
    ), addressed AS (
        SELECT "to" AS name, place FROM given
        UNION SELECT name, place FROM given JOIN registry.accounts ON 'role:' || role = "to"
              WHERE "to" LIKE 'role:%'
        UNION SELECT name, place FROM given JOIN registry.accounts ON 'company:' || company = "to"
              WHERE "to" LIKE 'company:%'
        UNION SELECT agent, place FROM given JOIN registry.delegations ON principal = "to"
              WHERE day BETWEEN first_day AND last_day AND ended_at IS NULL
    ), added AS (
        INSERT INTO registry.notices (account, kind, day, es, en, once, mail_after)
        SELECT name, kind, day, es, en, once, CASE WHEN email IS NOT NULL THEN now() END
        FROM addressed JOIN registry.accounts USING (name) JOIN given USING (place)
        ORDER BY place, name
        ON CONFLICT DO NOTHING
        RETURNING account
    )
    SELECT pg_notify('ventanilla', 'notice/' || account) FROM added
$$;

CREATE VIEW registry.shared_companies AS
SELECT DISTINCT company FROM registry.accounts WHERE company IS NOT NULL;
