"""Histograms of the source, the reference and the result, and the look's tone curve."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from orthograde.app import theme
from orthograde.app.model.session import Session
from orthograde.app.model.state import ROLES, Role
from orthograde.app.viewer.viewing import Viewing
from orthograde.app.widgets import tip
from orthograde.arrays import Numbers, Pixels
from orthograde.export.charts import RGB_COLOURS
from orthograde.export.look_plot import grey_response
from orthograde.look.steps import Shoulder, Step, evaluate, fuse
from orthograde.method import ipt
from orthograde.render.colour import apply_steps

_BINS = 80
_AXES: dict[str, tuple[Step, ...]] = {"ipt": ipt.TO_SHOULDERED_IPT, "rgb": (ipt.POWER, Shoulder())}
_COLOURS = {"Source": theme.DIM, "Working": theme.TEXT, "Reference": theme.REFERENCE, "Result": theme.ACCENT}
_TONE_MARKS = {"0.18": 0.18, "1": 1.0, "10": 10.0, "100": 100.0}
_STOPS = 8


class Histograms(QWidget):
    """One plot for each channel, on the axes that `style` mode measures on. `shares` holds what is drawn."""

    def __init__(self, session: Session, viewing: Viewing) -> None:
        super().__init__()
        self._session, self._viewing = session, viewing
        self._inputs: tuple[object, ...] = (None,) * 5
        self._ends = np.zeros((3, 2))
        self.shares: dict[str, Numbers] = {}
        self.setMinimumSize(240, 100)
        self.setToolTip(tip("What is measured: each picture's crop, and the result before any diffusion."))
        viewing.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        self._count()
        with QPainter(self) as painter:
            line = _prepare(painter, self)
            x = 10.0
            for name in self.shares or ("Source", "Reference", "Result"):
                painter.setPen(QColor(_COLOURS[name] if self.shares else theme.FAINT))
                painter.drawText(QPointF(x, line + 2), name)
                x += painter.fontMetrics().horizontalAdvance(name) + 14
            basis = self._session.state.options.basis
            shares_of_width = (0.5, 0.25, 0.25) if basis == "ipt" else (1 / 3,) * 3
            x = 10.0
            for channel, share in enumerate(shares_of_width):
                plot = QRectF(x, line + 9, share * (self.width() - 32), self.height() - 2 * line - 12)
                self._draw_channel(painter, plot, channel, basis.upper()[channel])
                x = plot.right() + 6

    def _draw_channel(self, painter: QPainter, plot: QRectF, channel: int, name: str) -> None:
        painter.fillRect(plot, QColor(theme.WINDOW))
        painter.setPen(QColor(theme.DIM))
        painter.drawText(plot.adjusted(0, 2, -5, 0), Qt.AlignmentFlag.AlignRight, name)
        if not self.shares:
            return
        least, most = self._ends[channel]
        for text, light in ({"0": 0.0} if name in "PT" else _TONE_MARKS).items():
            x = plot.left() + plot.width() * (float(evaluate(_AXES["rgb"], light)) - least) / (most - least)
            if x < plot.right() - 8:
                _mark(painter, QLineF(x, plot.top(), x, plot.bottom()), text)
        # Square roots, so that a few highlights still show beside a tall peak.
        heights = {key: np.sqrt(each[channel]) for key, each in self.shares.items()}
        tallest = 1.05 * max(max(each.max() for each in heights.values()), 1e-9)
        for key, each in heights.items():
            outline = _polyline(plot, each / tallest)
            if key == "Source":
                outline.append(plot.bottomRight())
                outline.append(plot.bottomLeft())
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(theme.HOVER))
                painter.drawPolygon(outline)
            else:
                painter.setPen(QPen(QColor(_COLOURS[key]), 1))
                painter.drawPolyline(outline)

    def _count(self) -> None:
        session, state, seen = self._session, self._session.state, self._viewing.match_display.value
        samples = {role: each for role, slot in session.slots.items() if (each := slot.samples.value)}
        basis = state.options.basis

        def on_axes(role: Role, steps: tuple[Step, ...] = ()) -> Pixels:
            if seen and role != "reference":  # a match through a view is judged through it
                return apply_steps(_AXES[basis], seen.light(samples[role].colours, steps))
            return apply_steps(fuse((*steps, *_AXES[basis])), samples[role].colours)

        inputs = (*map(samples.get, ROLES), seen, basis)
        if any(new is not old for new, old in zip(inputs, self._inputs, strict=True)):
            values = {role: on_axes(role) for role in samples}
            self._inputs, self._ends = inputs, _ends(list(values.values()), basis)
            self.shares = {
                role.capitalize(): self._binned(values[role], samples[role].weights) for role in values
            }
        if graded := samples.get(state.graded_role):
            self.shares["Result"] = self._binned(
                on_axes(state.graded_role, session.look.steps), graded.weights
            )

    def _binned(self, values: Pixels, weights: Numbers) -> Numbers:
        shares = np.empty((3, _BINS))
        for channel, (least, most) in enumerate(self._ends.tolist()):
            cells = ((values[:, channel] - least) * (_BINS / (most - least))).clip(0, _BINS - 1)
            shares[channel] = np.bincount(cells.astype(np.intp), weights, _BINS)
        return shares


class ToneCurve(QWidget):
    """What the look does to greys, in stops from middle grey."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setFixedWidth(150)
        self.setToolTip(tip(f"What the look does to greys, {_STOPS} stops each way from middle grey."))
        session.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            line = _prepare(painter, self)
            painter.setPen(QColor(theme.DIM))
            painter.drawText(QPointF(10, line + 2), "Tone curve")
            plot = QRectF(10, line + 9, self.width() - 20, self.height() - 2 * line - 12)
            painter.fillRect(plot, QColor(theme.WINDOW))
            for stops in (-4, 0, 4):
                share = 0.5 + stops / (2 * _STOPS)
                x, y = plot.left() + share * plot.width(), plot.bottom() - share * plot.height()
                _mark(painter, QLineF(plot.left(), y, plot.right(), y), "")
                _mark(painter, QLineF(x, plot.top(), x, plot.bottom()), f"{stops:+}" if stops else "0")
            painter.setPen(QColor(theme.HOVER))
            painter.drawLine(plot.bottomLeft(), plot.topRight())
            response = np.nan_to_num(grey_response(self._session.look, np.linspace(-_STOPS, _STOPS, 65)))
            painter.setClipRect(plot)
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Lighten)
            for stops_out, colour in zip(response.T, RGB_COLOURS, strict=True):
                painter.setPen(QPen(QColor(colour), 1))
                painter.drawPolyline(_polyline(plot, (0.5 + stops_out / (2 * _STOPS)).clip(-1, 2)))


