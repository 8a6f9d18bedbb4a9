-- What a company had accumulated by the end of a month. The later row holds, and null takes it back.
CREATE TABLE prices.openings (
    number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    company text NOT NULL,
    period text NOT NULL,
    amount text
);

CALL platform.shared_make_append_only('prices.openings');
