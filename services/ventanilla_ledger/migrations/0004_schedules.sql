-- A closed day's schedule, in parts. They are written just before the seal, which hashes them.
CREATE TABLE ledger.schedules (
    id uuid PRIMARY KEY,
    day date NOT NULL,
    operator text NOT NULL,
    direction text NOT NULL,
    amendment integer NOT NULL, -- The number of the one that made it so, or 0 as it was sealed.
    sha256 text, -- Null if it has no items, since an amendment took them away.
    scheduled_mwh text NOT NULL,
    part bytea NOT NULL, -- A ventanilla.v1.SchedulePart.
    UNIQUE (day, operator, direction, amendment)
);
CALL platform.shared_store_quickly('ledger.schedules', 'part');
CALL platform.shared_make_append_only('ledger.schedules');
