"""A working week. Time 0 is 06:00 on a working day, and times are minutes."""

from typing import NamedTuple

from sim.model.shifts import DAYS, Shift

OPENS_AT, MINUTES_A_DAY = 6, 24 * 60


class Week(NamedTuple):
    """So many `days` from Monday on, each of so many `hours`."""

    days: int
    hours: int

    @property
    def shifts(self) -> tuple[Shift, ...]:
        """As a machine or a pool has them."""
        days, end = f"Mon-{DAYS[self.days - 1][:3].title()}", (OPENS_AT + self.hours) % 24
        return (Shift(days=days, start=f"{OPENS_AT:02}:00", end=f"{end:02}:00"),)

    @property
    def minutes(self) -> int:
        """The working time in it."""
        return 60 * self.hours * self.days

    def opening(self, day: int, first_weekday: int) -> float:
        """When a working day begins. Day 0 is that weekday, and earlier ones are negative."""
        weeks, weekday = divmod(first_weekday + day, self.days)
        return float(MINUTES_A_DAY * (7 * weeks + weekday - first_weekday))


ONE_SHIFT, TWO_SHIFTS, THREE_SHIFTS = Week(5, 8), Week(5, 16), Week(5, 24)
TWO_SHIFTS_AND_SATURDAY, ROUND_THE_CLOCK = Week(6, 16), Week(7, 24)
WEEKS = (ONE_SHIFT, TWO_SHIFTS, TWO_SHIFTS_AND_SATURDAY, THREE_SHIFTS, ROUND_THE_CLOCK)
