// Each GPU format's encoder and decoder, at several efforts.
const { ImageSession } = require('texelkit');
const { digest, hashImage, picture } = require('./pictures');

const EFFORTS = [{ effort: 0 }, {}, { effort: 10 }];
const RDO = [{ rdo: 20 }, { rdo: 80, effort: 8 }];
const QUALITIES = [{ quality: 20 }, { quality: 80 }];
const footprints = (names) => names.split(' ').map((name) => `astc-${name}`);

// Formats, kinds of picture, options.
const CASES = [
  [
    ['bc1', 'bc1a', 'bc3', 'bc7'],
    ['rgba', 'rgb'],
    [...EFFORTS, ...RDO],
  ],
  [
    ['bc4', 'bc5'],
    ['rgb', 'deep', 'signed'],
    [...EFFORTS, ...RDO],
  ],
  [['bc6h'], ['half', 'float', 'negative'], EFFORTS],
  [['rgb9e5', 'r11g11b10'], ['half', 'float', 'rgb'], [{}]],
  [['etc1', 'etc2', 'etc2a1'], ['rgba', 'rgb'], EFFORTS],
  [['eac-r11', 'eac-rg11'], ['rgb', 'deep', 'signed'], EFFORTS],
  [footprints('4x4 6x6 10x8'), ['rgba', 'rgb', 'grey'], [...EFFORTS, { srgb: true }]],
  [footprints('5x4 5x5 6x5 8x5 8x6 8x8 10x5 10x6 10x10 12x10 12x12'), ['rgba'], [{}]],
  [
    ['uastc', 'etc1s'],
    ['rgba', 'rgb', 'grey'],
    [...EFFORTS, ...QUALITIES, { srgb: true, mipmaps: true }],
  ],
];

module.exports = (hashes) => {
  const session = new ImageSession();
  for (const [compressions, kinds, choices] of CASES) {
    for (const kind of kinds) {
      // The blocks of a row fill no whole number of vectors, and the last ones are cut off.
      const image = picture(session, kind, 75, 26);
      for (const options of compressions.flatMap((compression) =>
        choices.map((each) => ({ compression, ...each })),
      )) {
        const key = `${JSON.stringify(options)}: ${kind}`;
        const file = session.exportImageToData(image, 'ktx2', options);
        hashes[`encode ${key}`] = digest(file);
        hashes[`decode ${key}`] = hashImage(session, session.createImageFromData(file));
      }
    }
  }
  session.dispose();
};
