"""The IPT colour space of Ebner and Fairchild, as look steps."""

import numpy as np

from orthograde.arrays import REC709_LUMINANCE
from orthograde.look.steps import Matrix, Power, Shoulder

RGB_TO_XYZ = Matrix([[0.4124, 0.3576, 0.1805], REC709_LUMINANCE, [0.0193, 0.1192, 0.9505]])
XYZ_TO_LMS = Matrix([[0.4002, 0.7075, -0.0807], [-0.2280, 1.1500, 0.0612], [0, 0, 0.9184]])
RGB_TO_LMS = RGB_TO_XYZ.then(XYZ_TO_LMS)
POWER = Power(0.43)
LMS_TO_IPT = Matrix([[0.4, 0.4, 0.2], [4.4550, -4.8510, 0.3960], [0.8056, 0.3572, -1.1628]])

# The published constants are rounded, which leaves white 1e-4 off neutral. These rows sum to exactly 1.
RGB_TO_NEUTRAL_LMS = Matrix(RGB_TO_LMS.matrix / np.sum(RGB_TO_LMS.matrix, axis=1, keepdims=True))

TO_IPT = (RGB_TO_LMS, POWER, LMS_TO_IPT)
TO_SHOULDERED_IPT = (RGB_TO_NEUTRAL_LMS, POWER, Shoulder(), LMS_TO_IPT)

LUMINANCE = np.array(REC709_LUMINANCE)
INTENSITY = np.array(LMS_TO_IPT.matrix[0])
