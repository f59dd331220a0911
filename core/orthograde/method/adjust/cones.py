"""The space that the edits work in: L, M and S after the power and the shoulder."""

from orthograde.method import ipt

INTO_CONES = ipt.TO_SHOULDERED_IPT[:-1]
OUT_OF_CONES = tuple(step.inverted() for step in reversed(INTO_CONES))
