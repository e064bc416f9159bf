// A page with three.js in headless Chromium, which is taken from CHROMIUM, or else from the PATH.
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { chromium } from 'playwright-core';

function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];
  const folders = (process.env.PATH ?? '').split(delimiter);
  const candidates = folders.flatMap((folder) => names.map((name) => join(folder, name)));
  const path = process.env.CHROMIUM ?? candidates.find((candidate) => existsSync(candidate));
  if (!path) throw new Error('Chromium is not on the PATH; install it, or set CHROMIUM to its path');
  return path;
}

/** Serves the page, three.js and `files`, on loopback. */
async function serve(html, files) {
  const three = new URL('..', import.meta.resolve('three'));
  const read = (path) => {
    if (path === '/') return readFileSync(html);
    if (!/^\/three(\/\w[\w.-]*)+\.(js|wasm)$/.test(path)) return files.get(path);
    const file = new URL(path.slice('/three/'.length), three);
    return existsSync(file) ? readFileSync(file) : undefined;
  };
  const types = { '': 'text/html', '.js': 'text/javascript' };
  const server = createServer(({ url }, response) => {
    const body = read(url);
    response.writeHead(body ? 200 : 404, {
      'content-type': types[extname(url)] ?? 'application/octet-stream',
    });
    response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/**
 * Opens the file `html`, and calls `use(page, files)`. The page can fetch what is put into the map `files`, by its
 * path. An error in the page fails the process.
 */
export async function withPage(html, use) {
  const files = new Map();
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-quic'],
  });
  const server = await serve(html, files);
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 680 } });
    const complain = (text) => {
      console.log(`FAIL in the page: ${text}`);
      process.exitCode = 1;
    };
    page.on('pageerror', (error) => complain(error.message));
    page.on('console', (message) => message.type() === 'error' && complain(message.text()));
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    await use(page, files);
  } finally {
    await browser.close();
    server.close();
  }
}
