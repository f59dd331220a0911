"""Small dense networks, and the file that holds them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from orthograde.arrays import Pixels
from orthograde.method import quick

COEFFICIENTS = Path(__file__).with_name("coefficients.npz")


@dataclass(frozen=True)
class Network:
    """The last row of each layer is its offsets. The last layer sees every earlier layer's output."""

    centre: Pixels
    spread: Pixels
    layers: tuple[Pixels, ...]

    def standardised(self, inputs: Pixels) -> Pixels:
        """An input far outside what training saw must not swamp the rest."""
        return 2 * quick.arcsinh((inputs - self.centre) / (2 * self.spread))

    def __call__(self, inputs: Pixels) -> Pixels:
        seen = [self.standardised(inputs)]
        for layer in self.layers[:-1]:
            seen.append(np.maximum(seen[-1] @ layer[:-1] + layer[-1], 0))
        return np.asarray(np.concatenate(seen[1:], axis=1) @ self.layers[-1][:-1] + self.layers[-1][-1])


def save(networks: Mapping[str, Network], path: Path) -> None:
    """Store each layer as bytes, with a scale for each of its outputs."""
    arrays: dict[str, Any] = {}
    for name, network in networks.items():
        arrays[f"{name}.inputs"] = np.stack([network.centre, network.spread])
        for index, layer in enumerate(network.layers):
            scales = np.abs(layer[:-1]).max(axis=0) / 127 + 1e-12
            arrays[f"{name}.{index}.weights"] = np.rint(layer[:-1] / scales).astype(np.int8)
            arrays[f"{name}.{index}.rest"] = np.stack([scales, layer[-1]])
    np.savez_compressed(path, **arrays)


@cache
def load(name: str) -> Network:
    layers: list[Pixels] = []
    with np.load(COEFFICIENTS, allow_pickle=False) as file:
        while (stem := f"{name}.{len(layers)}") + ".rest" in file:
            scales, offsets = file[f"{stem}.rest"]
            layers.append(np.vstack([file[f"{stem}.weights"] * scales, offsets]))
        centre, spread = file[f"{name}.inputs"]
    return Network(centre, spread, tuple(layers))
