"""Make the example config again: python ocio_configs/regenerate.py [FOLDER]

The looks are fitted through the config's ACES view, on photographs that come with scikit-image.
"""

import sys
from pathlib import Path

import skimage.data

import orthograde

HERE = Path(__file__).resolve().parent

# Each look's reference photograph and strength.
LOOKS = {"Warm": ("coffee", 0.5), "Dusk": ("rocket", 0.8), "Monochrome": ("camera", 1.0)}


def still(name):
    codes = getattr(skimage.data, name)() / 255
    return codes if codes.ndim == 3 else codes[..., None].repeat(3, axis=-1)


def regenerate(folder):
    base = HERE / "base.ocio"
    (folder / "config.ocio").unlink(missing_ok=True)
    for lut in folder.glob("orthograde/*.clf"):
        lut.unlink()
    for name, (reference, strength) in LOOKS.items():
        look = orthograde.fit(
            [still("astronaut"), still("rocket")],
            still(reference),
            strength=strength,
            source_space="sRGB",
            reference_space="sRGB",
            config=base,
            view="ACES SDR",
        )
        orthograde.add_config_look(look, name, folder, base=base)
    (folder / ".orthograde.lock").unlink(missing_ok=True)


if __name__ == "__main__":
    regenerate(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "examples")
