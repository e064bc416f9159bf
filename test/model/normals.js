// How normal maps store vectors.

const holdsVector = (type) => type.signed && type.norm;

function unit(vector) {
  const length = Math.hypot(...vector);
  return vector.map((value) => value / length);
}

/** (x, y) => [x, y, z], with Z rebuilt if the layout has none. */
function normalsOf(picture) {
  const colorAt = picture.colors();
  return (column, row) => {
    const { r, g, b } = colorAt(column, row);
    const [x, y, z] = [r, g, b].map((value) => (holdsVector(picture.type) ? value : 2 * value - 1));
    return [x, y, picture.layout.channels.includes('b') ? z : Math.sqrt(Math.max(0, 1 - x * x - y * y))];
  };
}

/** The stored components of a vector. */
const storedNormal = ({ layout, type }, vector, alpha = 1) =>
  layout.channels.map((channel) => {
    const value = vector['rgb'.indexOf(channel)];
    return channel === 'a' ? alpha : holdsVector(type) ? value : 0.5 + 0.5 * value;
  });

/** A unit vector that points well out of the surface. */
const randomNormal = (random) => unit([2 * random.next() - 1, 2 * random.next() - 1, 0.7]);

module.exports = { normalsOf, randomNormal, storedNormal, unit };
