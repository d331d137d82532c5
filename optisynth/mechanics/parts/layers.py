"""The best assignment of links to layers, by branch and bound.

The best lacks least of the clearance that is asked for. Of those, it bends the pins least: it has the least
sum of shear force × layers spanned, where a crank pin spans to the shaft's bearings. A moving pin runs
through the middle where it can. A pair of stubs twists the link that holds it, and so counts for more.
"""

from math import inf

from optisynth.arrays import Floats, Ints
from optisynth.mechanics.compiling.jit import routine
from optisynth.mechanics.loads.statics import CRANK_LINK, FRAME_LINK
from optisynth.mechanics.parts.pins import pin_moment
from optisynth.mechanics.parts.tables import (
    BLOCK,
    CRANKED,
    ECCENTRIC,
    FAR,
    FRAME_LAYER,
    LAYERS,
    PLATE,
    OneDesign,
)

_STUB_COST = 4.0  # layers
_LAYER_COST = 0.02  # of each pin's force, so that of two layouts the thinner wins
_UNPLACED = -1


@routine
def find_layers(it: OneDesign, gaps: Floats, order: Ints, best: Ints, trail: Floats) -> bool:
    """Lay the links out, in an ``order`` that ends with the crank. False if the given layers allow nothing.

    ``best`` and ``trail`` have room for a number for each link, and one more.
    """
    links, need = it.links, it.press.clearance
    least_lack, least_cost, depth = inf, inf, 0
    for link in links:
        link.layer = _UNPLACED
    links[FRAME_LINK].layer, trail[0] = FRAME_LAYER, FAR
    for p in range(len(it.pins)):
        _span(it, p)
    while depth >= 0:
        link = order[depth]
        links[link].layer += 1
        if links[link].layer == LAYERS:
            links[link].layer, depth = _UNPLACED, depth - 1
            _span_own(it, link)
            continue
        if _empty_layers(it) >= len(order) - depth or not _is_allowed(it, link):
            continue
        _span_own(it, link)
        trail[depth + 1] = min(trail[depth], _place(it, gaps, link))
        lack, is_whole = max(need - trail[depth + 1], 0.0), depth + 1 == len(order)
        if lack > least_lack:
            continue
        cost = _bending(it) if is_whole or lack == least_lack else 0.0
        if lack == least_lack and cost >= least_cost:
            continue
        if not is_whole:
            depth += 1
            continue
        cost += _pass_through(it, gaps)
        if lack < least_lack or cost < least_cost:
            least_lack, least_cost = lack, cost * (1 - 1e-9)  # of two that are as good, the first
            for own in order:
                best[own] = links[own].layer
    if least_lack < inf:
        take_layers(it, gaps, order, best)
    return least_lack < inf


@routine
def take_layers(it: OneDesign, gaps: Floats, order: Ints, layers: Ints) -> None:
    for link in order:
        it.links[link].layer = layers[link]
    for p in range(len(it.pins)):
        _span(it, p)
    _pass_through(it, gaps)


@routine
def find_clearance(it: OneDesign, gaps: Floats) -> None:
    """The least gap between two bodies that share a layer, and which they are."""
    press = it.press
    press.gap = FAR
    for a in range(1, len(gaps)):
        for b in range(1, a):
            if gaps[a, b] < press.gap and _share_a_layer(it, a, b):
                press.gap, press.one, press.other = gaps[a, b], b, a


@routine
def _empty_layers(it: OneDesign) -> int:
    """Between the middle and the outermost link. Closing one up does no harm, unless a layer is given."""
    taken, outermost, empty = 0, 0, 0
    for link in it.links[1:]:
        if link.given_layer != _UNPLACED:
            return 0
        taken, outermost = taken | 1 << max(link.layer, 0), max(outermost, link.layer)
    for layer in range(1, outermost):
        empty += 1 - (taken >> layer & 1)
    return empty


@routine
def _is_allowed(it: OneDesign, link: int) -> bool:
    """Links on one pin lie side by side, and a crank lies outside the links that it drives."""
    own, construction = it.links[link], it.press.construction
    if link == CRANK_LINK and construction == ECCENTRIC:  # it has no web, and so no layer of its own
        return bool(own.layer == 0)
    if own.given_layer not in (_UNPLACED, own.layer):
        return False
    if own.role == BLOCK and own.layer != it.links[own.host].layer:
        return False
    for eye in it.eyes[it.chords[link].first : it.chords[link].last]:
        if eye.pin < 0:
            continue
        pin = it.pins[eye.pin]
        if pin.on_crank and construction > ECCENTRIC and own.layer == 0:  # overhung: the middle stays free
            return False
        for member in it.members[pin.first : pin.last]:
            other = it.seats[member].link
            layer = it.links[other].layer
            if other != link and (
                layer == own.layer or (link == CRANK_LINK and FRAME_LAYER > layer > own.layer)
            ):
                return False
    return True


