-- What each sender has stored in all, and on the last day when it stored anything.
CREATE TABLE platform.shared_storage (
    sender text PRIMARY KEY,
    bytes bigint NOT NULL,
    last_day date,
    bytes_that_day bigint NOT NULL DEFAULT 0
);
