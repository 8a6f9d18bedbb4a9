"""When each filing is due. A deadline is a day in Lima, and lasts until that day ends."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.months import Month


@dataclass(frozen=True)
class Calendar:
    """Works out which tables are owed, and by when.

    `sein_days` counts from the month's end. The regulation's annexes give no such deadline.
    `extended` has the later days that one company was given, by form and period.
    """

    review_months: tuple[int, ...] = (1, 4, 7, 10)
    sein_days: int | None = None
    extended: Mapping[tuple[str, str], date] = field(default_factory=dict)

    def is_owed(self, form: Form, period: Month) -> bool:
        return form.kind == "table" and (
            form.due != "before-review" or period.month in self.review_months
        )

    def due(self, form: Form, period: Month | None, changed_on: date | None = None) -> date | None:
        return self.put_off(form.id, period, self._regulated(form, period, changed_on))

    def put_off(self, form_id: str, period: object, due: date | None) -> date | None:
        return due and max(due, self.extended.get((form_id, str(period)), due))

    def _regulated(self, form: Form, period: Month | None, changed_on: date | None) -> date | None:
        if form.due == "after-change":
            return changed_on and changed_on + timedelta(days=form.due_days)
        if period is None or not self.is_owed(form, period):
            return None
        match form.due:
            case "after-period":
                return period.last_day + timedelta(days=form.due_days)
            case "end-of-next-month":
                return period.plus(1).last_day
            case "before-review":
                last = period.plus(-1).last_day
                return last.replace(day=min(last.day, 30))
            case "sein" if self.sein_days is not None:
                return period.last_day + timedelta(days=self.sein_days)
        return None
