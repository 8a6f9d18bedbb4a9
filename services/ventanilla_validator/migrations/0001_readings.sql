CREATE SCHEMA validator;

-- What each file says. If the file is accepted, this is the offer that its version points to.
CREATE TABLE validator.readings (
    submission_id uuid PRIMARY KEY,
    -- Two parts of one ventanilla.v1.Offer, since a counterpart needs only the first: contracts and
    -- bilaterals. Protobuf reads joined messages as one. They are null if the header is unreadable.
    contracts bytea,
    other_rows bytea,
    report bytea NOT NULL, -- A ventanilla.v1.Reading, less its draft.
    places bytea NOT NULL, -- What gives a later finding its column.
    equipment text NOT NULL, -- The codes that the offer names, apart by spaces.
    counterparties text NOT NULL,
    only_confirms boolean NOT NULL -- It neither trades nor offers anything.
);
CALL platform.shared_store_quickly('validator.readings', 'contracts');
CALL platform.shared_store_quickly('validator.readings', 'other_rows');
CALL platform.shared_store_quickly('validator.readings', 'report');
CALL platform.shared_store_quickly('validator.readings', 'places');
CALL platform.shared_make_append_only('validator.readings');

CREATE VIEW validator.shared_readings AS
SELECT submission_id AS id, contracts || other_rows AS offer, contracts,
       octet_length(contracts) + octet_length(other_rows) AS offer_bytes,
       report, places, equipment, counterparties, only_confirms
FROM validator.readings;
