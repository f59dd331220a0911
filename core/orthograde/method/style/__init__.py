"""`style` mode: the paper's moments, in surroundings that are safe for scene-linear HDR."""
