"""A hyperelastic law from stress-strain curves."""

import re
from collections.abc import Sequence

from fem.fitting import fit
from fem.fitting.modes import CurveData
from fem.fitting.result import RubberFit
from fem.materials.material import Hyperelastic
from rubberlife.fitting.sources import read_if_path
from rubberlife.tables.curve import Curve, read_curve
from rubberlife.tables.reading.source import FilePath

Test = FilePath | Curve | CurveData | None

_SPELLINGS = {name.replace("_", ""): name for name in fit.LAWS} | {
    "neohookean": "neo_hooke",
    "nh": "neo_hooke",
    "mooney": "mooney_rivlin",
    "mr": "mooney_rivlin",
    "yeoh3": "yeoh",
    "ogden": "ogden3",
}
_SAFE_WITH_ONE_TEST = ("neo_hooke", "yeoh")
_WORTH_MORE_CONSTANTS = 1.1


def law_called(name: str) -> str:
    """'Neo-Hookean' is neo_hooke. An unknown name comes back as it is, for the fit to refuse."""
    return _SPELLINGS.get(re.sub(r"[\W_]", "", str(name).lower()), name)


def _pair(test: Test) -> CurveData | None:
    curve = read_if_path(test, read_curve)
    return (curve.stretches, curve.nominal_stresses_mpa) if isinstance(curve, Curve) else curve


def fit_rubber(
    law: str,
    *,
    uniaxial: Test = None,
    equibiaxial: Test = None,
    pure_shear: Test = None,
    bulk_modulus: float = Hyperelastic.bulk_modulus,
) -> RubberFit:
    """Each test is a file, `read_curve`'s table, or a pair (stretches, nominal stresses in MPa).

    The laws are neo_hooke, mooney_rivlin, yeoh, ogden1, ogden2 and ogden3. `bulk_modulus` is passed on, not fitted.
    """
    return fit.fit_rubber(
        law_called(law),
        uniaxial=_pair(uniaxial),
        equibiaxial=_pair(equibiaxial),
        pure_shear=_pair(pure_shear),
        bulk_modulus=bulk_modulus,
    )


def stable_where_tested(found: RubberFit) -> bool:
    """In all three tests, over the stretches that the plot of the fit shows."""
    return all(
        (limits.tension is None or limits.tension > found.curves[mode].stretches.max())
        and (limits.compression is None or limits.compression < found.curves[mode].stretches.min())
        for mode, limits in found.stability.items()
    )


def preferred(fits: Sequence[RubberFit]) -> RubberFit:
    """Of the laws that can be trusted, the simplest whose error is within a tenth of the least."""
    safe = [each for each in fits if len(each.tests) > 1 or each.law in _SAFE_WITH_ONE_TEST]
    trusted = [each for each in safe if stable_where_tested(each)] or fits
    enough = _WORTH_MORE_CONSTANTS * min(each.rms_error_mpa for each in trusted) + 1e-9
    return min((each for each in trusted if each.rms_error_mpa <= enough), key=lambda each: fit.LAWS[each.law])
