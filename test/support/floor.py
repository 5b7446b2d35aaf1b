"""What the floor's tests share."""

from kinaware.events import recognise
from kinaware.floor import FloorModel, FloorRecogniser, FloorSettings
from kinaware.signal.samples import Samples

MODEL = FloorModel.choose()
JUMP = ["crouch", "jump", "drop_land"]


def events_of(*tiles, model=MODEL, weight_n=0.0):
    blocks = [block for tile in tiles for block in tile.blocks(20 if tiles[1:] else 10**6)]
    blocks.sort(key=lambda block: block.t[0])
    return list(recognise(FloorRecogniser(model, FloorSettings(weight_n)), blocks))


def moves(*tiles, **options):
    latest = {e.id: e for e in events_of(*tiles, **options) if e.type == "movement"}
    return sorted((m for m in latest.values() if m.label != "static"), key=lambda m: m.start)


def labels(*tiles, **options):
    return [each.label for each in moves(*tiles, **options)]


def with_force(samples, change):
    return Samples(samples.t, {**samples.channels, "fz": change(samples.channels["fz"])})
