"""Runs jobs from standard input with OpenImageIO: writes a file if asked to, then reads it back."""

import json
import sys

import numpy
import OpenImageIO as oiio

UNASSOCIATED = oiio.ImageSpec()
UNASSOCIATED.attribute("oiio:UnassociatedAlpha", 1)


def write(path, width, height, channels, compression, tile=0, noise=0.05):
    random = numpy.random.default_rng(1)
    y, x, c = numpy.mgrid[:height, :width, : len(channels)]
    pixels = numpy.sin(x / 7 + c) + numpy.cos(y / 5) + 1.5 + random.normal(0, noise, x.shape)
    pixels[: height // 3, : width // 2] = 0.25
    spec = oiio.ImageSpec(width, height, len(channels), "float")
    spec.channelnames = tuple(channels)
    spec.channelformats = tuple(oiio.TypeDesc(name) for name in channels.values())
    spec.tile_width = spec.tile_height = tile
    spec.attribute("compression", compression)
    output = oiio.ImageOutput.create(path)
    assert output.open(path, spec) and output.write_image(pixels.astype("float32")), output.geterror()
    output.close()


def read(path):
    source = oiio.ImageInput.open(path, UNASSOCIATED)
    assert source, oiio.geterror()
    spec = source.spec()
    source.read_image("float").tofile(path + ".floats")
    return {"size": [spec.width, spec.height], "channels": spec.channelnames}


results = []
for job in json.load(sys.stdin):
    if "write" in job:
        write(job["path"], **job["write"])
    results.append(read(job["path"]))
json.dump(results, sys.stdout)
