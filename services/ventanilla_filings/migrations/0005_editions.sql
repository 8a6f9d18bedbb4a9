-- An edition holds from `valid_from` on. Loading one again replaces it. With no `content`, it is
-- one that the program ships.
CREATE TABLE filings.editions (
    number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    edition text NOT NULL,
    valid_from date NOT NULL,
    content text,
    loaded_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

-- Every definition that has judged a filing, as JSON.
CREATE TABLE filings.definitions (
    sha256 text PRIMARY KEY,
    edition text NOT NULL,
    definition text NOT NULL
);

-- The filings service adds the verdicts from before this table when it starts.
CREATE TABLE filings.judged_by (
    id uuid PRIMARY KEY REFERENCES filings.verdicts,
    sha256 text NOT NULL REFERENCES filings.definitions
);

CALL platform.shared_make_append_only('filings.editions');
CALL platform.shared_make_append_only('filings.definitions');
CALL platform.shared_make_append_only('filings.judged_by');

CREATE VIEW filings.shared_definitions AS
SELECT id, form, edition, definition
FROM filings.verdicts
LEFT JOIN filings.judged_by USING (id) LEFT JOIN filings.definitions USING (sha256);
