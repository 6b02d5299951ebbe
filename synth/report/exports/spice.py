"""A SPICE subcircuit. Plain parts suit any SPICE; what varies with frequency needs ngspice."""

import math
import textwrap

import numpy as np

from synth.arrays import Floats
from synth.chain_matrix import ABCD
from synth.loads.terminals import Terminal
from synth.networks.elements import (
    Capacitor,
    Element,
    Inductor,
    Line,
    Stub,
    Trap,
    abcd,
    changes_antenna,
    delay_of,
)
from synth.networks.resistor import Resistor, Short
from synth.networks.rods import Rod, legs_of, shunt_farads
from synth.networks.switch import Switch
from synth.networks.tapers import Taper, staircase
from synth.parts.cables import NEPERS_PER_DB
from synth.parts.parasitics import IDEAL, Parasitics, part_abcd, part_impedance, self_resonance
from synth.quantities.units import format_band
from synth.report.exports.comments import comments
from synth.report.exports.multiport import antenna_ports
from synth.report.exports.twoport import cautions, rod_abcd, scattering, stacked
from synth.report.view import DesignView
from synth.scoring.coupled import CoupledProblem

# Ohms that change no figure, and give every node and every loop a solution at DC.
_SHORT, _OPEN = 1e-6, 1e12
_POINTS = 240
# Of a taper: the fewest and the most, and how many keep its reflection right to 0.0001.
_STEPS, _STEPS_PER_RADIAN = (128, 4000), 16
_AC_ONLY = (
    "Values that vary with frequency use ngspice's 'hertz', and hold in AC analysis only. For "
    "another SPICE, use the Touchstone file."
)


def subcircuit(view: DesignView) -> str:
    """Named `network`, with the pins `source` and `load`; node 0 is their ground.

    With several ports, each pin ends in its port's number. A second leg's pins end in `n`.
    """
    deck, wiring = _Deck(view), view.problem.wiring
    if wiring.is_coupled:
        sources, loads = _branches(deck)
        said = [f"Use it as: X1 {' '.join(sources + loads)} network", *cautions(view)]
    else:
        legs = ["", "n"] if any(each.legs for each in view.design.elements) else [""]
        for leg in legs:
            deck.add(
                f"Rlink{leg}", f"source{leg}", _ladder(deck, wiring.fed, f"load{leg}", leg), _SHORT
            )
        sources, loads = ([name + leg for leg in legs] for name in ("source", "load"))
        nodes = " ".join(name + leg for name in ("feed", "antenna") for leg in legs)
        said = [f"Use it as: X1 {nodes} network", *cautions(view)]
    said += [_AC_ONLY] * any("hertz" in card for card in deck.cards)
    if deck.has_table:
        spans = ", ".join(format_band(*window, 6) for window in view.windows)
        said.append(f"Its tables cover {spans}, and are an open circuit elsewhere.")
    head = [*comments(view, said, "*"), f".subckt network {' '.join(sources + loads)}"]
    return "\n".join([*head, *deck.cards, ".ends network", ""])


def _ladder(deck: "_Deck", terminal: Terminal, node: str, leg: str = "", ground: str = "0") -> str:
    """Adds a branch's elements to a node of the antenna, and returns the node beyond them."""
    view, elements = deck.view, deck.view.design.elements
    if changes_antenna(elements):
        deck.table("ROD1", "rod", node, rod_abcd(view, deck.grid))
        node = "rod"
    for place in view.problem.wiring.places(elements, terminal):
        node = deck.element(elements[place], f"{place + 1}{leg}", node, ground)
    return node


def _branches(deck: "_Deck") -> tuple[list[str], list[str]]:
    """Adds every branch, and returns the pins of the sources and those of the antenna."""
    problem, sources = deck.view.problem, []
    assert isinstance(problem, CoupledProblem)
    pairs = problem.wiring.pairs
    for branch in problem.branches:
        port, *other = branch.terminal
        node, is_balanced = f"load{port}", branch.chain.is_balanced
        if other:
            _ladder(deck, branch.terminal, node, ground=f"load{other[0]}")
            continue
        if port in pairs and not is_balanced:
            node = deck.isolated(port, node, f"load{pairs[port]}")
        for leg, start in [("", node), *[("n", f"load{pairs.get(port)}")] * is_balanced]:
            last = _ladder(deck, branch.terminal, start, leg)
            if branch.is_fed:
                sources.append(f"source{port}{leg}")
                deck.add(f"Rlink{port}{leg}", sources[-1], last, _SHORT)
            elif (ohms := branch.ohms(deck.grid)) is None or not ohms.imag:
                deck.add(f"Rport{port}", last, 0, _OPEN if ohms is None else max(ohms.real, _SHORT))
            else:
                deck.table(f"END{port}", "0", last, (1.0, ohms, 0.0, 1.0))
    ports = antenna_ports(problem)
    return sources, [f"load{k}" for k in sorted({*ports, *(pairs[x] for x in ports if x in pairs)})]


