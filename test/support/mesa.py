"""Has Mesa decode compressed images. See mesa.js.

Standard input is a line of JSON that lists the images, then their blocks. Standard output is their RGBA texels.
"""
import ctypes
import json
import sys

RGBA, UNSIGNED_BYTE, FLOAT, TEXTURE_2D = 0x1908, 0x1401, 0x1406, 0x0DE1

mesa = ctypes.CDLL("libOSMesa.so.8")
mesa.OSMesaCreateContextExt.restype = ctypes.c_void_p
mesa.OSMesaGetProcAddress.restype = ctypes.c_void_p


def gl(name, *args):
    address = mesa.OSMesaGetProcAddress(name.encode())
    ctypes.CFUNCTYPE(None, *map(ctype_of, args))(address)(*args)
    error = mesa.glGetError()
    if error:
        sys.exit(f"{name} failed with {error:#x}")


def ctype_of(value):
    return ctypes.c_int if isinstance(value, int) else ctypes.c_void_p


def decode(image, blocks):
    width, height, floats = image["width"], image["height"], image["floats"]
    gl("glCompressedTexImage2D", TEXTURE_2D, 0, image["glFormat"], width, height, 0, len(blocks), blocks)
    texels = ctypes.create_string_buffer(width * height * (16 if floats else 4))
    gl("glGetTexImage", TEXTURE_2D, 0, RGBA, FLOAT if floats else UNSIGNED_BYTE, texels)
    return texels.raw


context = ctypes.c_void_p(mesa.OSMesaCreateContextExt(RGBA, 0, 0, 0, None))
frame = ctypes.create_string_buffer(4)
if not mesa.OSMesaMakeCurrent(context, frame, UNSIGNED_BYTE, 1, 1):
    sys.exit("Mesa gave no context")
for image in json.loads(sys.stdin.buffer.readline()):
    sys.stdout.buffer.write(decode(image, sys.stdin.buffer.read(image["length"])))
