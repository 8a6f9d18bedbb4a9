CREATE SCHEMA prices;

-- What the regulator loads. Nothing is changed: where two rows are about the same resolution,
-- month or date, the later one holds.

CREATE TABLE prices.quarters (
    number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    source text NOT NULL,
    loaded_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

-- A month's six prices. Its factor, and whether that applies, follow from them.
CREATE TABLE prices.indices (
    number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    content jsonb NOT NULL,
    loaded_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE TABLE prices.bar_maps (
    number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    content jsonb NOT NULL,
    loaded_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CALL platform.shared_make_append_only('prices.quarters');
CALL platform.shared_make_append_only('prices.indices');
CALL platform.shared_make_append_only('prices.bar_maps');
