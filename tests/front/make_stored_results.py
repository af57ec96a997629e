"""Writes the results that every later version must open: python tests/front/make_stored_results.py

Run it once for each new format, and never change the files of an older one.
"""

from pathlib import Path

import rubberlife as rl
from rubberlife.storage.archive import FORMAT, write_archive

FATIGUE = rl.Fatigue(0.6, strength_cov=0.15, exponent=5.0, base_cycles=1e7)


def energy_study(**options):
    fatigue = rl.Fatigue(1.0, 0.3, 2.5, 1e7, "energy")
    service = rl.Service(rl.Frequency(4.0, 2.0, 600.0), 12.0)
    return rl.Study(rl.Specimen(fatigue), rl.Amplitude(0.09), service, rl.HyperbolicAgeing(0.5), **options)


def mount_study(**options):
    walker = rl.Fatigue(0.4, 0.2, 4.0, 1e6, "principal_strain", rl.Walker(0.4), tested_cycles=(1e3, 1e7))
    rubber = rl.Compound(rl.NeoHooke(1.0), walker, rl.ExponentialAgeing(0.4, 0.3))
    return rl.Study(
        rl.Mount(40.0, 20.0, rubber, edge_cell=1.0, refine=0.25),
        rl.Stroke(2.0, 0.5),
        rl.Schedule([rl.Storage(500.0, 40.0), rl.Service(rl.Frequency(5.0, 1.0, 30.0), 40.0)]),
        bond=rl.Bond(FATIGUE, 5.0),
        stiffness=rl.StiffnessBounds(rl.Drift(1.0, 0.05, 4e-6, 1e-6), upper=1.25),
        **options,
    )


def results():
    specimen = rl.Study(rl.Specimen(FATIGUE), rl.Amplitude(0.2), rl.Service(4.0, 12.0)).run()
    mount = mount_study().run()
    energy = energy_study().run()
    wear = energy.wear(20_000.0)
    return {
        "specimen": specimen,
        "mount": mount,
        "wear": mount.wear(1000.0),
        "energy": energy,
        "energy_wear": wear,
        "energy_remaining": energy_study(start=wear).run(),
    }


if __name__ == "__main__":
    folder = Path(__file__).with_name(f"format_{FORMAT}")
    folder.mkdir()
    for name, content in results().items():
        write_archive(folder / f"{name}.npz", content)
