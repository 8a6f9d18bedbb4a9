-- A standing offer and an amendment are submissions too, but neither takes a version.
-- `meant_for` is the day that an amendment was sent for, or a standing offer's last.
ALTER TABLE intake.submissions
    DROP CONSTRAINT submissions_action_check,
    ADD CHECK (action IN ('file', 'withdraw', 'standing', 'amend')),
    ADD meant_for date,
    ADD standing_id uuid; -- The standing offer that this file was made from.
CREATE UNIQUE INDEX ON intake.submissions (standing_id, day) WHERE standing_id IS NOT NULL;

CREATE TABLE intake.standing_offers (
    id uuid PRIMARY KEY REFERENCES intake.submissions,
    first_day date NOT NULL,
    last_day date NOT NULL,
    days text[] NOT NULL,
    replaces uuid
);
CREATE INDEX ON intake.standing_offers (last_day);
CREATE INDEX ON intake.standing_offers (replaces);

CREATE TABLE intake.standing_ends (
    id uuid PRIMARY KEY REFERENCES intake.standing_offers,
    ended_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CALL platform.shared_make_append_only('intake.standing_offers');
CALL platform.shared_make_append_only('intake.standing_ends');

CREATE OR REPLACE VIEW intake.shared_submissions AS
SELECT id, number, action, sender, received_at, day, operator, direction, gate, is_authorised,
       is_authorised AND action IN ('file', 'withdraw')
       AND (received_at < gate OR standing_id IS NOT NULL) AS counts_for_day,
       profile_id, credentials_expire_at, receipt, sha256, meant_for, standing_id
FROM intake.submissions;

DROP VIEW intake.shared_arrivals;
CREATE VIEW intake.shared_arrivals AS
SELECT s.*, (SELECT source FROM registry.shared_profiles WHERE id = s.profile_id) AS profile,
       greatest(s.number, (SELECT max(number) FROM intake.submissions
                           WHERE (day, operator, direction) = (s.day, s.operator, s.direction))) AS newest
FROM intake.shared_submissions s;

CREATE VIEW intake.shared_extensions AS SELECT day, until FROM intake.extensions;

CREATE VIEW intake.shared_standing_offers AS
SELECT operator, direction, received_at, first_day, last_day
FROM intake.standing_offers JOIN intake.submissions USING (id);

-- An agent's standing offer applies only on the days of its delegation. The operator's always does.
CREATE FUNCTION intake.shared_may_stand(sender text, operator text, on_day date)
RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT registry.shared_acts_for(sender, operator, on_day)
           OR NOT EXISTS (SELECT FROM registry.shared_participants WHERE code = sender)
$$;