class _Deck:
    def __init__(self, view: DesignView) -> None:
        self.view, self.cards, self.has_table = view, list[str](), False
        self.grid = view.grid(_POINTS)

    def add(self, *words: object) -> None:
        text = " ".join(f"{word:.10g}" if isinstance(word, float) else str(word) for word in words)
        self.cards += textwrap.wrap(
            text, 100, subsequent_indent="+ ", break_long_words=False, break_on_hyphens=False
        )

    def isolated(self, port: int, first: str, second: str) -> str:
        """Adds an ideal 1:1 transformer across two nodes, and returns its grounded side's node."""
        self.add(f"Epair{port}", f"sense{port}", second, f"pair{port}", 0, 1)
        self.add(f"Vpair{port}", f"sense{port}", first, 0)
        self.add(f"Fpair{port}", f"pair{port}", 0, f"Vpair{port}", 1)
        return f"pair{port}"

    def element(self, element: Element, number: str, near: str, ground: str) -> str:
        """Adds it to the node on the load's side, and gives the node on the source's.

        One in shunt goes to the node `ground`.
        """
        if isinstance(element, Short):
            self.add(f"RLK{number}", near, ground, _SHORT)
            return near
        is_mounted = bool(getattr(element, "mount", None))
        has_gap = bool(getattr(element, "feed_gap", None))
        is_shunt = getattr(element, "connection", "") == "shunt" and not (is_mounted or has_gap)
        far, middle = ground if is_shunt else f"n{number}", f"m{number}"
        if isinstance(element, Rod):
            if shunt_farads(element):
                self.part(f"CP{number}", "0", near, shunt_farads(element), None)
            if not element.series_capacitance:
                return near
            self.part(f"CS{number}", far, near, element.series_capacitance / legs_of(element), None)
            return far
        if is_mounted or has_gap:
            self.cards.append(f"* {element}, with its {'board' if is_mounted else 'gap and leads'}")
            self.table(f"B{number}", far, near, abcd(element, math.tau * self.grid))
        elif isinstance(element, Inductor):
            self.part(f"L{number}", far, near, element.inductance, element.parasitics, is_shunt)
        elif isinstance(element, Capacitor):
            self.part(f"C{number}", far, near, element.capacitance, element.parasitics, is_shunt)
        elif isinstance(element, Resistor):
            self.add(f"R{number}", far, near, element.resistance)
        elif isinstance(element, Switch):
            self.switch(element, number, far, near)
        elif isinstance(element, Trap):
            coil, plate = ((middle, near), (far, middle)) if is_shunt else ((far, near),) * 2
            self.part(f"L{number}", *coil, element.inductance, element.inductor_parasitics, True)
            self.part(f"C{number}", *plate, element.capacitance, element.capacitor_parasitics, True)
        elif isinstance(element, Line):
            self.line(f"TL{number}", element, (near, "0"), far)
        elif isinstance(element, Taper):
            self.taper(f"TP{number}", element, near, far)
        elif isinstance(element, Stub):
            self.line(f"TST{number}", element, (near, far), middle)
            self.add(f"Rend{number}", middle, 0, _SHORT if element.end == "short" else _OPEN)
            self.add(f"Rleak{number}", near, far, _OPEN)
        else:
            self.table(f"B{number}", far, near, abcd(element, math.tau * self.grid))
        return near if is_shunt else far

    def switch(self, switch: Switch, number: str, far: str, near: str) -> None:
        """Each throw is its contact and then its part."""
        self.add(f"Rleak{number}", near, far, _OPEN)
        for k, throw in enumerate(switch.throws, 1):
            name, is_on = f"{number}{chr(96 + k)}", k == switch.selected
            if throw == "open" or not (is_on or switch.off_capacitance):
                continue
            middle = far if isinstance(throw, str) else f"s{name}"
            if is_on:
                self.add(f"Ron{name}", near, middle, max(switch.on_resistance, _SHORT))
            else:
                self.part(f"Coff{name}", middle, near, switch.off_capacitance, None)
            if isinstance(throw, Inductor):
                self.part(f"L{name}", far, middle, throw.inductance, throw.parasitics, True)
            elif isinstance(throw, Capacitor):
                self.part(f"C{name}", far, middle, throw.capacitance, throw.parasitics, True)

    def part(
        self,
        name: str,
        a: str,
        b: str,
        value: float,
        flaws: Parasitics | None,
        is_two_pin: bool = False,
    ) -> None:
        """An inductor or a capacitor, with `a` on the source's side or at ground."""
        flaws, is_inductor, omega = flaws or IDEAL, name[0] == "L", math.tau * self.grid
        if flaws.part:
            if is_two_pin:
                ohms = part_impedance(flaws, is_inductor, value, omega)
                self.table(name, a, b, (1.0, ohms, 0.0, 1.0))
            else:
                self.table(name, a, b, part_abcd(flaws, is_inductor, value, omega))
            return
        stray = 1 / (value * (math.tau * self_resonance(flaws, value)) ** 2)
        ohms_of = [f"{flaws.esr:.10g}"] if flaws.esr and not is_inductor else []
        if flaws.q:
            scale = (math.tau * value if is_inductor else 1 / (math.tau * value)) / flaws.q
            if (at := flaws.q_frequency) and is_inductor and flaws.q_exponent is not None:
                growth = f"pow(max(hertz,1)/{at:.10g},{1 - flaws.q_exponent:.10g})"
                ohms_of.append(f"R='{scale * at:.10g}*{growth}'")
            elif at:
                ohms_of.append(f"{scale * at if is_inductor else scale / at:.10g}")
            else:
                ohms_of.append(f"R='{scale:.10g}{'*' if is_inductor else '/'}max(hertz,1)'")
        ohms_of = ohms_of or [f"{_SHORT:g}"] * is_inductor
        chain = [
            (name, f"{value:.10g}"),
            *((f"R{name}{k or ''}", r) for k, r in enumerate(ohms_of)),
        ]
        chain += [(f"L{name}", f"{stray:.10g}")] * bool(stray and not is_inductor)
        nodes = [b, *(f"{name.lower()}_{k}" for k in range(1, len(chain))), a]
        for (label, text), start, stop in zip(chain, nodes, nodes[1:], strict=False):
            self.add(label, start, stop, text)
        if is_inductor and stray:
            self.add(f"C{name}", b, a, stray)
        if not is_inductor:
            self.add(f"Rleak{name}", b, a, _OPEN)

    def line(self, name: str, cable: Line | Stub, port: tuple[str, str], end: str) -> None:
        """A lossless line, then a matched T pad for its loss. `end` is against ground."""
        loss, z0 = cable.attenuation, cable.z0
        is_lossy = loss is not None and cable.length > 0
        inner, tap = (f"{name.lower()}_1" if is_lossy else end), f"{name.lower()}_2"
        self.add(name, *port, inner, 0, f"Z0={z0:.10g}", f"TD={max(delay_of(cable), 1e-18):.10g}")
        if loss and is_lossy:
            flat, root, linear = (NEPERS_PER_DB * cable.length * x for x in loss.to_dict().values())
            nepers = f"({max(flat, 1e-9):.10g}+{root:.10g}*sqrt(hertz)+{linear:.10g}*hertz)"
            self.add(f"R{name}a", inner, tap, f"R='{z0:.10g}*tanh({nepers}/2)'")
            self.add(f"R{name}b", tap, end, f"R='{z0:.10g}*tanh({nepers}/2)'")
            self.add(f"R{name}c", tap, 0, f"R='{z0:.10g}/sinh({nepers})'")

    def taper(self, name: str, taper: Taper, near: str, far: str) -> None:
        """A staircase of lines, which any SPICE can run."""
        radians = math.tau * self.grid[-1] * delay_of(taper)
        count = int(np.clip(_STEPS_PER_RADIAN * radians, *_STEPS))
        nodes = [near, *(f"{name.lower()}n{k}" for k in range(1, count)), far]
        for k, line in enumerate(staircase(taper, count)):
            self.line(f"{name}s{k + 1}", line, (nodes[k], "0"), nodes[k + 1])

    def table(self, name: str, first: str, second: str, chain: ABCD) -> None:
        """Any two-port, by its waves: each port is a resistor behind twice the wave that leaves.

        An inductor turns each arriving wave through 90 degrees, for the imaginary parts.
        """
        self.has_table, key = True, name.lower()
        reference, center = self.view.reference, self.view.problem.center
        s = scattering(stacked([chain], self.grid.size), reference)
        known = np.isfinite(s).all(axis=(1, 2))
        s, hertz = s[known], self.grid[known]
        for k, port in enumerate((first, second)):
            back, wave, turned = (f"{key}_{letter}{k + 1}" for letter in "eaq")
            self.add(f"R{back}", port, back, reference)
            self.add(f"B{wave}", wave, 0, f"V=v({port})-v({back})/2".replace("v(0)", "0"))
            self.add(f"G{turned}", 0, turned, wave, 0, 1)
            self.add(f"L{turned}", turned, 0, 1 / (math.tau * center))
            terms = [
                f"v({key}_{letter}{j + 1})*{self._pwl(hertz, values, outside)}"
                for j in range(2)
                for letter, values, outside in (
                    ("a", s[:, k, j].real, 0.999999 * (j == k)),
                    ("q", s[:, k, j].imag * center / hertz, 0.0),
                )
            ]
            self.add(f"B{back}", back, 0, f"V=2*({' + '.join(terms)})")

    def _pwl(self, hertz: Floats, values: Floats, outside: float) -> str:
        pairs = [(0.0, outside)]
        for low, high in self.view.windows:
            own = (hertz >= low) & (hertz <= high)
            inner = list(zip(hertz[own].tolist(), values[own].tolist(), strict=True))
            # The ends are held a little beyond themselves, since a sweep's steps are rounded.
            (start, first), (stop, last) = inner[0], inner[-1]
            pairs += [(start * (1 - 2e-6), outside), (start * (1 - 1e-6), first), *inner]
            pairs += [(stop * (1 + 1e-6), last), (stop * (1 + 2e-6), outside)]
        pairs.append((2 * hertz[-1], outside))
        return f"pwl(hertz, {', '.join(f'{f:.12g},{value:.8g}' for f, value in pairs)})"
