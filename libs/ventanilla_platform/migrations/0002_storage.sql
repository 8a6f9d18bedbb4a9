-- The bytes that each sender has stored in all, and what it took of the disk's reserve on its last day.
CREATE TABLE platform.shared_storage (
    sender text PRIMARY KEY,
    bytes bigint NOT NULL,
    last_day date,
    bytes_that_day bigint NOT NULL DEFAULT 0
);
