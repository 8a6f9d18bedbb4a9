"""Each kind of discrepancy in words, and the clause behind those that have one."""

from ventanilla.language import Text

KINDS: dict[str, Text] = {
    "transfer": Text(
        "{subject}: la aportante declara {first}, y la receptora {second}.",
        "{subject}: the payer declares {first}, and the receiver {second}.",
    ),
    "peak-energy": Text(
        "{subject}: se facturaron {first} en punta, y las lecturas suman {second}.",
        "{subject}: {first} were billed at peak, and the readings add up to {second}.",
    ),
    "off-peak-energy": Text(
        "{subject}: se facturaron {first} fuera de punta, y las lecturas suman {second}.",
        "{subject}: {first} were billed off peak, and the readings add up to {second}.",
    ),
    "peak-demand": Text(
        "{subject}: la máxima demanda declarada en punta es {first}, y las lecturas dan {second}.",
        "{subject}: the maximum peak demand declared is {first}, and the readings give {second}.",
    ),
    "off-peak-demand": Text(
        "{subject}: la máxima demanda declarada fuera de punta es {first}, y las lecturas dan "
        "{second}.",
        "{subject}: the maximum off-peak demand declared is {first}, and the readings give "
        "{second}.",
    ),
    "no-readings": Text(
        "{subject}: se facturaron {first}, pero no hay lecturas.",
        "{subject}: {first} were billed, but there are no readings.",
    ),
    "not-billed": Text(
        "{subject}: las lecturas suman {second}, pero no hay nada facturado.",
        "{subject}: the readings add up to {second}, but nothing was billed.",
    ),
    "unregistered": Text(
        "{subject} figura en {first_form}, pero no en {second_form}.",
        "{subject} is cited in {first_form}, but is not in {second_form}.",
    ),
    "marginal-but-idle": Text(
        "El grupo {subject} margina durante {first}, y de ese tiempo produce solo {second}.",
        "Group {subject} is marginal for {first}, and produces for only {second} of that time.",
    ),
    "output-outside-hours": Text(
        "El grupo {subject} produce durante {first}, y sus horas de operación cubren {second}.",
        "Group {subject} produces for {first}, and its operating hours cover {second} of that.",
    ),
    "output-in-maintenance": Text(
        "El grupo {subject} está fuera de servicio durante {first}, y produce {second} de ellas.",
        "Group {subject} is out of service for {first}, and produces for {second} of that time.",
    ),
    "output-without-fuel": Text(
        "Grupo y combustible {subject}: produce durante {first}, pero no declara volumen.",
        "Group and fuel {subject}: it produces for {first}, but no volume is declared.",
    ),
    "mean-flow": Text(
        "Cuenca y tipo {subject}: el caudal del mes es {first}, y los diarios promedian {second}.",
        "Basin and type {subject}: the month's flow is {first}, and the days' mean is {second}.",
    ),
    "reservoir-jump": Text(
        "Reservorio {subject}: empieza el día con {second}, y terminó el anterior con {first}.",
        "Reservoir {subject}: it begins the day at {second}, and ended the one before at {first}.",
    ),
    "peak-price": Text(
        "{subject}: la energía en punta se facturó a {first}, y el contrato dice {second}.",
        "{subject}: peak energy was billed at {first}, and the contract says {second}.",
    ),
    "off-peak-price": Text(
        "{subject}: la energía fuera de punta se facturó a {first}, y el contrato dice {second}.",
        "{subject}: off-peak energy was billed at {first}, and the contract says {second}.",
    ),
    "power-price": Text(
        "{subject}: la potencia se facturó a {first}, y el contrato dice {second}.",
        "{subject}: power was billed at {first}, and the contract says {second}.",
    ),
    "reference-bar": Text(
        "{subject}: se facturó en la barra de referencia {first}, y el contrato dice {second}.",
        "{subject}: it was billed at the reference bar {first}, and the contract says {second}.",
    ),
    "contract-ended": Text(
        "{subject}: {first_form} trae {first}, pero su contrato terminó el {second}.",
        "{subject}: {first_form} has {first}, but its contract ended on {second}.",
    ),
    "contract-not-begun": Text(
        "{subject}: {first_form} trae {first}, pero su contrato empieza el {second}.",
        "{subject}: {first_form} has {first}, but its contract begins on {second}.",
    ),
    "excess-not-billed": Text(
        "{subject}: la demanda en punta llegó a {first}, con {second} contratados. El contrato "
        "penaliza el exceso, y no se facturó.",
        "{subject}: peak demand reached {first}, with {second} contracted. The contract has a "
        "penalty for the excess, and none was billed.",
    ),
    "billed-amount": Text(
        "{subject}: se facturaron {first} por generación, y sus precios y consumos dan {second}.",
        "{subject}: {first} was billed for generation, and its prices and quantities give "
        "{second}.",
    ),
    "sold-more-than-bought": Text(
        "{subject} vendió {first} a usuarios regulados, y compró {second}.",
        "{subject} sold {first} to regulated users, and bought {second}.",
    ),
    "regulated-price": Text(
        "{subject}: se declara un precio regulado de {first}, y el publicado es {second}.",
        "{subject}: a regulated price of {first} is declared, and the published one is {second}.",
    ),
}

_SICLI, _PNG = "Formularios SICLI 2012, ", "Formularios PNG 2015, "

CLAUSES = {
    "peak-price": _SICLI + "1.2.3; 1.4.3, #14; 1.4.5, #8",
    "off-peak-price": _SICLI + "1.2.3; 1.4.3, #15; 1.4.5, #9",
    "power-price": _SICLI + "1.2.3; 1.4.3, #12; 1.4.5, #10",
    "reference-bar": _SICLI + "1.2.3; 1.4.3, #10; 1.4.5, #4",
    "contract-ended": _SICLI + "1.2.3; 1.4.3, #8, #16, #17",
    "contract-not-begun": _SICLI + "1.2.3; 1.4.3, #7",
    "excess-not-billed": _SICLI + "1.2.3; 1.4.3, #18, #22; 1.4.5, #29",
    "billed-amount": _SICLI + "1.2.5; 1.4.5, #25",
    "sold-more-than-bought": _PNG + "1.2.1, 1.2.2",
    "regulated-price": _PNG + "1.4.5, #16-18",
}
