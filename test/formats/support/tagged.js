// One-colour files of each format, with what they declare of that colour.
const { deflateSync } = require('node:zlib');
const { bmp } = require('../../support/files/bitmaps');
const { join, be16, le32, zeros } = require('../../support/files/fields');
const { psd } = require('../../support/files/psd');
const { shape } = require('../../support/pictures');
const { box, itemOf, avifFile } = require('./avif-writer');
const { write, fromCodes } = require('./photo');
const { chunk, scanlines, pngFile } = require('./png-writer');
const { tiffFile } = require('./tiff-writer');

const plain = (codes, extension, options) =>
  write(
    fromCodes(shape(8, 8, codes.length === 1 ? 'Lum' : 'RGB'), (_x, _y, c) => codes[c]),
    extension,
    options,
  );

function png(codes, ...chunks) {
  const form = { width: 1, height: 1, bits: 8, color: [0, 4, 2, 6][codes.length - 1] };
  return pngFile(form, ...chunks, chunk('IDAT', deflateSync(scanlines(form, (_x, _y, c) => codes[c]))));
}

const iccChunk = (icc) => chunk('iCCP', join('name', 0, 0, deflateSync(icc)));

const tiff = (codes, tags) =>
  tiffFile({ width: 1, height: 1, bits: 8, samples: codes.length, sample: (_x, _y, c) => codes[c], tags });

function avif(codes, ...properties) {
  const item = itemOf(plain(codes, 'avif', { quality: 100 }));
  return avifFile([{ ...item, properties: [...item.properties, ...properties] }]);
}

/** `fields` are those of a V5 header from the colour space's type on. */
function bmpV5(codes, fields, ...after) {
  const file = bmp({ header: 124, bits: 24, size: [1, 1] }, codes.toReversed(), 0, after);
  join(fields).copy(file, 14 + 56);
  return file;
}

/** For each format, a function from a colour and an ICC profile to a file. */
const WITH_ICC = {
  PNG: (codes, icc) => png(codes, iccChunk(icc)),
  JPEG(codes, icc) {
    const file = plain(codes, 'jpg', { quality: 100 });
    const halves = [icc.subarray(0, 100), icc.subarray(100)];
    const segments = halves.map((half, i) => [
      0xff,
      0xe2,
      be16(16 + half.length),
      'ICC_PROFILE',
      0,
      i + 1,
      2,
      half,
    ]);
    return join(file.subarray(0, 2), segments, file.subarray(2));
  },
  WebP(codes, icc) {
    const file = plain(codes, 'webp', { lossless: true });
    const extended = ['VP8X', le32(10, 0x20), 7, 0, 0, 7, 0, 0];
    const content = join(
      'WEBP',
      extended,
      'ICCP',
      le32(icc.length),
      icc,
      zeros(icc.length % 2),
      file.subarray(file.indexOf('VP8L')),
    );
    return join('RIFF', le32(content.length), content);
  },
  AVIF: (codes, icc) => avif(codes, box('colr', 'prof', icc)),
  TIFF: (codes, icc) => tiff(codes, { 34675: icc }),
  PSD: (codes, icc) => psd({ mode: 'rgb', resources: { 1039: icc } }, ...codes.map((code) => [[code]])),
  BMP: (codes, icc) => bmpV5(codes, ['DEBM', zeros(52), le32(128, icc.length)], icc),
};

module.exports = { plain, png, iccChunk, tiff, avif, bmpV5, WITH_ICC };
