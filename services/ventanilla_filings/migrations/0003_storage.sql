INSERT INTO platform.shared_storage AS s
SELECT receipt::json ->> 'sender', sum((receipt::json ->> 'size')::bigint)
FROM filings.submissions GROUP BY 1
ON CONFLICT (sender) DO UPDATE SET bytes = s.bytes + excluded.bytes;

-- A dropped upload gives its room back within a minute, however much the table holds.
ALTER TABLE filings.chunks SET (
    toast.autovacuum_vacuum_scale_factor = 0, toast.autovacuum_vacuum_threshold = 1000);
