-- The bytes that each sender has stored in all, and the room that it took on its last day.
CREATE TABLE platform.shared_storage (
    sender text PRIMARY KEY,
    bytes bigint NOT NULL,
    last_day date,
    bytes_that_day bigint NOT NULL DEFAULT 0
);
