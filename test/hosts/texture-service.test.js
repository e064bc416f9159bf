const { once } = require('node:events');
const http = require('node:http');
const { buffer } = require('node:stream/consumers');
const { setTimeout } = require('node:timers/promises');
const { ImageSession, material } = require('texelkit');
const { createTextureService } = require('../../examples/texture-service');
const { LONG_JOB_SIDE, noise } = require('../async/support/work');

const ORANGE = { r: 1, g: 0.2, b: 0, a: 1 };
const SLOW = '/convert?format=dds&compression=bc7&width=' + 2 * LONG_JOB_SIDE;
let server;
let session;
let island;
let noiseFile;

beforeAll(() => {
  const image = material.createImageFromDefinition({ width: 64, height: 32 });
  material.fillImageWithColor(image, ORANGE, 16, 8, 32, 16);
  island = material.exportImageToData(image, 'png');
  noiseFile = material.exportImageToData(noise(material, 512), 'tga');
});

async function serve(options) {
  session = new ImageSession({ maxPixels: 2 ** 24 });
  server = createTextureService({ session, ...options }).listen(0, '127.0.0.1');
  await once(server, 'listening');
}

afterEach(() => {
  server.closeAllConnections();
  return once(server.close(), 'close');
});

const send = (path, body, method = 'POST') =>
  http.request({ host: '127.0.0.1', port: server.address().port, path, method, agent: false }).end(body);

async function ask(...request) {
  const [response] = await once(send(...request), 'response');
  return {
    status: response.statusCode,
    type: response.headers['content-type'],
    body: await buffer(response),
  };
}

async function untilImages(count) {
  for (let i = 0; i < 2000 && session.getAllImages().length !== count; i++) await setTimeout(5);
  expect(session.getAllImages()).toHaveLength(count);
}

test('pads, resizes and converts', async () => {
  await serve();
  const { status, type, body } = await ask('/convert?pad=32&width=32', island);
  expect([status, type]).toEqual([200, 'image/png']);
  const result = material.createImageFromData(body);
  expect(material.getImageSize(result)).toEqual({ width: 32, height: 16 });
  expect(material.getImagePixelColor(result, 16, 8)).toEqual(ORANGE);
  expect(material.getImagePixelColor(result, 0, 0)).toEqual({ ...ORANGE, a: 0 });
});

test('gives each of many requests at once its own answer, and keeps no image', async () => {
  await serve();
  const heights = Array.from({ length: 20 }, (_, i) => i + 1);
  const answers = await Promise.all(
    heights.map((height) => ask(`/convert?format=webp&height=${height}`, island)),
  );
  expect(answers.map(({ body }) => material.readImageInfo(body).height)).toEqual(heights);
  expect(session.getAllImages()).toEqual([]);
});

test('answers bad requests with their status, and goes on', async () => {
  await serve({ maxFileBytes: 10_000 });
  for (const [status, ...request] of [
    [404, '/elsewhere', island],
    [405, '/convert', undefined, 'GET'],
    [400, '/convert?width=wide', island],
    [400, '/convert?format=constructor', island],
    [400, '/convert?colour=1', island],
    [400, '/convert?quality=101', island],
    [413, '/convert?width=99999', island],
    [413, '/convert', Buffer.alloc(10_001)],
    [415, '/convert', 'no image'],
    [422, '/convert', island.subarray(0, 70)],
  ]) {
    const { body, ...answer } = await ask(...request);
    expect([request[0], answer]).toEqual([request[0], { status, type: 'application/json' }]);
    expect(JSON.parse(body).message).toMatch(/\w/);
  }
  expect((await ask('/convert', island)).status).toBe(200);
  expect(session.getAllImages()).toEqual([]);
});

test('turns requests away when it is full, and drops the work of a client that has gone', async () => {
  await serve({ maxRequests: 1 });
  const leaving = send(SLOW, noiseFile).on('error', () => {});
  await untilImages(1);
  expect((await ask('/convert', island)).status).toBe(503);
  leaving.destroy();
  await untilImages(0);
  expect((await ask('/convert', island)).status).toBe(200);
});

test('gives up on work that takes too long', async () => {
  await serve({ timeoutMilliseconds: 30 });
  expect((await ask(SLOW, noiseFile)).status).toBe(504);
  expect(session.getAllImages()).toEqual([]);
});
