// usage: node decode-files.js FOLDER
// Prints, as JSON, a hash of the pixels of each file in a folder.
const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const { getRuntimeInfo, material } = require('texelkit');
const { hashImage } = require('./fingerprints/pictures');

const folder = process.argv[2];
const hashes = {};
for (const name of readdirSync(folder))
  hashes[name] = hashImage(material, material.importImage(join(folder, name)));
console.log(JSON.stringify({ simd: getRuntimeInfo().simd, hashes }));
