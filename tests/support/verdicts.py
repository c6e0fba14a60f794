"""The point that some simulated occupations make, in LN02, and how it is judged."""

from rover.geodesy.frames import Frame
from rover.geodesy.pack import load_pack
from rover.survey.evaluation import evaluate
from rover.survey.marks import Models
from rover.survey.rules import load_rules


def point(*occupations, category="PFP3", level=3, fit=None):
    rules, models = load_rules(), Models(load_pack(), fit)
    return evaluate(occupations, models, rules, rules.tolerance(category, level), Frame("lv95", "ln02"), False).points[
        0
    ]


def outcome(*occupations, **options):
    assessment = point(*occupations, **options).assessment
    return assessment.verdict, [finding.code for finding in assessment.findings]
