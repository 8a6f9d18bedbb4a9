"""`ventanilla admin`: run on the server, straight against its database."""

from ventanilla_cli.commands.admin import accounts, installation, loading, registry
from ventanilla_cli.commands.options import group

admin = group(
    "admin",
    "Administra participantes, credenciales, claves y el perfil, desde el servidor.",
    "Manage participants, credentials, keys and the profile, on the server.",
    [
        accounts.add_participant,
        accounts.add_user,
        accounts.renew,
        accounts.revoke,
        accounts.password,
        accounts.email,
        registry.equipment,
        registry.participant,
        registry.timeline,
        accounts.delegate,
        accounts.list_accounts,
        loading.load,
        installation.duties,
        installation.rotate_key,
        installation.audit,
        installation.log,
        installation.republish,
        installation.backup,
        installation.restore,
        installation.kafka_access,
    ],
)
