"""The phase plane and the vector field."""

from lvdash.analysis.plane import Plane
from lvdash.figures import layers, observations
from lvdash.figures.community import food_web, is_large, may_circle
from lvdash.figures.curve import Curve
from lvdash.figures.following import following, showing
from lvdash.figures.layers import Canvas
from lvdash.figures.phase_line import phase_line, second_iterate, slope_field
from lvdash.figures.scene import Scene
from lvdash.figures.slices import Slice, slice_of
from lvdash.figures.space import orbit_in_space
from lvdash.figures.theme import Figure, Trace, figure
from lvdash.figures.view import PHASE_PLANE, VECTOR_FIELD, FigureId

_MOST_PER_ORBIT = 6000
_MOST_IN_ALL = 12_000


def plane_canvas(scene: Scene, name: FigureId) -> Canvas:
    first, second, *_ = scene.view.species(len(scene.names))
    window, (width, height) = scene.view.window(name), scene.view.size(name)
    reach = 12 if name != PHASE_PLANE and len(scene.names) == 2 else 2.5
    x, y = (
        scene.population_axis(first, window.x, width, reach),
        scene.population_axis(second, window.y, height, reach),
    )
    return Canvas(scene, (first, second), x, y)


def _orbits(canvas: Canvas) -> list[Curve]:
    curves = canvas.scene.curves
    most = min(_MOST_PER_ORBIT, _MOST_IN_ALL // len(curves))
    return [layers.sample_orbit(canvas, curve, most) for curve in curves]


def _highlight(canvas: Canvas) -> list[Trace]:
    colour = canvas.scene.theme.highlight
    return [
        following(
            layers.orbit(
                canvas, layers.sample_orbit(canvas, stretch, _MOST_PER_ORBIT), colour, 8, name="zoomed time"
            ),
            "orbit",
            run=0,
            zoomed=True,
        )
        for stretch in canvas.scene.zoomed_stretch
    ]


def _pinned(canvas: Canvas) -> list[Trace]:
    theme = canvas.scene.theme
    return [
        canvas.scatter(
            layers.sample_orbit(canvas, curve, _MOST_PER_ORBIT // 2).values,
            "lines",
            name="pinned",
            showlegend=not k,
            line=theme.stroke(theme.ink, 3),
            opacity=0.18,
        )
        for k, curve in enumerate(canvas.scene.pinned)
    ]


def planes(scene: Scene) -> tuple[Figure, Figure]:
    """(phase plane, vector field), or what stands in for them."""
    if len(scene.names) == 1:
        return phase_line(scene), second_iterate(scene) if scene.dynamics.discrete else slope_field(scene)
    if is_large(scene.scenario):
        return food_web(scene), may_circle(scene)
    phase, field = plane_canvas(scene, PHASE_PLANE), plane_canvas(scene, VECTOR_FIELD)
    cut = slice_of(scene, field.pair)
    if len(scene.names) > 2:
        species = scene.view.species(len(scene.names))
        left = orbit_in_space(scene, species) if len(species) == 3 else _phase_plane(phase, _orbits(phase))
        return left, _vector_field(field, cut, _orbits(field)[: cut.runs] if cut.runs else [])
    orbits = _orbits(phase)
    alike = (phase.x.range, phase.y.range) == (field.x.range, field.y.range)
    return _phase_plane(phase, orbits), _vector_field(field, cut, orbits if alike else _orbits(field))


def plane_of(canvas: Canvas) -> Plane:
    return Plane(canvas.scene.dynamics, canvas.pair, canvas.scene.starts[0], canvas.x.range, canvas.y.range)


def _resting_curve(canvas: Canvas, plane: Plane, legend: bool) -> list[Trace]:
    scene = canvas.scene
    if not scene.equilibria.continuum or plane.is_empty:
        return []
    line = scene.theme.stroke(scene.theme.faint, 7)
    curve = canvas.scatter(
        plane.resting_curve(), "lines", name="line of equilibria", showlegend=legend, line=line
    )
    return [following(curve, "resting")]


def _phase_plane(canvas: Canvas, orbits: list[Curve]) -> Figure:
    scene, theme = canvas.scene, canvas.scene.theme
    width = 1.8 if len(orbits[0].times) < 900 else 1.0
    traces = [
        *(_resting_curve(canvas, plane_of(canvas), legend=True) if len(scene.names) == 2 else []),
        *observations.in_plane(canvas),
        *_pinned(canvas),
        *_highlight(canvas),
        *(
            following(layers.orbit(canvas, sampled, theme.muted, min(width, 1.3)), "orbit", run=run)
            for run, sampled in enumerate(orbits[1:], 1)
        ),
        following(layers.orbit(canvas, orbits[0], theme.ink, width), "orbit", run=0),
        *layers.orbit_arrows(canvas, orbits, theme.ink),
        *layers.doses(canvas),
        layers.starts(canvas, legend=True),
        *layers.equilibria(canvas, legend=True),
    ]
    captions = [f"Projection from {len(scene.names)} species"] if len(scene.names) > 2 else []
    captions += (
        ["One run of individuals" if scene.scenario.individuals else "One of the noisy runs"]
        if scene.ensemble
        else []
    )
    meta = {"starts": True, **showing("plane", canvas.pair, equilibria=True)}
    return figure(scene.view, traces, canvas.x, canvas.y, caption="; ".join(captions), meta=meta)


def _vector_field(canvas: Canvas, cut: Slice, orbits: list[Curve]) -> Figure:
    """Of the runs and the equilibria, it shows those that lie in the slice."""
    scene, plane = canvas.scene, cut.plane(canvas.x.range, canvas.y.range)
    traces = _resting_curve(canvas, plane, legend=False) if cut.is_exact else []
    traces += _highlight(canvas) if orbits else []
    opacity = 0.5 if sum(len(orbit.times) for orbit in orbits) > 900 else 1
    traces += [
        following(layers.orbit(canvas, orbit, scene.theme.muted, 1.1, opacity=opacity), "orbit", run=run)
        for run, orbit in enumerate(orbits)
    ]
    if not plane.is_empty:
        regions = plane.regions()
        traces += [
            layers.field(canvas, plane, regions),
            *layers.nullclines(canvas, plane),
            *layers.signs(canvas, regions),
        ]
    traces.append(layers.starts(canvas, legend=False))
    traces += layers.equilibria(canvas, legend=False, among=cut.equilibria)
    meta = {"starts": True, **showing("plane", canvas.pair, equilibria=True, **cut.for_preview())}
    caption = "<br>".join(filter(None, (cut.caption, scene.field_caption())))
    return figure(scene.view, traces, canvas.x, canvas.y, caption=caption, meta=meta)
