"""The update of a forecast by field lives, for results and files."""

from collections.abc import Sequence
from functools import cached_property

from damage.compound_life import CompoundLife
from damage.part_life import PartLife
from damage.reliability.update import posterior
from damage.reliability.update.life import UncertainForecast
from rubberlife.fitting.lives import Lives, life_data
from rubberlife.result import Result
from rubberlife.results.caveats import doubts, illustrative
from rubberlife.tables.reading.units import unit_called
from rubberlife_base import checks

Forecast = Result | PartLife | CompoundLife


def _life(forecast: Forecast) -> PartLife | CompoundLife:
    checks.instance("a forecast", forecast, Result, PartLife, CompoundLife)
    return forecast.life if isinstance(forecast, Result) else forecast


class Fleet(posterior.Fleet):
    """Parts of one design in one duty: their result or its life, and their calendar times to a crack.

    Days, months and years become hours. Convert km or cycles yourself, with `rl.life_data(...).converted`.
    """

    doubts: tuple[str, ...]

    def __init__(self, forecast: Forecast, data: Lives) -> None:
        lives = life_data(data)
        if (unit := unit_called(lives.time_unit)) and unit.kind == "time":
            lives = lives.converted(unit.factor, "hours")
        super().__init__(_life(forecast), lives)
        object.__setattr__(self, "doubts", tuple(doubts(forecast)) if isinstance(forecast, Result) else ())


class Update(posterior.Update):
    """`fatigue` holds the calibrated constants, and `forecast` applies them with the doubt that remains."""

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        of_fleets = [note for fleet in self.fleets if isinstance(fleet, Fleet) for note in fleet.doubts]
        return (*super().warnings, *(f"In the forecast for the field: {note}" for note in dict.fromkeys(of_fleets)))

    def forecast(self, forecast: Forecast) -> UncertainForecast:
        """The life of any design or duty of this compound, given the field data. It needs no new solve."""
        notes = (*self.warnings, *forecast_notes(forecast))
        return UncertainForecast(self._exposure(_life(forecast)), self.grid, notes)

    def prior_forecast(self, forecast: Forecast) -> UncertainForecast:
        """The same before the field data."""
        return super().prior_forecast(_life(forecast))


def forecast_notes(forecast: Forecast) -> list[str]:
    """What field data do not mend: invented constants, and another way to fail that comes first."""
    return illustrative(_life(forecast)) + (doubts(forecast) if isinstance(forecast, Result) else [])


def update_forecast(
    fleets: Fleet | Sequence[Fleet], compound: str | None = None, prior: posterior.StrengthPrior | None = None
) -> Update:
    """Calibrate one compound's strength and scatter, with the forecast as the prior. Name it if there are several."""
    checks.instance("fleets", fleets, Fleet, Sequence)
    return Update(
        (fleets,) if isinstance(fleets, Fleet) else tuple(fleets), compound, prior or posterior.StrengthPrior()
    )
