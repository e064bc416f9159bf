// Prints the seconds, and the process's peak memory, of one ETC1S export with mip levels.
// usage: node etc1s-scale.js SIDE THREADS
const { ImageSession } = require('texelkit');
const { inputDefinition } = require('./input');
const { peakMemory } = require('../../test/support/peak-memory');

const [side, threads] = process.argv.slice(2).map(Number);
const session = new ImageSession({ threads });
const image = session.createImageFromDefinition(inputDefinition(side));
const start = performance.now();
session.exportImageToData(image, 'ktx2', { compression: 'etc1s', mipmaps: true });
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ seconds, megabytes: peakMemory() / 1e6 }));