def _ends(pictures: list[Pixels], basis: str) -> Numbers:
    """Return each channel's range. It is set by the inputs alone, so it holds still while a slider moves."""
    reach = np.max(
        [np.ones(3) / 10, *(np.quantile(np.abs(each[::4]), 0.995, axis=0) for each in pictures)], axis=0
    )
    tones = (0, 1.15 * max(1, reach[0] if basis == "ipt" else reach.max()))
    chroma = 1.1 * reach[1:].max()
    return np.array([tones, *[(-chroma, chroma) if basis == "ipt" else tones] * 2], np.float64)


def _prepare(painter: QPainter, widget: QWidget) -> int:
    """Draw the panel, and return the height of a line of its small text."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.PANEL))
    painter.drawRoundedRect(widget.rect(), 5, 5)
    font = painter.font()
    font.setPointSizeF(0.9 * font.pointSizeF())
    painter.setFont(font)
    return painter.fontMetrics().height() + 2


def _mark(painter: QPainter, line: QLineF, text: str) -> None:
    painter.setPen(QColor(theme.CONTROL))
    painter.drawLine(line)
    painter.setPen(QColor(theme.DIM))
    painter.drawText(QRectF(line.x2() - 20, line.y2() + 1, 40, 20), Qt.AlignmentFlag.AlignHCenter, text)


def _polyline(plot: QRectF, heights: Numbers) -> QPolygonF:
    xs, ys = np.linspace(plot.left(), plot.right(), len(heights)), plot.bottom() - plot.height() * heights
    return QPolygonF(list(map(QPointF, xs.tolist(), ys.tolist())))
