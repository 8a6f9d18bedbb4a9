"""How the console says the names that the API uses, beyond those of the glossary."""

from ventanilla.language import Language, Text, term

ROLES = {
    "participant": Text("participante", "participant"),
    "operator": Text("operador (UT)", "operator (UT)"),
    "auditor": Text("auditor", "auditor"),
    "dispatch": Text("despacho", "dispatch"),
    "filer": Text("declarante", "filer"),
    "regulator": Text("regulador", "regulator"),
}
SECTIONS = {
    "bilaterals": Text("Transacciones bilaterales", "Bilateral transactions"),
    "contracts": Text("Total de contratos", "Contract totals"),
    "offers": Text("Ofertas de oportunidad", "Opportunity offers"),
    "unit_costs": Text("Costos por unidad", "Costs by unit"),
    "participant_costs": Text("Costos por participante", "Costs by participant"),
    "confirmations": Text("Confirmación de comercialización", "Trading confirmation"),
}
FAMILIES = {
    "siget": Text("SIGET: ofertas de El Salvador", "SIGET: El Salvador's offers"),
    "png": Text("PNG: precios a nivel generación", "PNG: generation-level prices"),
    "sicli": Text("SICLI: clientes libres", "SICLI: free clients"),
    "sein": Text("SEIN: operación del sistema", "SEIN: system operation"),
}
ACTS = {
    "add-participant": Text("Alta de participante", "Participant added"),
    "add-user": Text("Alta de usuario", "User added"),
    "rename": Text("Cambio de nombre", "Renamed"),
    "add-equipment": Text("Alta de equipos", "Equipment added"),
    "remove-equipment": Text("Baja de equipos", "Equipment removed"),
    "describe": Text("Datos del registro", "Facts recorded"),
    "delegate": Text("Delegación", "Delegation"),
    "end-delegation": Text("Fin de delegación", "Delegation ended"),
    "issue-credentials": Text("Credenciales emitidas", "Credentials issued"),
    "issue-kafka-access": Text("Acceso a Kafka emitido", "Kafka access issued"),
    "revoke-credentials": Text("Credenciales revocadas", "Credentials revoked"),
    "set-password": Text("Contraseña nueva", "New password"),
    "set-email": Text("Cambio de correo", "Email address changed"),
    "rotate-key": Text("Cambio de la clave de firma", "Signing key changed"),
    "load-profile": Text("Perfil de mercado cargado", "Market profile loaded"),
    "extend": Text("Cierre prorrogado", "Gate extended"),
    "close": Text("Día cerrado", "Day closed"),
    "publish": Text("Día publicado", "Day published"),
    "file-on-behalf": Text("Archivo ingresado en nombre de otro", "File entered for another"),
    "withdraw-on-behalf": Text("Oferta anulada en nombre de otro", "Offer withdrawn for another"),
    "standing-on-behalf": Text(
        "Oferta permanente ingresada en nombre de otro", "Standing offer lodged for another"
    ),
    "end-standing-offer": Text("Oferta permanente terminada", "Standing offer ended"),
    "amend-on-behalf": Text(
        "Enmienda ingresada en nombre de otro", "Amendment entered for another"
    ),
    "approve-amendment": Text("Enmienda aprobada", "Amendment approved"),
    "refuse-amendment": Text("Enmienda denegada", "Amendment refused"),
    "replay-parked": Text("Evento reintentado", "Event replayed"),
    "reject-parked": Text("Evento rechazado", "Event rejected"),
    "republish": Text("Tópicos reconstruidos", "Topics rebuilt"),
    "backup": Text("Copia de seguridad hecha", "Backup taken"),
    "restore": Text("Copia de seguridad restaurada", "Backup restored"),
    "load-edition": Text("Edición de formularios cargada", "Edition of the forms loaded"),
    "load-codes": Text("Cuadro de códigos cargado", "Code list loaded"),
    "set-duties": Text("Obligaciones fijadas", "Duties set"),
    "load-quarter": Text("Trimestre cargado", "Quarter loaded"),
    "load-bars": Text("Mapa de barras cargado", "Bar map loaded"),
    "open-balance": Text("Saldo inicial registrado", "Opening balance recorded"),
    "observe": Text("Observación formulada", "Observation raised"),
    "close-observation": Text("Observación cerrada", "Observation closed"),
    "extend-deadline": Text("Plazo prorrogado", "Deadline extended"),
    "remind": Text("Recordatorio enviado", "Reminder sent"),
    "annul": Text("Envío anulado", "Filing annulled"),
    "adjust-prices": Text("Índices del mes registrados", "Month's indices recorded"),
}
DISCREPANCIES = {
    "transfer": Text("Transferencia", "Transfer"),
    "peak-energy": Text("Energía en punta", "Peak energy"),
    "off-peak-energy": Text("Energía fuera de punta", "Off-peak energy"),
    "peak-demand": Text("Demanda en punta", "Peak demand"),
    "off-peak-demand": Text("Demanda fuera de punta", "Off-peak demand"),
    "no-readings": Text("Facturado sin lecturas", "Billed with no readings"),
    "not-billed": Text("Lecturas sin facturar", "Readings not billed"),
    "unregistered": Text("Sin registrar", "Unregistered"),
    "marginal-but-idle": Text("Marginal sin producir", "Marginal but idle"),
    "output-outside-hours": Text("Producción fuera de horas", "Output outside its hours"),
    "output-in-maintenance": Text("Producción en mantenimiento", "Output in maintenance"),
    "output-without-fuel": Text("Producción sin combustible", "Output without fuel"),
    "mean-flow": Text("Caudal medio", "Mean flow"),
    "reservoir-jump": Text("Salto de volumen", "Jump in a reservoir"),
    "peak-price": Text("Precio en punta", "Peak price"),
    "off-peak-price": Text("Precio fuera de punta", "Off-peak price"),
    "power-price": Text("Precio de potencia", "Power price"),
    "reference-bar": Text("Barra de referencia", "Reference bar"),
    "contract-ended": Text("Contrato terminado", "Contract ended"),
    "contract-not-begun": Text("Contrato sin empezar", "Contract not begun"),
    "excess-not-billed": Text("Exceso sin facturar", "Excess not billed"),
    "billed-amount": Text("Monto facturado", "Amount billed"),
    "sold-more-than-bought": Text("Ventas sobre las compras", "More sold than bought"),
    "regulated-price": Text("Precio regulado", "Regulated price"),
}

