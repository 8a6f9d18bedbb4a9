-- A participant and those that it acts for on any day. It narrows a search, and grants nothing.
CREATE FUNCTION registry.shared_principals(participant text)
RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT participant || ARRAY(SELECT principal FROM registry.delegations
                                WHERE agent = participant AND ended_at IS NULL)
$$;
