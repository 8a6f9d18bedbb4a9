-- name: lock()!
SELECT pg_advisory_xact_lock(hashtextextended('migrations', 0));

-- name: database()$
SELECT quote_ident(current_database());

-- name: role_exists(role)$
SELECT EXISTS (SELECT FROM pg_roles WHERE rolname = :role);

-- name: relations(packages)
-- Each package that has migrations has the schema of its name.
SELECT nspname AS schema, format('%I.%I', nspname, relname) AS name,
       relkind IN ('r', 'p') AS is_table,
       EXISTS (SELECT FROM pg_trigger
               WHERE tgrelid = c.oid AND tgname = 'append_only') AS is_append_only
FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
WHERE relkind IN ('r', 'p', 'v', 'm') AND 'ventanilla_' || nspname = ANY(:packages)
ORDER BY name;
