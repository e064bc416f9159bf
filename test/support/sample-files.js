// Small valid files of every format, for the damage tests and as seeds for the fuzzers.
const { ImageSession, ImageLayout: L, ImageComponentType: T } = require('texelkit');
const { seeded } = require('./common');
const { bmp, hdr, tga } = require('./files/bitmaps');
const { exr } = require('./files/exr');
const { join, le16 } = require('./files/fields');
const { ktx1File } = require('./gpu-files');
const icc = require('./files/icc');
const { psd, NO_MERGED_IMAGE } = require('./files/psd');

const PIXEL_FORMATS = [
  [L.RGBA, T.UInt8_Norm],
  [L.RGB, T.Float16],
  [L.Lum, T.UInt16_Norm],
  [L.LumA, T.Float32],
];
const compressed = (names) => names.split(' ').map((compression) => ({ compression, mipmaps: true }));
const BLOCKS = compressed('bc1 bc3 bc4 bc5 bc6h bc7 rgb9e5');
const MORE_OPTIONS = {
  tga: [{ compression: 'rle' }],
  exr: [{ compression: 'none' }, { compression: 'zips' }],
  dds: [{ mipmaps: true }, ...BLOCKS],
  ktx2: [
    { mipmaps: true, supercompression: 'zstd' },
    ...BLOCKS,
    ...compressed('etc2 etc2a1 eac-rg11 astc-6x5 uastc etc1s'),
  ],
  astc: [{ compression: 'astc-12x10' }],
};

/** What each encoder writes for a picture of runs and noise. */
function exportedFiles() {
  const session = new ImageSession({ threads: 1 });
  const [width, height] = [19, 18];
  const data = seeded(1).bytes(width * height * 4);
  for (let y = 0; y < height; y++) data.fill(13 * y, 4 * y * width, 4 * (y * width + 14));
  const picture = session.createImageFromDefinition({ width, height, data });
  const images = PIXEL_FORMATS.map(([layout, type]) => session.convertImage(picture, layout, type));
  const files = session.getExportImageFormats().flatMap(({ name, extensions }) =>
    (name === 'PNM' ? extensions : extensions.slice(0, 1)).flatMap((extension) =>
      [{}, ...(MORE_OPTIONS[extension] ?? [])].flatMap((options) =>
        (options.compression && options.mipmaps ? images.slice(0, 1) : images).map((image, i) => ({
          name: `${extension} ${i} ${JSON.stringify(options)}`,
          format: name,
          data: session.exportImageToData(image, extension, options),
        })),
      ),
    ),
  );
  session.dispose();
  return files;
}

function photoshopFiles() {
  const plane = [
    [1, 2, 3],
    [4, 4, 4],
  ];
  const planes = (count) => Array(count).fill(plane);
  const layers = [{ group: 3 }, { at: [1, -1], planes: planes(3), alpha: plane, opacity: 99 }, { group: 1 }];
  return [0, 1, 2, 3].flatMap((compression) => [
    psd({ mode: 'rgb', compression, transparent: true }, ...planes(4)),
    psd({ mode: 'cmyk', compression, depth: 16, large: true }, ...planes(5)),
    psd({ mode: 'lab', compression }, ...planes(3)),
    psd({ mode: 'indexed', compression, palette: seeded(1).bytes(768), resources: { 1047: [0, 1] } }, plane),
    psd({ mode: 'bitmap', compression: compression % 3, depth: 1, size: [20, 2] }, plane),
    psd(
      { mode: 'rgb', compression, depth: compression === 3 ? 32 : 8, resources: NO_MERGED_IMAGE, layers },
      ...planes(3),
    ),
  ]);
}

/** Photoshop files, since they hold a profile as it is, without a checksum. */
function filesWithProfiles() {
  const { COLORANTS, SRGB_CURVE, gamma, sampled } = icc;
  return [
    icc.rgbProfile('Matrix', COLORANTS.p3, SRGB_CURVE, gamma(1.8), sampled(5, Math.sqrt)),
    icc.greyProfile('Grey', gamma(1.5)),
    icc.tableProfile('Tables', COLORANTS.p3, Math.sqrt),
  ].map((profile) => psd({ mode: 'rgb', resources: { 1039: profile } }, [[9]], [[99]], [[199]]));
}

function exrFiles() {
  const ramp = { at: (x, y) => x + y };
  const chroma = { at: () => 0.5, sampling: 2 };
  const channels = {
    R: ramp,
    B: { ...ramp, type: 'float' },
    Z: { ...ramp, type: 'uint' },
    'diffuse.G': ramp,
  };
  const tiled = (levels) => ({ size: [9, 6], compression: 'rle', tiles: { size: [5, 4], levels }, channels });
  return [
    exr(tiled('rip')),
    exr({ size: [2, 2], channels, chromaticities: [0.7, 0.3, 0.2, 0.8, 0.1, 0.05, 0.3, 0.3] }),
    exr({ size: [2, 3], origin: [-1, 7], channels }, tiled('mip')),
    exr({ size: [8, 6], compression: 'zip', channels: { Y: ramp, RY: chroma, BY: chroma } }),
  ];
}

/** Forms that no encoder writes. */
function handMadeFiles() {
  const palette = [
    [1, 2, 3],
    [4, 5, 6],
  ];
  const byFormat = {
    PSD: [...photoshopFiles(), ...filesWithProfiles()],
    EXR: exrFiles(),
    TGA: [
      tga(
        { type: 9, bits: 8, size: [3, 2], map: { bits: 16, entries: [le16(1), le16(0xffff)] } },
        0x83,
        1,
        1,
        0,
        1,
      ),
    ],
    BMP: [
      bmp(
        { size: [5, 2], bits: 4, compression: 2, palette },
        5,
        0x10,
        0,
        0,
        0,
        2,
        2,
        0,
        0,
        3,
        0x10,
        0x10,
        0,
        1,
      ),
      bmp({ header: 64, size: [2, 1], bits: 24, compression: 4 }, 2, 1, 2, 3, 0, 1),
      bmp({ size: [2, -1], bits: 16, compression: 6, masks: [0xf, 0xf0, 0xf00, 0xf000] }, 1, 2, 3, 4),
    ],
    HDR: [hdr('+X 1 +Y 3', [9, 9, 9, 130, 1, 1, 1, 2], 'FORMAT=32-bit_rle_xyze\n')],
    KTX: [
      ktx1File({ internal: 0x93b4, width: 7, height: 5, layers: 2 }, Array(2).fill([seeded(2).bytes(32)])),
      ktx1File(
        { type: 0x1403, typeSize: 2, format: 0x1907, width: 2, faces: 6, height: 2, bigEndian: true },
        Array(6).fill(Array(2).fill(seeded(3).bytes(12))),
        Array(6).fill([seeded(4).bytes(6)]),
      ),
    ],
    PNM: [join('P1 2 2 # note\n1 0 01'), join('P3 1 1 999 10 200 3')],
  };
  return Object.entries(byFormat).flatMap(([format, files]) =>
    files.map((data, i) => ({ name: `hand-made ${format} ${i}`, format, data })),
  );
}

/** A list of `{ name, format, data }`. */
const sampleFiles = () => [...exportedFiles(), ...handMadeFiles()];

module.exports = { sampleFiles };
