CREATE TABLE registry.passwords (
    account text PRIMARY KEY REFERENCES registry.accounts,
    argon2 text NOT NULL
);

-- A session borrows the account's credentials, and so ends when they expire or are revoked.
CREATE TABLE registry.sessions (
    token_sha256 text PRIMARY KEY,
    credential_id bigint NOT NULL REFERENCES registry.credentials,
    expires_at timestamptz NOT NULL
);

-- The name is hashed: people type their password there by mistake.
CREATE TABLE registry.sign_in_attempts (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name_sha256 text NOT NULL,
    address text NOT NULL,
    at timestamptz NOT NULL DEFAULT clock_timestamp()
);
