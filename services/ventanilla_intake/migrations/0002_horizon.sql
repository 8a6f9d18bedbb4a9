-- Every submission up to this number has its verdict, so no search for the rest reads the past.
CREATE TABLE intake.horizon (
    is_only boolean PRIMARY KEY DEFAULT true CHECK (is_only),
    number bigint NOT NULL
);

CREATE INDEX ON intake.submissions (operator, number);
CREATE INDEX ON intake.submissions (sender, number);

CREATE VIEW intake.shared_horizon AS SELECT number FROM intake.horizon;
