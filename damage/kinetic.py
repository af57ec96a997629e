"""Thermally activated rupture under load: the laws of Zhurkov and of Fedorov.

Stresses are in MPa, temperatures in degrees Celsius and lives in hours. An energy density of 1 MPa is 1 J/cm^3, so a
stress times a volume in cm^3/mol is an energy in J/mol. No constants are bundled.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from damage import array_checks
from damage.units import ABSOLUTE_ZERO, GAS_CONSTANT, SECONDS_PER_HOUR
from rubberlife_base import checks
from rubberlife_base.arrays import Floats
from rubberlife_base.errors import InputError

_MOLAR_PLANCK = 3.990312713e-13  # h NA, kJ s/mol


@dataclass(frozen=True, eq=False)
class LifeChart:
    """`hours` has a row for each temperature and a column for each stress."""

    stresses: Floats
    temperatures: Floats
    hours: Floats
    warnings: tuple[str, ...]


class KineticLaw(ABC):
    """Arguments are numbers or arrays that broadcast together."""

    @abstractmethod
    def life(self, stress: ArrayLike, temperature: ArrayLike) -> Floats:
        """Hours under load to rupture; zero where the load leaves no energy barrier."""

    @abstractmethod
    def safety_factor(self, stress: ArrayLike, temperature: ArrayLike, hours: ArrayLike) -> Floats:
        """After `hours` under load; it is 1 at the end of life."""

    def chart(self, stresses: ArrayLike, temperatures: ArrayLike) -> LifeChart:
        columns = array_checks.per_point("stresses", array_checks.finite("stresses", stresses))
        rows = array_checks.per_point("temperatures", array_checks.finite("temperatures", temperatures))
        hours = self.life(columns, rows[:, None])
        note = f"at {np.count_nonzero(hours == 0)} points of the chart no barrier is left: rupture is immediate"
        return LifeChart(columns, rows, hours, (note,) if (hours == 0).any() else ())


def _kelvin(temperature: ArrayLike) -> Floats:
    return array_checks.celsius("temperature", temperature) - ABSOLUTE_ZERO


def _check_activation_energy(value: float) -> None:
    checks.between("activation_energy", value, 1.0, 2000.0, "kJ/mol")


@dataclass(frozen=True)
class Zhurkov(KineticLaw):
    """life = period * exp((U0 - gamma * stress) / (R T)), under a steady tension (Zhurkov, 1965).

    activation_energy   U0, kJ/mol
    stress_coefficient  gamma, kJ/(mol MPa), which is litres a mole
    period              of atomic vibration, seconds
    """

    activation_energy: float
    stress_coefficient: float
    period: float = 1e-13

    def __post_init__(self) -> None:
        _check_activation_energy(self.activation_energy)
        checks.positive("stress_coefficient", self.stress_coefficient, "kJ/(mol MPa)")
        checks.positive("period", self.period, "s")

    def life(self, stress: ArrayLike, temperature: ArrayLike) -> Floats:
        load, kelvin = array_checks.not_negative("stress", stress), _kelvin(temperature)
        barrier = self.activation_energy - self.stress_coefficient * load
        with np.errstate(over="ignore"):
            return np.where(barrier > 0, self.period / SECONDS_PER_HOUR * np.exp(barrier / (GAS_CONSTANT * kelvin)), 0)

    def strength(self, temperature: ArrayLike, hours: ArrayLike) -> Floats:
        """The stress that lasts `hours`; zero if heat alone breaks the material sooner."""
        thermal = GAS_CONSTANT * _kelvin(temperature)
        vibrations = np.maximum(array_checks.not_negative("hours", hours) * SECONDS_PER_HOUR / self.period, 1.0)
        return np.maximum(self.activation_energy - thermal * np.log(vibrations), 0) / self.stress_coefficient

    def safety_factor(self, stress: ArrayLike, temperature: ArrayLike, hours: ArrayLike) -> Floats:
        """The stress that lasts `hours` over the stress applied."""
        load, strength = array_checks.not_negative("stress", stress), self.strength(temperature, hours)
        with np.errstate(divide="ignore"):
            return strength / np.where(strength > 0, load, 1.0)


@dataclass(frozen=True, kw_only=True)
class Fedorov(KineticLaw):
    """Stored defect energy grows steadily from u0 to a critical u*; the stress is the peak of its cycle.

        rate = w U / (h NA) * exp(-U / (R T)),      w = M2 k^2 stress^2 / (6 G),      M2 = ((1 + r)^2 + (1 - r)^2) / 4
        U = U0 - Vm (1.5 alpha K T + M2 k^2 stress^2 / (18 nu K)),      u* = melting_enthalpy - heat_capacity * T

    T is in kelvin. The molar volume is there to make the units agree, and the thermal term 1.5 alpha K T is an
    uncertain reading of the published law: fit the constants with this form before relying on it.

    activation_energy  U0, kJ/mol            molar_volume      Vm, cm^3/mol
    shear_modulus      G, MPa                bulk_modulus      K, MPa
    expansion          alpha, linear, 1/K    melting_enthalpy  from absolute zero, J/cm^3
    heat_capacity      mean, J/(cm^3 K)      initial_energy    u0, J/cm^3
    overstress         k, of the bonds       non_uniformity    nu
    stress_ratio       r, 1 for a steady stress
    """

    activation_energy: float
    molar_volume: float
    shear_modulus: float
    bulk_modulus: float
    expansion: float
    melting_enthalpy: float
    heat_capacity: float
    initial_energy: float
    overstress: float
    non_uniformity: float
    stress_ratio: float

    def __post_init__(self) -> None:
        _check_activation_energy(self.activation_energy)
        checks.between("molar_volume", self.molar_volume, 0.1, 1e6, "cm^3/mol")
        for name in ("shear_modulus", "bulk_modulus", "melting_enthalpy", "overstress", "non_uniformity"):
            checks.positive(name, getattr(self, name))
        for name in ("heat_capacity", "initial_energy"):
            checks.not_negative(name, getattr(self, name))
        checks.between("expansion", self.expansion, 0.0, 0.01, "1/K")
        checks.between("stress_ratio", self.stress_ratio, -1.0, 1.0)
        if self.initial_energy >= self.melting_enthalpy:
            raise InputError("initial_energy must be less than melting_enthalpy; both are in J/cm^3")

    def critical_energy(self, temperature: ArrayLike) -> Floats:
        """u*, J/cm^3."""
        return np.maximum(self.melting_enthalpy - self.heat_capacity * _kelvin(temperature), 0.0)

    def rate(self, stress: ArrayLike, temperature: ArrayLike) -> Floats:
        """J/cm^3 an hour. Below U = R T the formula would slow down as the load rises, so there it is infinite."""
        load, kelvin = array_checks.not_negative("stress", stress), _kelvin(temperature)
        squared = (1 + self.stress_ratio**2) / 2 * (self.overstress * load) ** 2
        dilatation = squared / (18 * self.non_uniformity * self.bulk_modulus)
        lowering = 1.5 * self.expansion * self.bulk_modulus * kelvin + dilatation
        barrier, thermal = self.activation_energy - self.molar_volume * lowering / 1000, GAS_CONSTANT * kelvin
        a_second = squared / (6 * self.shear_modulus) * barrier / _MOLAR_PLANCK * np.exp(-np.abs(barrier) / thermal)
        return np.where(barrier > thermal, a_second * SECONDS_PER_HOUR, np.inf)

    def life(self, stress: ArrayLike, temperature: ArrayLike) -> Floats:
        room = np.maximum(self.critical_energy(temperature) - self.initial_energy, 0.0)
        with np.errstate(divide="ignore", over="ignore"):
            return room / np.where(room > 0, self.rate(stress, temperature), 1.0)

    def safety_factor(self, stress: ArrayLike, temperature: ArrayLike, hours: ArrayLike) -> Floats:
        """u* / u(t)."""
        time, critical = array_checks.not_negative("hours", hours), self.critical_energy(temperature)
        stored = self.initial_energy + np.where(time > 0, self.rate(stress, temperature), 0.0) * time
        with np.errstate(divide="ignore", over="ignore"):
            return critical / np.where(critical > 0, stored, 1.0)
