"""A simulated job with lines and constructed points, made straight in the store."""

from rover.geodesy.frames import parse_frame
from rover.geodesy.pack import load_pack
from rover.survey.features.constructions import Construction
from rover.survey.features.lines import Line, Member
from rover.survey.features.sheet import FieldSheet
from rover.survey.features.stored import Features
from rover.survey.job_view import JobView
from rover.survey.records import JobSettings
from tests.support.jobs import occupation
from tests.support.sentences import E, N
from tests.support.walker import etrs89_of

PACK = load_pack(None)


class Site:
    """A point's key is its name in lower case."""

    def __init__(self, store, rules):
        self.store, self.rules = store, rules
        self.job = store.create_job("j", "Site", JobSettings("ln02", category="detail"))
        self.features = Features(store, self.job.id)

    def measure(self, name, east, north, key=None, **more):
        place = etrs89_of(E + east, N + north)
        self.store.add(self.job.id, [occupation(name, request=key or name.lower(), **place | more)])

    def build(self, name, method, parents, *lengths, **more):
        self.features.save_construction(name.lower(), Construction(name, method, tuple(parents), lengths, **more))

    def mend(self, key, **changes):
        self.store.mend(self.job.id, [self.store.occupation_for(self.job.id, key).id], changes, 2030.0)

    @property
    def view(self):
        return JobView.load(self.store, self.store.job(self.job.id), PACK, self.rules)

    def point(self, name, frame=None):
        return next(p for p in self.view.register(frame and parse_frame(frame)).points if p.name == name)

    def trace(self, *members, **more):
        members = tuple(Member(key.lower(), arc=key.isupper()) for key in members)
        self.features.save_line("l", Line("WALL", 1, members, **more))
        return FieldSheet(self.view, self.features).lines()["l"][1]
