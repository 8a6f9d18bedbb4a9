"""Exports as a meter's program writes them."""

from datetime import timedelta

from tests.support.tables import FEBRUARY

OPTIONS = {
    "form": "sicli-4",
    "set": {"company": "EGAS", "supply": "{file}", "supply_point": "B0047"},
    "column": {"time": "Fecha+Hora", "active_kwh": "kW", "reactive_kvarh": "kVAr"},
    "unit": {"active_kwh": "kW", "reactive_kvarh": "kVAr"},
    "stamped": "start",
}


def stamps(count=28 * 96):
    return [FEBRUARY.start + timedelta(minutes=15 * slot) for slot in range(count)]


def export(count=28 * 96):
    """Its mean power is 100.5 kW in the day's first interval, and one more in each that follows."""
    rows = (f"{at:%d/%m/%Y;%H:%M};{100 + n % 96},5;-2;" for n, at in enumerate(stamps(count)))
    return "\r\n".join(["Medidor: 4711", "", "Fecha;Hora;kW;kVAr;Estado", *rows, ""]).encode()


def flags(**changes):
    for name, value in (OPTIONS | changes).items():
        values = [f"{k}={v}" for k, v in value.items()] if isinstance(value, dict) else [value]
        yield from (f"--{name}={one}" for one in values)
