// A small HTTP service that pads, resizes and converts textures.
//
//   node examples/texture-service.js [PORT]
//   curl --data-binary @leaf.png 'http://127.0.0.1:8080/convert?pad=16&width=512&format=webp' -o leaf.webp
const http = require('node:http');
const { ImageError, ImageSession } = require('texelkit');

const MEDIA_TYPES = new Map([
  ['png', 'image/png'],
  ['jpg', 'image/jpeg'],
  ['webp', 'image/webp'],
  ['avif', 'image/avif'],
  ['exr', 'image/x-exr'],
  ['ktx2', 'image/ktx2'],
  ['dds', 'image/vnd-ms.dds'],
]);

const STATUS_OF_CODE = {
  INVALID_ARGUMENT: 400,
  LIMIT_EXCEEDED: 413,
  UNSUPPORTED_FORMAT: 415,
  DECODE_FAILED: 422,
  OUT_OF_MEMORY: 503,
  ABORTED: 504,
};

class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

function readQuery(request) {
  const [path, search] = request.url.split('?');
  if (path !== '/convert') throw new Refusal(404, 'the only path is /convert');
  if (request.method !== 'POST') throw new Refusal(405, 'expected POST, with an image file as the body');
  const { format = 'png', compression, ...rest } = Object.fromEntries(new URLSearchParams(search));
  if (!MEDIA_TYPES.has(format)) throw new Refusal(400, `format must be one of ${[...MEDIA_TYPES.keys()]}`);
  const query = { format, compression };
  for (const [name, text] of Object.entries(rest)) {
    if (!['width', 'height', 'pad', 'quality'].includes(name))
      throw new Refusal(400, `unknown parameter ${name}`);
    if (!/^[1-9]\d{0,5}$/.test(text)) throw new Refusal(400, `${name} must be a positive whole number`);
    query[name] = Number(text);
  }
  return query;
}

async function readBody(request, maxLength) {
  const chunks = [];
  let length = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    length += chunk.length;
    if (length > maxLength) throw new Refusal(413, `the file must have at most ${maxLength} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function convert(session, signal, file, { format, compression, quality, pad, width, height }) {
  const texels = session.async.with({ signal });
  const image = await texels.createImageFromData(file);
  try {
    if (pad) await texels.fillUnusedPixels(image, 'transparent', pad, 0, true, { keepAlpha: true });
    if (width || height) {
      const size = session.getImageSize(image);
      const scale = width ? width / size.width : height / size.height;
      const scaled = (side) => Math.max(1, Math.round(side * scale));
      await texels.resizeImage(image, width ?? scaled(size.width), height ?? scaled(size.height));
    }
    return await texels.exportImageToData(image, format, { compression, quality });
  } finally {
    // Not through `texels`: its signal may have fired, and the image must go all the same.
    await session.async.deleteImage(image);
  }
}

function sendError(response, error) {
  const status = error instanceof ImageError ? STATUS_OF_CODE[error.code] : error.status;
  if (!status) console.error(error);
  response.writeHead(status ?? 500, {
    'content-type': 'application/json',
    'x-content-type-options': 'nosniff',
  });
  response.end(JSON.stringify(status ? { code: error.code, message: error.message } : { message: 'failed' }));
}

/** One session serves all requests, so that its threads and limits hold for the service as a whole. */
function createTextureService({
  session = new ImageSession({ maxPixels: 8192 ** 2, maxBytes: 2 ** 31 }),
  maxFileBytes = 64 * 2 ** 20,
  maxRequests = 32,
  timeoutMilliseconds = 30_000,
} = {}) {
  let requests = 0;
  const server = http.createServer({ requestTimeout: 60_000 }, async (request, response) => {
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), timeoutMilliseconds);
    response.on('close', () => controller.abort());
    try {
      if (++requests > maxRequests) throw new Refusal(503, 'too many requests at once; try again');
      const query = readQuery(request);
      const result = await convert(session, controller.signal, await readBody(request, maxFileBytes), query);
      response.writeHead(200, { 'content-type': MEDIA_TYPES.get(query.format) }).end(result);
    } catch (error) {
      request.resume();
      if (!response.destroyed) sendError(response, error);
    } finally {
      clearTimeout(timer);
      requests--;
    }
  });
  return server.on('close', () => session.dispose());
}

if (require.main === module) {
  const server = createTextureService().listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () =>
    console.log(`POST an image to http://127.0.0.1:${server.address().port}/convert?width=512&format=webp`),
  );
}

module.exports = { createTextureService };
