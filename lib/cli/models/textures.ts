// Converts and describes the textures of a model.
import { parse } from 'node:path';
import { bakeImages } from '../../gltf/bake';
import { ImageLayout, type ImageSession } from '../../index';
import { readInput } from '../bake/files';
import type { Gltf } from './document';
import { isGlb, readContainer } from './glb';
import type {
  ConvertedModel,
  ConvertedTexture,
  ModelAccess,
  ModelImage,
  ModelInfo,
  ModelRequest,
} from './types';
import { loadModel, requireMovable } from './model';
import { replaceImage } from './replace';
import { settingsOf } from './settings';
import { declareExtensions, listUses, type SlotUse } from './slots';
import { decodePath, isDataUri, listFiles } from './uris';
import { writeAsGlb, writeAsGltf } from './write';

function nameOf(json: Gltf, image: number): string {
  const { name, uri } = json.images![image]!;
  return name || (uri && !isDataUri(uri) ? decodePath(uri) : String(image));
}

const slotsOf = (uses: readonly SlotUse[]): string[] => [...new Set(uses.map(({ slot }) => slot))];

function describeImage(session: ImageSession, file: Uint8Array): ModelImage {
  try {
    const { format, compression = '', width, height, layout, levels } = session.readImageInfo(file);
    const isBasis = compression === 'uastc' || compression === 'etc1s';
    // Others are uploaded as RGBA, and get their levels there. Opaque ETC1S fits blocks of half the size.
    const bytesPerPixel = !isBasis ? 4 : compression === 'etc1s' && layout !== ImageLayout.RGBA ? 0.5 : 1;
    const gpuBytes = Math.round(width * height * bytesPerPixel * (isBasis && levels === 1 ? 1 : 4 / 3));
    return {
      width,
      height,
      format: isBasis ? compression : format.toLowerCase(),
      bytes: file.length,
      gpuBytes,
    };
  } catch {
    // Such an image is passed on, unless a slot needs it, and then baking says what is wrong.
    return { width: 0, height: 0, format: 'unknown', bytes: file.length, gpuBytes: 0 };
  }
}

export async function describeTextures(
  session: ImageSession,
  file: string,
  bytes: Uint8Array,
  { allowOutsideFiles }: ModelAccess,
): Promise<ModelInfo> {
  const container = readContainer(bytes);
  // It refuses what may not be read.
  listFiles(container.json, file, allowOutsideFiles);
  const { json, images } = await loadModel(file, container, readInput);
  return {
    format: isGlb(bytes) ? 'GLB' : 'glTF',
    extensions: json.extensionsUsed ?? [],
    textures: listUses(json).map((uses, i) => ({
      name: nameOf(json, i),
      slots: slotsOf(uses),
      ...describeImage(session, images[i]!),
    })),
  };
}

export async function convertTextures(session: ImageSession, request: ModelRequest): Promise<ConvertedModel> {
  const settings = settingsOf(request.treatment);
  const model = await loadModel(request.file, readContainer(request.bytes), request.read);
  const { json, images } = model;
  requireMovable(json);
  const found = listUses(json).map((uses, index) => {
    const name = nameOf(json, index);
    const before = describeImage(session, images[index]!);
    return {
      index,
      name,
      before,
      label: `texture ${JSON.stringify(name)}`,
      file: images[index]!,
      uses,
      canSplit: true,
    };
  });
  // An image in a buffer must state its type.
  for (const { index, before } of found) {
    if (before.format !== 'unknown')
      json.images![index]!.mimeType ??= `image/${before.format.replace(/uastc|etc1s/, 'ktx2')}`;
  }
  const wanted = found.filter(({ uses }) => uses.length > 0 && uses.every(({ isKnown }) => isKnown));
  const results = await bakeImages(session, wanted, settings);
  const baked = new Map(wanted.map(({ index }, i) => [index, results[i]!]));

  const textures = found.flatMap(({ index, name, before, uses }): ConvertedTexture[] => {
    const files = baked.get(index) ?? [];
    replaceImage(model, index, files);
    if (files.length === 0)
      return [{ name, slots: slotsOf(uses), before, after: describeImage(session, images[index]!) }];
    return files.map((each) => ({
      name,
      slots: slotsOf(each.uses),
      before,
      after: describeImage(session, each.data),
    }));
  });
  const warnings = wanted.flatMap(({ label }, i) =>
    results[i]!.flatMap((each) => each.warnings).map(({ code, message }) => ({
      code,
      message: `${label}: ${message}`,
    })),
  );
  declareExtensions(json);
  const stem = request.output === '-' ? undefined : parse(request.output).name;
  return {
    ...(request.extension === '.glb' ? writeAsGlb(model) : writeAsGltf(model, stem)),
    warnings,
    textures,
  };
}
