"""Faults between an offer and what the registry says of its operator and its equipment.

None says whose another participant's equipment is.
"""

from ventanilla.findings import Rule
from ventanilla.siget.catalogue.clauses import ANY_SEVERITY, MARKET_DAY, assumed, clause

SUSPENDED = Rule(
    "participant-suspended",
    "error",
    MARKET_DAY,
    es="{operator} figura como {standing:term} en el registro para ese día, y no puede ofertar. "
    "Hable con la UT.",
    en="The registry has {operator} as {standing:term} on that day, so it may not offer. "
    "Talk to the UT.",
)
UNREGISTERED_EQUIPMENT = Rule(
    "unregistered-equipment",
    "error",
    MARKET_DAY,
    es="{equipment} no está registrado a nombre de {operator} para ese día. "
    "Corrija el código o pida a la UT que lo registre.",
    en="{equipment} is not registered to {operator} for that day. "
    "Correct the code or ask the UT to register it.",
)
TAKEN_OVER = Rule(
    "equipment-taken-over",
    "warning",
    MARKET_DAY,
    es="{equipment} se registró después a nombre de otro. Si ambos lo ofertan, solo se "
    "programará para el otro. Quítelo, o pida a la UT que corrija el registro.",
    en="{equipment} was later registered to another. If you both offer it, it is scheduled for "
    "the other alone. Remove it, or ask the UT to correct the registry.",
    settings=ANY_SEVERITY,
)
WRONG_DIRECTION = Rule(
    "wrong-direction",
    "warning",
    assumed("3.2.1, 3.3.1"),
    es="{equipment} está registrado solo para {registered:term}, y este archivo es de "
    "{direction:term}. Corrija el código o el tipo de oferta.",
    en="{equipment} is registered for {registered:term} only, and this file is for "
    "{direction:term}. Correct the code or the offer's type.",
    settings=ANY_SEVERITY,
)
OVER_MAXIMUM = Rule(
    "over-maximum",
    "warning",
    assumed("3.2.1, 3.3.1"),
    es="En {hours} las transacciones y la oferta de {equipment} suman hasta {total} MW, y su "
    "máximo registrado es {maximum} MW. Corrija la potencia o pida a la UT que cambie el máximo.",
    en="In {hours} the transactions and the offer of {equipment} add up to as much as {total} MW, "
    "and its registered maximum is {maximum} MW. Correct the power or ask the UT to change that.",
    settings=ANY_SEVERITY,
)
FOREIGN_UNIT_COSTS = Rule(
    "foreign-unit-costs",
    "warning",
    assumed("3.3.1 A"),
    es="Estos costos son de {equipment}, que no es de {operator}, y no se usarán. "
    "Escriba el código de la unidad que oferta.",
    en="These costs are for {equipment}, which is not {operator}'s, and will not be used. "
    "Write the code of the unit that you offer.",
    settings=ANY_SEVERITY,
)
THIRD_PARTY = Rule(
    "third-party-equipment",
    "warning",
    assumed("3.2.1"),
    es="El archivo no tiene contrato en {hours} con el dueño de {value}. "
    "Escriba un equipo de su contraparte, o añada el contrato a [TOTAL CONTRATOS].",
    en="The file has no contract in {hours} with the owner of {value}. "
    "Name equipment of your counterpart, or add the contract to [TOTAL CONTRATOS].",
    settings=ANY_SEVERITY,
)
CONFIRMS_UNKNOWN = Rule(
    "confirms-unknown-equipment",
    "warning",
    assumed("3.5"),
    es="{equipment} no figura en el registro para ese día, y esta confirmación no cuenta. "
    "Confirme el código con el dueño del equipo.",
    en="{equipment} is not in the registry for that day, so this confirmation does not count. "
    "Check the code with the equipment's owner.",
    settings=ANY_SEVERITY,
)
CONFIRMS_OWN = Rule(
    "confirms-own-equipment",
    "warning",
    clause("3.5"),
    es="{equipment} es de {operator}, y nadie confirma sus propios equipos: lo hace el "
    "distribuidor en cuya red están. Esta fila no cuenta; bórrela.",
    en="{equipment} is {operator}'s, and nobody confirms its own equipment: the distributor in "
    "whose network it lies does. This row does not count; delete it.",
    settings=ANY_SEVERITY,
)
NOT_THE_HOST = Rule(
    "not-the-host",
    "warning",
    clause("3.5"),
    es="{equipment} no está registrado en la red de {operator}, y esta confirmación no cuenta. "
    "Corrija el código o pida a la UT que registre a su distribuidor.",
    en="{equipment} is not registered in {operator}'s network, so this confirmation does not "
    "count. Correct the code or ask the UT to register its host.",
    settings=ANY_SEVERITY,
)
NODE_DIFFERS = Rule(
    "node-differs",
    "warning",
    assumed("3.5"),
    es="{equipment} está registrado en el nodo {node}, no en {value}, y allí se programará. "
    "Corrija el nodo o pida a la UT que lo cambie.",
    en="{equipment} is registered at the node {node}, not {value}, and will be scheduled there. "
    "Correct the node or ask the UT to change it.",
    settings=ANY_SEVERITY,
)