# What a page says on arrival, when its address has `done=NAME`.
DONE = {
    "extend": Text("El cierre quedó prorrogado.", "The gate is extended."),
    "close": Text("El día quedó cerrado.", "The day is closed."),
    "publish": Text("El día quedó publicado.", "The day is published."),
    "replay": Text("El evento se envió de nuevo.", "The event was sent round again."),
    "reject": Text("El evento quedó rechazado.", "The event is rejected."),
    "revoke": Text(
        "Las credenciales y la contraseña quedaron revocadas. Sus ofertas siguen vigentes.",
        "The credentials and the password are revoked. Its offers stay in force.",
    ),
    "end": Text("La oferta permanente quedó terminada.", "The standing offer is ended."),
    "approve": Text("La enmienda quedó aprobada.", "The amendment is approved."),
    "refuse": Text("La enmienda quedó denegada.", "The amendment is refused."),
    "email": Text("El correo quedó guardado.", "The email address is saved."),
    "password": Text("Su contraseña quedó cambiada.", "Your password is changed."),
    "duties": Text("Las obligaciones quedaron fijadas.", "The duties are set."),
    "observe": Text("Se avisó a la empresa.", "The company has been told."),
    "reply": Text("La respuesta quedó enviada.", "The reply is sent."),
    "close-observation": Text("La observación quedó cerrada.", "The observation is closed."),
    "extend-deadline": Text("El plazo quedó prorrogado.", "The deadline is extended."),
    "remind": Text("Los recordatorios quedaron enviados.", "The reminders are sent."),
    "annul": Text("El envío quedó anulado.", "The filing is annulled."),
    "opening": Text("El saldo inicial quedó registrado.", "The opening balance is recorded."),
    "edition": Text(
        "La edición quedó vigente desde su fecha.", "The edition is in force from its date."
    ),
    "load": Text("El archivo quedó cargado.", "The file is loaded."),
    "record": Text("Los índices quedaron registrados.", "The indices are recorded."),
}

_KINDS = {
    "role": ROLES,
    "section": SECTIONS,
    "family": FAMILIES,
    "act": ACTS,
    "discrepancy": DISCREPANCIES,
}


def word(name: str, kind: str | None = None, *, language: Language) -> str:
    found = _KINDS[kind].get(name) if kind else None
    return found.of(language) if found else term(name, language)
