ALTER TABLE registry.accounts
    ADD email text,
    DROP CONSTRAINT accounts_role_check,
    ADD CHECK (role IN ('participant', 'operator', 'auditor', 'dispatch', 'filer', 'regulator'));

-- Each account's feed. Transactions commit in any order, so a notice gets its number only when its
-- account next reads: whoever resumes from a number misses nothing, and no writer takes a lock.
CREATE TABLE registry.notices (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    account text NOT NULL,
    number bigint,
    kind text NOT NULL,
    day date,
    es text NOT NULL,
    en text NOT NULL,
    once text,
    at timestamptz NOT NULL DEFAULT clock_timestamp(),
    mail_after timestamptz -- When to try its email next. Null once there is none to send.
);
CREATE UNIQUE INDEX ON registry.notices (account, number);
CREATE UNIQUE INDEX ON registry.notices (account, once) WHERE once IS NOT NULL;
CREATE INDEX ON registry.notices (mail_after) WHERE mail_after IS NOT NULL;

-- What other services may use.

CREATE PROCEDURE registry.shared_notify(
    kinds text[], tos text[], days date[], spanish text[], english text[], onces text[]
) LANGUAGE sql AS $$
    WITH given AS (
        SELECT * FROM unnest(kinds, tos, days, spanish, english, onces) WITH ORDINALITY
                      AS given (kind, "to", day, es, en, once, place)
    ), addressed AS (
        SELECT "to" AS name, place FROM given
        UNION SELECT name, place FROM given JOIN registry.accounts ON 'role:' || role = "to"
              WHERE "to" LIKE 'role:%'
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
