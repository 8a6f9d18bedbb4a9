"""PostgreSQL: connections, migrations, notifications and copies."""
