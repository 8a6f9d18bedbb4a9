CREATE INDEX ON ledger.verdicts (submission_id) WHERE NOT accepted;

-- With both ends of the range and a lookup for each row, the plan never reads either table whole.
CREATE VIEW ledger.shared_undecided AS
SELECT id, number, received_at, clock_timestamp() - received_at AS age
FROM intake.shared_submissions s
WHERE number > (SELECT coalesce(max(number), 0) FROM intake.shared_horizon)
  AND number <= (SELECT max(number) FROM intake.shared_submissions)
  AND (SELECT true FROM ledger.verdicts WHERE submission_id = s.id) IS NULL;
