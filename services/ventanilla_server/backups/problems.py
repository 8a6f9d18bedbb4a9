"""Why a backup is not made, or not restored."""

from ventanilla.errors import Problem

EXISTS = Problem(
    "backup-exists",
    es="{path} ya existe, y una copia nunca reemplaza a otra. Elija otro nombre.",
    en="{path} exists already, and a backup never replaces another. Choose another name.",
)
UNWRITABLE = Problem(
    "backup-unwritable",
    es="No se pudo escribir {path} ({cause}). Revise la carpeta y su espacio libre.",
    en="Could not write {path} ({cause}). Check the folder, and its free space.",
)
NOTHING_THERE = Problem(
    "nothing-to-back-up",
    es="No hay ninguna instalación en {home} o en su base de datos. Revise --home y "
    "VENTANILLA_DATABASE_URL.",
    en="There is no installation in {home} or in its database. Check --home and "
    "VENTANILLA_DATABASE_URL.",
)
UNREADABLE = Problem(
    "backup-unreadable",
    es="No se pudo abrir {path} ({cause}). Revise el nombre y los permisos.",
    en="Could not open {path} ({cause}). Check its name and its permissions.",
)
DAMAGED = Problem(
    "backup-damaged",
    es="{path} está dañado, cortado o no es una copia de Ventanilla ({part}). No se restauró "
    "nada. Use otra copia.",
    en="{path} is damaged, cut short, or not a backup of Ventanilla ({part}). Nothing was "
    "restored. Use another copy.",
)
UNSAFE = Problem(
    "backup-unsafe",
    es="{path} contiene «{name}», que Ventanilla nunca pone en una copia. No se restauró nada.",
    en="{path} holds '{name}', which Ventanilla never puts in a backup. Nothing was restored.",
)
TOO_NEW = Problem(
    "newer-backup",
    es="{path} es de una versión más nueva de Ventanilla ({what}). Actualícelo y restáurela.",
    en="{path} is from a newer version of Ventanilla ({what}). Upgrade the program to restore it.",
)
HOME_NOT_EMPTY = Problem(
    "home-not-empty",
    es="La carpeta {home} no está vacía, y restaurar no reemplaza nada. Indique una nueva con "
    "--home.",
    en="The folder {home} is not empty, and restoring replaces nothing. Name a new one with "
    "--home.",
)
DATABASE_NOT_EMPTY = Problem(
    "database-not-empty",
    es="La base de datos ya tiene el esquema {schema}, y restaurar no reemplaza nada. Ponga una "
    "nueva en VENTANILLA_DATABASE_URL.",
    en="The database already has the schema {schema}, and restoring replaces nothing. Name a new "
    "one in VENTANILLA_DATABASE_URL.",
)
REFUSED = Problem(
    "restore-refused",
    es="PostgreSQL no aceptó la copia ({cause}). No se restauró nada. Compruebe que este usuario "
    "es dueño de la base.",
    en="PostgreSQL did not take the backup ({cause}). Nothing was restored. Check that this user "
    "owns the database.",
)
