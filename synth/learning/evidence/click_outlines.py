"""What clicks and lone outlines leave unsaid, guessed: it tells the search where to start."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Array
from primitives.elementary.dilations import dilation, erosion
from primitives.filters.smoothing import gaussian
from primitives.geodesy.distances import distance, distance_to
from primitives.geodesy.labelling import label
from synth.search.marks import AROUND, Pixels

CLICK_REACHES = (24, 72, 216, 648)  # an object's size is unknown, so it is sought ever farther from its click
_WINDOW_PIXELS = 150  # a wider window is looked at in coarser steps
_LEVELS = 14


def around_clicks(image: Array, wanted: Array, unwanted: Array) -> Pixels:
    """Each click's object. A band round the wanted ones is background, and the rest is unknown."""
    shape = image.shape[:2]
    good, bad, band = np.zeros((3, *shape), bool)
    if image.dtype.kind in "bi":  # the objects are drawn already
        labels = label(image) if image.dtype == bool else image
        holes = label(labels == 0)
        for clicks, found in ((wanted, good), (unwanted, bad)):
            for pieces in (labels, holes):
                found |= np.isin(pieces, np.setdiff1d(pieces[tuple(clicks.T)], [0]))
        return Pixels(good, (bad | dilation(good, AROUND)) & ~good)
    planes = np.atleast_3d(image)
    smooth = np.dstack([gaussian(np.ascontiguousarray(planes[..., k]), 1.2) for k in range(planes.shape[2])])
    for clicks, others, found in ((wanted, unwanted, good), (unwanted, wanted, bad)):
        for click in clicks:
            window, region = _object_at(smooth, click, others)
            # The outline is a guess, so a pixel on either side of it stays unknown.
            core = erosion(region, AROUND)
            found[window] |= core if found is good and core.sum() > 0.3 * region.sum() else region
            if found is good and region.sum() > 9:
                away = distance_to(region)
                band[window] |= (away > 1.5) & (away < 3 + 0.3 * np.sqrt(region.sum()))
    return Pixels(good, (bad | band) & ~good)


def ground_around(objects: Array) -> Array:
    """A band round some objects, in their own slices. It is background but for a touching neighbour."""
    if objects.ndim == 3:
        return np.array([ground_around(plane) if plane.any() else plane for plane in objects])
    return ~objects & (distance_to(objects) < 3 + 0.6 * np.percentile(distance(objects)[objects], 90))


def _object_at(image: Array, click: Array, others: Array) -> tuple[tuple[slice, ...], Array]:
    """The patch of colours like the click's whose outline is steepest, and that holds none of the others."""
    best, steepest = None, 0.0
    for reach in CLICK_REACHES:
        step = 2 * reach // _WINDOW_PIXELS + 1
        corner = click - np.minimum(click, reach) // step * step
        window = tuple(slice(start, at + reach + 1) for start, at in zip(corner, click, strict=True))
        near, place = image[window][::step, ::step], tuple((click - corner) // step)
        rivals = (others - corner) // step
        rivals = rivals[((rivals >= 0) & (rivals < near.shape[:2])).all(axis=1)]
        unlike = np.linalg.norm(near - near[place], axis=2).astype(np.float32)
        rise = dilation(unlike, AROUND) - erosion(unlike, AROUND)
        cut_off = np.ones(unlike.shape, bool)  # the sides of the window that are not those of the image
        (top, left), (bottom, right) = (corner > 0).astype(int), (click + reach + 1 < image.shape[:2])
        cut_off[top : len(unlike) - int(bottom), left : unlike.shape[1] - int(right)] = False
        outgrown = False
        for level in np.linspace(0, np.percentile(unlike, 95), _LEVELS + 1)[1:]:
            pieces = label(unlike <= level)
            region = pieces == pieces[place]
            if region[tuple(rivals.T)].any() or region.sum() * step**2 > 0.4 * image[..., 0].size:
                break
            if outgrown := bool((region & cut_off).any()):
                break
            region = ndi.binary_fill_holes(region)
            rim = region & ~erosion(region, AROUND)
            if rim.any() and (steepness := float(rise[rim].mean()) / step**0.5) > steepest:
                full = np.kron(region, np.ones((step, step), bool))
                rows, columns = image[window].shape[:2]
                best, steepest = (window, full[:rows, :columns]), steepness
        if not outgrown or steepest > 0.5 * np.percentile(rise, 98):
            break
    dot = tuple(slice(max(at - 1, 0), at + 2) for at in click)
    return best or (dot, np.ones(image[dot].shape[:2], bool))
