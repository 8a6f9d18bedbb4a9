-- These tables are worked out from the filings, so a crash may empty them and a backup leaves them out.

-- A register's standing rows in the key's order, for one set of amendments, which `state` names.
CREATE UNLOGGED TABLE filings.register_copies (
    number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    company text NOT NULL,
    form text NOT NULL,
    state text NOT NULL,
    amendments integer NOT NULL,
    UNIQUE (company, form, state)
);

-- `bounds` has the least and the greatest of each of the key's codes among the part's rows.
CREATE UNLOGGED TABLE filings.register_parts (
    copy bigint REFERENCES filings.register_copies ON DELETE CASCADE,
    last_place bigint,
    bounds jsonb NOT NULL,
    data bytea NOT NULL,
    PRIMARY KEY (copy, last_place)
);
ALTER TABLE filings.register_parts ALTER data SET STORAGE EXTERNAL;

-- A table's series, with the codes that tell each apart and the `first_line` of the parts that hold it.
CREATE UNLOGGED TABLE filings.series (
    id uuid,
    number integer,
    series text NOT NULL,
    codes jsonb NOT NULL,
    parts bigint[] NOT NULL,
    PRIMARY KEY (id, number)
);
