// usage: node scripts/support/fingerprints.js [PART...]
// Prints, as JSON, a hash of what each function does to seeded inputs. Two machines must print the same.
const { getRuntimeInfo } = require('texelkit');

const PARTS = {
  images: require('./fingerprints/images'),
  codecs: require('./fingerprints/codecs'),
  textures: require('./fingerprints/textures'),
  environments: require('./fingerprints/environments'),
};

const hashes = {};
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) PARTS[name](hashes);
console.log(JSON.stringify({ simd: getRuntimeInfo().simd, hashes }));
