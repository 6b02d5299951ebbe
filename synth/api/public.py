"""Every public name, for `synth` to hand out."""

from objectives import Band, Response
from synth.antennas.models.kind import Model, Parameter
from synth.antennas.radiation import Pattern
from synth.api.antennas import limit, load, measure, models, pattern
from synth.api.networks import analyze, build, design, match, pareto, retune
from synth.api.potential import potential
from synth.api.studies import (
    compare_studies,
    open_study,
    report_study,
    resume_study,
    run_study,
    verify_study,
)
from synth.errors import InputError
from synth.loads.load import Load
from synth.matching.limit import Limit
from synth.matching.potential import Potential
from synth.matching.result import Result
from synth.networks.baluns.balun import Balun, BalunFigures
from synth.networks.board import Board, Mount
from synth.networks.elements import Capacitor, Element, Inductor, Line, Stub, Trap
from synth.networks.measured import TwoPort
from synth.networks.resistor import Resistor, Short
from synth.networks.rods import Gamma, Omega, Tee
from synth.networks.switch import Switch
from synth.networks.tapers import Taper
from synth.networks.unun import Unun
from synth.parts.cables import Attenuation
from synth.parts.parasitics import Parasitics
from synth.parts.trim import Trim
from synth.scoring.design import BandFigures, Design, Port, draw_designs_with
from synth.scoring.details import (
    Budget,
    CoreFigures,
    LotFigures,
    Opinion,
    Position,
    Sensitivity,
    Spread,
    Step,
    StopFigures,
    Stress,
    UnitFigures,
)
from synth.scoring.diagnosis import Advice, BuildFit, Diagnosis, Finding
from synth.scoring.ports import Bridge, Coupling
from synth.scoring.potential import WidestBand
from synth.studies.compare import Comparison
from synth.studies.study import Study
from synth.studies.verify import Verdict


def _draw_design(design: Design) -> str:
    from synth.report.lone import lone_design  # the pictures take a while to import

    return lone_design(design)


draw_designs_with(_draw_design)

__all__ = [
    "Advice",
    "Attenuation",
    "Balun",
    "BalunFigures",
    "Band",
    "BandFigures",
    "Board",
    "Bridge",
    "Budget",
    "BuildFit",
    "Capacitor",
    "Comparison",
    "CoreFigures",
    "Coupling",
    "Design",
    "Diagnosis",
    "Element",
    "Finding",
    "Gamma",
    "Inductor",
    "InputError",
    "Limit",
    "Line",
    "Load",
    "LotFigures",
    "Model",
    "Mount",
    "Omega",
    "Opinion",
    "Parameter",
    "Parasitics",
    "Pattern",
    "Port",
    "Position",
    "Potential",
    "Resistor",
    "Response",
    "Result",
    "Sensitivity",
    "Short",
    "Spread",
    "Step",
    "StopFigures",
    "Stress",
    "Stub",
    "Study",
    "Switch",
    "Taper",
    "Tee",
    "Trap",
    "Trim",
    "TwoPort",
    "UnitFigures",
    "Unun",
    "Verdict",
    "WidestBand",
    "analyze",
    "build",
    "compare_studies",
    "design",
    "limit",
    "load",
    "match",
    "measure",
    "models",
    "open_study",
    "pareto",
    "pattern",
    "potential",
    "report_study",
    "resume_study",
    "retune",
    "run_study",
    "verify_study",
]