@routine
def _span(it: OneDesign, p: int) -> None:
    """The layers that a pin must fill; none while one of its links has no place."""
    pin, construction = it.pins[p], it.press.construction
    pin.inmost, pin.outmost = FRAME_LAYER, 0
    for member in it.members[pin.first : pin.last]:
        link = it.seats[member].link
        if link != CRANK_LINK or construction != ECCENTRIC:
            pin.inmost, pin.outmost = (
                min(pin.inmost, it.links[link].layer),
                max(pin.outmost, it.links[link].layer),
            )
    if pin.inmost == _UNPLACED:
        pin.inmost, pin.outmost = FRAME_LAYER, _UNPLACED
    elif (construction == CRANKED and pin.on_crank) or (construction == ECCENTRIC and p == it.press.journal):
        pin.inmost = 0
    pin.through = pin.inmost == 0


@routine
def _span_own(it: OneDesign, link: int) -> None:
    for eye in it.eyes[it.chords[link].first : it.chords[link].last]:
        if eye.pin >= 0:
            _span(it, eye.pin)


@routine
def _layers_of(it: OneDesign, body: int) -> tuple[int, int]:
    if body >= len(it.links):
        pin = it.pins[body - len(it.links)]
        return pin.inmost, pin.outmost
    layer = it.links[body].layer
    if layer == _UNPLACED or (body == CRANK_LINK and it.press.construction == ECCENTRIC):
        return FRAME_LAYER, _UNPLACED
    return layer, layer


@routine
def _share_a_layer(it: OneDesign, a: int, b: int) -> bool:
    (low, high), (other_low, other_high) = _layers_of(it, a), _layers_of(it, b)
    return max(low, other_low) <= min(high, other_high)


@routine
def _least_gap(it: OneDesign, gaps: Floats, body: int) -> float:
    least = FAR
    for other in range(1, len(gaps)):
        if gaps[body, other] < least and other != body and _share_a_layer(it, body, other):
            least = gaps[body, other]
    return least


@routine
def _place(it: OneDesign, gaps: Floats, link: int) -> float:
    """The least gap that a link in its new layer makes, with the pins whose spans it settles."""
    least = _least_gap(it, gaps, link)
    for eye in it.eyes[it.chords[link].first : it.chords[link].last]:
        if eye.pin >= 0:
            least = min(least, _least_gap(it, gaps, len(it.links) + eye.pin))
    return least


@routine
def _bending(it: OneDesign) -> float:
    """It can only grow as more links are placed. A pin that has no layers yet will span at least one."""
    outside, cost = 0, 0.0
    for link in it.links[1:]:
        outside = max(outside, link.layer + 1)
    if it.press.construction != ECCENTRIC:  # the webs will lie outside the links that they drive
        for e, eye in enumerate(it.eyes):
            if eye.pin >= 0 and it.pins[eye.pin].on_crank and it.seats[e].link != CRANK_LINK:
                outside = max(outside, it.links[it.seats[e].link].layer + 2)
    for pin in it.pins:
        if pin.outmost != _UNPLACED:
            for member in it.members[pin.first : pin.last]:
                link = it.seats[member].link
                is_shaft = link == CRANK_LINK and it.press.construction <= ECCENTRIC and pin.on_crank
                it.eyes[member].z = outside if is_shaft else min(it.links[link].layer, outside)
            cost += pin_moment(it, pin)
        else:
            weakest = pin.force
            for member in it.members[pin.first : pin.last]:
                weakest = min(weakest, it.seats[member].peak)
            cost += weakest / 2
        cost += _LAYER_COST * outside * pin.force
    return cost


@routine
def _pass_through(it: OneDesign, gaps: Floats) -> float:
    """Run each moving pin through the middle if it has room there. Return the cost of the other stubs."""
    cost = 0.0
    for p, pin in enumerate(it.pins):
        if pin.through or pin.on_crank or pin.encloses >= 0 or pin.holder == FRAME_LINK:
            continue
        inmost, outmost = pin.inmost, pin.outmost
        pin.inmost, pin.outmost = 0, inmost - 1
        pin.through = _least_gap(it, gaps, len(it.links) + p) >= it.press.clearance
        pin.inmost, pin.outmost = 0 if pin.through else inmost, outmost
        if not pin.through and it.links[pin.holder].role == PLATE:
            cost += _STUB_COST * pin.force / 2
    return cost
