"""Times one case of OpenCV or OpenImageIO, and prints the median milliseconds.

usage: peers.py CASE RGBA_FILE SIZE THREADS RUNS
"""

import statistics
import sys
import time

import numpy

case, path, size, threads, runs = sys.argv[1], sys.argv[2], *map(int, sys.argv[3:])
rgba = numpy.fromfile(path, numpy.uint8).reshape(size, size, 4)


def push_pull():
    import OpenImageIO as oiio

    oiio.attribute("threads", threads)
    image = oiio.ImageBuf(oiio.ImageSpec(size, size, 4, "uint8"))
    image.set_pixels(image.roi, rgba)
    return lambda: oiio.ImageBufAlgo.fillholes_pushpull(image)


def opencv():
    import cv2

    cv2.setNumThreads(threads)
    floats = rgba.astype(numpy.float32) / 255
    edge = cv2.BORDER_REPLICATE
    turn = cv2.getRotationMatrix2D(((size - 1) / 2, (size - 1) / 2), -30, 1)

    def gaussian(image, radius):
        return lambda: cv2.GaussianBlur(image, (2 * radius + 1, 2 * radius + 1), 0, borderType=edge)

    return {
        "resize-float": lambda: cv2.resize(floats, (1500, 1500), interpolation=cv2.INTER_AREA),
        "gaussian-3": gaussian(rgba, 3),
        "gaussian-12": gaussian(rgba, 12),
        "gaussian-48": gaussian(rgba, 48),
        "gaussian-float": gaussian(floats, 12),
        "box": lambda: cv2.blur(rgba, (25, 25), borderType=edge),
        "rotate": lambda: cv2.warpAffine(rgba, turn, (size, size), borderMode=cv2.BORDER_WRAP),
        "to-8-bit": lambda: cv2.convertScaleAbs(floats, alpha=255),
        "to-half": lambda: cv2.convertFp16(floats),
        "to-bgr": lambda: cv2.cvtColor(rgba, cv2.COLOR_RGBA2BGR),
    }[case]


run = push_pull() if case == "push-pull" else opencv()
times = []
for _ in range(runs + 1):
    start = time.perf_counter()
    result = run()
    times.append((time.perf_counter() - start) * 1000)
    del result
print(statistics.median(times[1:]))
