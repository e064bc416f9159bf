// Puts the coded images of simple AVIF files into a new container, after ISO/IEC 23008-12.
const { join, be16, be32, zeros } = require('../../support/files/fields');

const box = (type, ...content) => join(be32(8 + join(content).length), type, content);
const fullBox = (type, version, ...content) => box(type, version, zeros(3), content);
const nclx = (primaries, transfer) => box('colr', 'nclx', be16(primaries, transfer, 6), 0x80);
const ispe = (width, height) => fullBox('ispe', 0, be32(width, height));

/** The data and properties of a file with one image and no alpha. */
function itemOf(file) {
  const whole = (type) => {
    const start = file.indexOf(type) - 4;
    return file.subarray(start, start + file.readUInt32BE(start));
  };
  return { data: whole('mdat').subarray(8), properties: ['av1C', 'ispe', 'pixi'].map(whole) };
}

/** An item is `{ data, properties }`, and `primary` an index. */
function avifFile(items, primary = 0) {
  const front = (start) => {
    let [offset, index] = [start, 0];
    const locations = items.map(({ data }, i) => [
      be16(i + 1, 0, 1),
      be32((offset += data.length) - data.length, data.length),
    ]);
    const associations = items.map(({ properties }, i) => [
      be16(i + 1),
      properties.length,
      properties.map(() => be16(++index)),
    ]);
    const entries = items.map((_, i) => fullBox('infe', 2, be16(i + 1, 0), 'av01', 0));
    return join(
      box('ftyp', 'avif', zeros(4), 'mif1avifmiaf'),
      fullBox(
        'meta',
        0,
        fullBox('hdlr', 0, zeros(4), 'pict', zeros(13)),
        fullBox('pitm', 0, be16(primary + 1)),
        fullBox('iloc', 0, 0x44, 0, be16(items.length), locations),
        fullBox('iinf', 0, be16(items.length), entries),
        box(
          'iprp',
          box(
            'ipco',
            items.map(({ properties }) => properties),
          ),
          box('ipma', be32(1, items.length), associations),
        ),
      ),
    );
  };
  return join(
    front(front(0).length + 8),
    box(
      'mdat',
      items.map(({ data }) => data),
    ),
  );
}

module.exports = { box, nclx, ispe, itemOf, avifFile };
