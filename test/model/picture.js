// The models' image: bytes that can be read and written as bit patterns or as doubles.
const exact = require('./exact');
const { LAYOUTS, TYPES, Type } = require('./formats');

const UNSIGNED = { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array, 64: BigUint64Array };
const SIGNED = { 8: Int8Array, 16: Int16Array, 32: Int32Array, 64: BigInt64Array };
const FLOAT = { 16: Uint16Array, 32: Float32Array, 64: Float64Array };

let halves;
const halfValues = () =>
  (halves ??= Float64Array.from({ length: 65536 }, (_, bits) => {
    const [field, fraction] = [(bits >> 10) & 31, bits & 1023];
    const finite = field === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (field - 25);
    return (bits >> 15 ? -1 : 1) * (field < 31 ? finite : fraction ? NaN : Infinity);
  }));

class Picture {
  /** `region`, if any, becomes the image's region of interest. */
  constructor({ width, height, layout, type, region }, data) {
    Object.assign(this, { width, height, layout, type, region });
    this.pixelBytes = layout.count * type.bytes;
    this.data = data ?? new Uint8Array(width * height * this.pixelBytes);
    /** The components' bit patterns. */
    this.words = new UNSIGNED[type.bits](this.data.buffer);
  }

  static fromDefinition({ width, height, layout, type, data }) {
    return new Picture({ width, height, layout: LAYOUTS[layout - 1], type: TYPES[type - 1] }, data);
  }

  /** `pixel(x, y)` gives the real values of the stored components. */
  static fromValues(shape, pixel) {
    const picture = new Picture(shape);
    const known = new Map();
    picture.forEach((x, y) =>
      pixel(x, y).forEach((value, c) => {
        if (!known.has(value)) known.set(value, exact.encode(shape.type, exact.fromNumber(value)));
        picture.setBits(picture.index(x, y) + c, known.get(value));
      }),
    );
    return picture;
  }

  /** One row of components, given as codes or bit patterns. */
  static fromBits(layout, type, patterns) {
    const picture = new Picture({ width: patterns.length / layout.count, height: 1, layout, type });
    patterns.forEach((bits, i) => picture.setBits(i, BigInt.asUintN(type.bits, BigInt(bits))));
    return picture;
  }

  get definition() {
    const { width, height, layout, type, data } = this;
    return { width, height, layout: layout.id, type: type.id, data };
  }

  /** The same bytes, with other properties. */
  with(changes) {
    return new Picture({ ...this, ...changes }, this.data);
  }

  clone() {
    return new Picture(this, this.data.slice());
  }

  /** Where a pixel's first component is in `words` and `values()`. */
  index(x, y) {
    return (y * this.width + x) * this.layout.count;
  }

  bits(i) {
    return BigInt(this.words[i]);
  }

  setBits(i, bits) {
    this.words[i] = this.type.bits === 64 ? bits : Number(bits);
  }

  copyPixel(x, y, source, sourceX, sourceY) {
    const [to, from] = [this.index(x, y), source.index(sourceX, sourceY)];
    for (let c = 0; c < this.layout.count; c++) this.words[to + c] = source.words[from + c];
  }

  inRegion(x, y) {
    const { region } = this;
    return !region || (x >= region.x && x < region.x + region.w && y >= region.y && y < region.y + region.h);
  }

  forEach(visit) {
    for (let y = 0; y < this.height; y++) for (let x = 0; x < this.width; x++) visit(x, y);
  }

  /** Every component's real value. */
  values() {
    const { type } = this;
    const stored = new (type.float ? FLOAT : type.signed ? SIGNED : UNSIGNED)[type.bits](this.data.buffer);
    const values = new Float64Array(stored.length);
    if (type === Type.Float16) {
      const table = halfValues();
      for (let i = 0; i < values.length; i++) values[i] = table[stored[i]];
    } else if (type.bits === 64 && !type.float) {
      for (let i = 0; i < values.length; i++) values[i] = Number(stored[i]);
    } else {
      values.set(stored);
    }
    if (type.norm) {
      const one = Number(type.codeOfOne);
      for (let i = 0; i < values.length; i++) values[i] = Math.max(-1, values[i] / one);
    }
    return values;
  }

  /** A function from (x, y) to the pixel as { r, g, b, a }. */
  colors() {
    const values = this.values();
    return (x, y) => {
      const color = { r: 0, g: 0, b: 0, a: 1 };
      this.layout.channels.forEach((channel, c) => {
        for (const name of channel === 'l' ? 'rgb' : channel) color[name] = values[this.index(x, y) + c];
      });
      return color;
    };
  }

  toString() {
    const region = this.region ? ` region ${Object.values(this.region)}` : '';
    return `<${this.width}x${this.height} ${this.layout.name}_${this.type.name}${region}>`;
  }
}

module.exports = { Picture };
