// The parts of the Basis Universal WebAssembly module that we use, and the messages to its worker.

/** 8-bit RGBA pixels. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8Array;
}

export type BasisCompression = 'uastc' | 'etc1s';

export interface EncodeRequest {
  kind: 'encode';
  /** Of any sizes. With ETC1S they share their codebooks. */
  images: Pixels[];
  compression: BasisCompression;
  quality: number;
  effort: number;
  srgb: boolean;
  alpha: boolean;
}

/** UASTC fills only `color` of each image, which then holds alpha too. */
export interface Encoded {
  images: { color: Uint8Array; alpha: Uint8Array }[];
  endpointCount: number;
  selectorCount: number;
  endpoints: Uint8Array;
  selectors: Uint8Array;
  tables: Uint8Array;
}

export interface TranscodeRequest {
  kind: 'transcode';
  /** A KTX2 file. */
  file: Uint8Array;
  level: number;
  page: number;
}

/** RGBA, as 8-bit integers or halves. */
export interface Transcoded extends Pixels {
  half: boolean;
}

export type Request = EncodeRequest | TranscodeRequest;
export type Result<R extends Request> = R extends EncodeRequest ? Encoded : Transcoded;
/** `state` is that of the worker's module after the problem. */
export type Reply =
  { result: Encoded | Transcoded } | { problem: string; state: 'sound' | 'broken' | 'unloaded' };

/** An object in the module's heap. */
interface Owned {
  delete(): void;
}

interface BasisEncoder extends Owned {
  setFormatModeAndQualityEffort(format: number, quality: number, effort: number, defaults: boolean): void;
  setSRGBOptions(srgb: boolean): void;
  setNoEndpointRDO(off: boolean): void;
  setNoSelectorRDO(off: boolean): void;
  setCheckForAlpha(check: boolean): void;
  setForceAlpha(force: boolean): void;
  setCreateKTX2File(ktx2: boolean): void;
  setMipGen(generate: boolean): void;
  setStatusOutput(print: boolean): void;
  setTexType(type: number): void;
  setSliceSourceImage(index: number, data: Uint8Array, width: number, height: number, type: number): boolean;
  /** Returns the bytes written, or 0. */
  encode(out: Uint8Array): number;
}

type Spans<Name extends string> = Record<`${Name}${'Ofs' | 'Len'}`, number>;

interface BasisFile extends Owned {
  getFileDesc(): Spans<'endpointPalette' | 'selectorPalette' | 'tables'> & {
    numEndpoints: number;
    numSelectors: number;
  };
  getImageLevelDesc(image: number, level: number): Spans<'rgbFile' | 'alphaFile'>;
}

interface Ktx2File extends Owned {
  isValid(): boolean;
  isHDR(): boolean;
  isVideo(): boolean;
  getWidth(): number;
  getHeight(): number;
  getFaces(): number;
  startTranscoding(): number;
  transcodeImageWithFlags(
    out: Uint8Array,
    level: number,
    layer: number,
    face: number,
    format: number,
    flags: number,
    channel0: number,
    channel1: number,
  ): number;
}

type Enum<Name extends string> = Record<Name, { value: number }>;

export interface BasisModule {
  initializeBasis(): void;
  BasisEncoder: new () => BasisEncoder;
  BasisFile: new (file: Uint8Array) => BasisFile;
  KTX2File: new (file: Uint8Array) => Ktx2File;
  basis_tex_format: Enum<'cETC1S' | 'cUASTC_LDR_4x4'>;
  basis_texture_type: Enum<'cBASISTexType2D'>;
  ldr_image_type: Enum<'cRGBA32'>;
  transcoder_texture_format: Enum<'cTFRGBA32' | 'cTFRGBA_HALF'>;
}
