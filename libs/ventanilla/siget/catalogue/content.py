"""Faults between the rows of one file."""

from ventanilla.findings import Rule
from ventanilla.siget.catalogue.clauses import ANY_SEVERITY, LIMITS, NEVER_REJECTS, assumed, clause

OVERLAP = Rule(
    "overlap",
    "error",
    assumed("3.2.1, 3.3.1, 3.5"),
    es="{subject} ya tiene una fila para {hours} en la línea {first}. "
    "Ajuste las horas para que cada una quede en una sola fila.",
    en="{subject} already has a row for {hours} on line {first}. "
    "Adjust the times so that each hour is in one row only.",
)
FOREIGN_CONTRACT = Rule(
    "foreign-contract",
    "error",
    clause("3.2.1"),
    es="El {field:term} es {value}, pero el archivo es de {operator}. "
    "Escriba {operator} en la primera columna y la contraparte en la última.",
    en="The {field:term} is {value}, but the file is {operator}'s. "
    "Write {operator} in the first column and the other party in the last.",
)
CONTRACT_WITH_ITSELF = Rule(
    "contract-with-itself",
    "error",
    assumed("3.2.1"),
    es="{value} figura como vendedor y como comprador. Escriba aquí el código de la contraparte.",
    en="{value} is both seller and buyer. Write the other party's code here.",
)
TOO_MANY_COUNTERPARTS = Rule(
    "too-many-counterparts",
    "error",
    LIMITS,
    es="Los contratos nombran {count} contrapartes distintas, y el límite es {limit}. "
    "Escriba en esta columna el código del participante, no el del contrato, "
    "o pida al operador del mercado que suba el límite.",
    en="The contracts name {count} different counterparts, and the limit is {limit}. "
    "Write the participant's code in this column, not the contract's, "
    "or ask the market's operator to raise the limit.",
)
PRICE_BELOW_FLOOR = Rule(
    "price-below-floor",
    "error",
    LIMITS,
    es="El precio {value} es menor que el mínimo del mercado. Oferte a {floor} o más.",
    en="The price {value} is below the market's floor. Offer at {floor} or more.",
    settings=ANY_SEVERITY,
)
PRICE_ABOVE_CAP = Rule(
    "price-above-cap",
    "error",
    LIMITS,
    es="El precio {value} es mayor que el máximo del mercado. Oferte a {cap} o menos.",
    en="The price {value} is above the market's cap. Offer at {cap} or less.",
    settings=ANY_SEVERITY,
)
PRICES_FALL = Rule(
    "prices-fall",
    "warning",
    assumed("3.3.1 A"),
    es="El precio baja de {earlier} a {value}. "
    "Ordene los bloques de inyección del más barato al más caro, o corrija el precio.",
    en="The price falls from {earlier} to {value}. "
    "Order injection blocks from cheapest to dearest, or correct the price.",
    settings=ANY_SEVERITY,
)
PRICES_RISE = Rule(
    "prices-rise",
    "warning",
    assumed("3.3.1 B"),
    es="El precio sube de {earlier} a {value}. "
    "Ordene los bloques de retiro del más caro al más barato, o corrija el precio.",
    en="The price rises from {earlier} to {value}. "
    "Order withdrawal blocks from dearest to cheapest, or correct the price.",
    settings=ANY_SEVERITY,
)
HOURS_UNCOVERED = Rule(
    "hours-uncovered",
    "warning",
    assumed("3.3.1"),
    es="{equipment} no tiene oferta para {hours}. Si no es a propósito, añada esas horas.",
    en="{equipment} has no offer for {hours}. Unless that is intended, add those hours.",
    settings=ANY_SEVERITY,
)
TOTALS_DISAGREE = Rule(
    "totals-disagree",
    "warning",
    assumed("3.2.1"),
    es="En {hours} las transacciones bilaterales suman {bilaterals} MW, sin pérdidas, y los "
    "contratos {contracts} MW. Corrija una de las dos secciones para que coincidan.",
    en="In {hours} the bilateral transactions add up to {bilaterals} MW, without losses, and the "
    "contracts to {contracts} MW. Correct one of the two sections so that they agree.",
    settings=ANY_SEVERITY,
)
CONTRACTS_MISSING = Rule(
    "contracts-missing",
    "warning",
    assumed("3.2.1"),
    es="Las transacciones bilaterales solo se programan bajo un contrato, y el archivo no declara "
    "ninguno. Añada {flag}.",
    en="Bilateral transactions are scheduled only under a contract, and the file declares none. "
    "Add {flag}.",
    settings=NEVER_REJECTS,
)
REPEATED_BILATERAL = Rule(
    "repeated-bilateral",
    "warning",
    assumed("3.2.1"),
    es="Esta fila repite la de la línea {first}, y ambas se suman. Si es una copia, bórrela.",
    en="This row repeats the one on line {first}, and both add up. If it is a copy, delete it.",
    settings=ANY_SEVERITY,
)
LOSSES_TOO_HIGH = Rule(
    "losses-too-high",
    "warning",
    assumed("3.2.1 A"),
    es="Unas pérdidas de {value} MW pasan del {percent} % de los {mw} MW contratados. "
    "Escríbalas en MW, no en porcentaje, o corrija la potencia.",
    en="Losses of {value} MW are over {percent}% of the {mw} MW contracted. "
    "Write them in MW, not as a percentage, or correct the power.",
    settings=ANY_SEVERITY,
)
COSTS_MISSING = Rule(
    "costs-missing",
    "warning",
    assumed("3.3.1 A"),
    es="Las ofertas de inyección van acompañadas de sus costos. Añada {flags}.",
    en="Injection offers come with their costs. Add {flags}.",
    settings=ANY_SEVERITY,
)
FOREIGN_COSTS = Rule(
    "foreign-costs",
    "warning",
    assumed("3.3.1 A"),
    es="Estos costos son de {value}, pero el archivo es de {operator}. Revise el código.",
    en="These costs are {value}'s, but the file is {operator}'s. Check the code.",
    settings=ANY_SEVERITY,
)
REPEATED_COSTS = Rule(
    "repeated-costs",
    "warning",
    assumed("3.3.1 A"),
    es="Los costos de {value} ya están en la línea {first}. Deje una sola fila.",
    en="The costs of {value} are already on line {first}. Keep one row.",
    settings=ANY_SEVERITY,
)
