-- name: take_all_the_time#
-- The last of these exists from PostgreSQL 17.
SELECT set_config(name, '0', false) FROM pg_settings
WHERE name IN ('lock_timeout', 'statement_timeout', 'idle_in_transaction_session_timeout',
               'transaction_timeout');

-- name: existing_schemas(schemas)$
SELECT array_agg(nspname) FROM pg_namespace WHERE nspname = ANY(:schemas);

-- name: tables(schemas)
-- What is not logged can be worked out again.
SELECT nspname AS schema, relname AS name, format('%I.%I', nspname, relname) AS quoted,
       ARRAY(SELECT attname::text FROM pg_attribute
             WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
             ORDER BY attnum) AS columns
FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
WHERE relkind = 'r' AND relpersistence = 'p' AND nspname = ANY(:schemas)
ORDER BY nspname, relname;

-- name: sequences(schemas)
SELECT format('%I.%I', schemaname, sequencename) AS name, last_value
FROM pg_sequences
WHERE schemaname = ANY(:schemas) AND last_value IS NOT NULL;

-- name: set_sequence(name, value)!
SELECT setval(:name::text::regclass, :value);

-- name: guards(schemas)
-- What would refuse rows that come in any order, with the statements that lift and restore it.
SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS lift,
       format('ALTER TABLE %s ADD CONSTRAINT %I %s',
              conrelid::regclass, conname, pg_get_constraintdef(c.oid)) AS restore
FROM pg_constraint c JOIN pg_namespace n ON n.oid = connamespace
WHERE contype = 'f' AND conparentid = 0 AND nspname = ANY(:schemas)
UNION ALL
SELECT format('ALTER TABLE %s DISABLE TRIGGER %I', tgrelid::regclass, tgname),
       format('ALTER TABLE %s ENABLE TRIGGER %I', tgrelid::regclass, tgname)
FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid JOIN pg_namespace n ON n.oid = relnamespace
WHERE NOT tgisinternal AND tgenabled = 'O' AND nspname = ANY(:schemas);
