// Other tools' names for the GPU formats: FourCC codes, DXGI and Vulkan formats, and those of the ktx tool.
import { fold } from './messages';
import type { Treatment } from './recipe/schema';

/** A compression, with what its name says besides. */
interface NamedCompression {
  compression: string;
  srgb?: true;
  type?: 'SInt8_Norm';
}

const ALIASES: Record<string, string> = {
  bc1: 'dxt1 bc1rgb',
  bc1a: 'dxt1a bc1rgba',
  bc3: 'dxt5',
  bc4: 'ati1 ati1n bc4u bc4s rgtc1',
  bc5: 'ati2 ati2n 3dc bc5u bc5s rgtc2',
  bc6h: 'bc6',
  bc7: 'bptc',
  etc1: '',
  etc2: 'etc2rgb etc2rgba etc2r8g8b8 etc2r8g8b8a8',
  etc2a1: 'etc2r8g8b8a1',
  'eac-r11': '',
  'eac-rg11': 'eacr11g11',
  rgb9e5: 'r9g9b9e5 e5b9g9r9',
  r11g11b10: 'b10g11r11',
  etc1s: 'basislz',
};

const NAMES = new Map(
  Object.entries(ALIASES).flatMap(([name, others]) =>
    [fold(name), ...others.split(' ').filter(Boolean)].map((each) => [each, name] as const),
  ),
);

const DECORATED =
  /^(?:dxgiformat|vkformat)?(?<bare>.*?)(?<numbers>unorm|snorm|[us]f16|[us]?float|sharedexp)?(?<srgb>srgb)?(?:block|pack32)?$/;

/** A name that is no alias comes back in lower case, for the format to judge. */
function readCompression(given: string): NamedCompression {
  const { bare = '', numbers, srgb } = DECORATED.exec(fold(given))?.groups ?? {};
  const footprint = /^astc(\d+x\d+)$/.exec(bare)?.[1];
  const compression = footprint ? `astc-${footprint}` : NAMES.get(bare);
  if (!compression) return { compression: given.toLowerCase() };
  const isSigned = numbers === 'snorm' || /^bc[45]s$/.test(bare);
  return { compression, ...(srgb && { srgb: true }), ...(isSigned && { type: 'SInt8_Norm' }) };
}

/** Gives the compression its own name. `BC7_UNORM_SRGB` also says `srgb`, and `BC5_SNORM` a signed type. */
export function withCompression(treatment: Treatment): Treatment {
  const given = treatment.export?.compression;
  if (given === undefined) return treatment;
  const { compression, srgb, type } = readCompression(String(given));
  const last = treatment.steps.at(-1)?.convert;
  const converted = [
    ...treatment.steps.slice(0, last ? -1 : undefined),
    { convert: { ...last, type: last?.type ?? type } },
  ];
  return {
    ...treatment,
    srgb: treatment.srgb ?? srgb,
    steps: type ? converted : treatment.steps,
    export: { ...treatment.export, compression },
  };
}
