import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request, type IncomingMessage, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

/** Serves on a free loopback port, without keeping the process alive. */
export async function listen(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1').unref();
  server.on('connection', (socket) => socket.unref());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** How a server takes ranges: all of them, none, only those from the start, or at most 100 kB at a time. */
export type Ranges = 'all' | 'none' | 'ignores suffix' | 'refuses suffix' | 'capped';

export const webServer = (...settings: Parameters<typeof fileServer>) => listen(fileServer(...settings));

/** Serves the files in a map, by their decoded paths. */
export function fileServer(files: Map<string, Uint8Array>, ranges: Ranges = 'all', headers = {}): RequestListener {
  const etags = new WeakMap<Uint8Array, string>();
  return ({ url, headers: { range } }, response) => {
    const bytes = files.get(decodeURIComponent(url!.split('?')[0]));
    if (bytes === undefined) return response.writeHead(404, headers).end();
    if (!etags.has(bytes)) etags.set(bytes, `"${createHash('md5').update(bytes).digest('hex')}"`);
    const common = { ...headers, etag: etags.get(bytes), ...(ranges !== 'none' && { 'accept-ranges': 'bytes' }) };
    const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(range ?? '') ?? [];
    if (first === '' && ranges === 'refuses suffix') return response.writeHead(400).end();
    if (first === undefined || ranges === 'none' || (first === '' && ranges === 'ignores suffix')) {
      return response.writeHead(200, { ...common, 'content-length': bytes.length }).end(bytes);
    }
    const start = first === '' ? Math.max(bytes.length - Number(last), 0) : Number(first);
    const wanted = first === '' || last === '' ? bytes.length : Math.min(Number(last) + 1, bytes.length);
    const end = ranges === 'capped' ? Math.min(wanted, start + 100_000) : wanted;
    if (start >= end) return response.writeHead(416, common).end();
    const place = { 'content-range': `bytes ${start}-${end - 1}/${bytes.length}`, 'content-length': end - start };
    response.writeHead(206, { ...common, ...place }).end(bytes.subarray(start, end));
  };
}

/**
 * What the proxy does in place of passing a request on: answer by itself, drop the connection, never answer, send half
 * of the answer and then drop or stall, or pass the request on and lose the answer.
 */
export type Fault =
  { status: number; headers?: Record<string, string>; body?: string } | 'drop' | 'stall' | 'cut' | 'trickle' | 'lose';

export interface Proxy {
  origin: string;
  fault?: (request: IncomingMessage) => Fault | undefined | false | Promise<Fault | undefined>;
  /** Each request so far, with the bytes of its answer. */
  log: { method: string; url: string; headers: IncomingMessage['headers']; bytes: number }[];
  mostAtOnce: number;
  reset(): void;
}

export async function proxyTo(upstream: string): Promise<Proxy> {
  let atOnce = 0;
  const proxy: Proxy = {
    log: [],
    mostAtOnce: 0,
    reset: () => void Object.assign(proxy, { fault: undefined, log: [], mostAtOnce: 0 }),
    origin: await listen(async (incoming, response) => {
      const { method, url, headers } = incoming as Required<IncomingMessage>;
      const entry = { method, url, headers, bytes: 0 };
      proxy.log.push(entry);
      proxy.mostAtOnce = Math.max(proxy.mostAtOnce, ++atOnce);
      response.on('close', () => atOnce--);
      const body = await buffer(incoming).catch(() => undefined);
      const fault = body === undefined ? 'drop' : await proxy.fault?.(incoming);
      if (fault === 'stall') return;
      if (fault === 'drop') return void response.destroy();
      if (typeof fault === 'object') return void response.writeHead(fault.status, fault.headers).end(fault.body);
      const passed = Object.fromEntries(Object.entries(headers).filter(([name]) => name !== 'expect'));
      const [answer] = await once(
        request(upstream, { path: url, method, headers: passed, agent: false }).end(body),
        'response',
      );
      const bytes = await buffer(answer);
      entry.bytes = bytes.length;
      if (fault === 'lose') return void response.destroy();
      response.writeHead(answer.statusCode, answer.headers);
      if (!fault) response.end(bytes);
      else response.write(bytes.subarray(0, bytes.length >> 1), () => fault === 'cut' && response.destroy());
    }),
  };
  return proxy;
}

/** A fault for the first few requests that pass a test. */
export function times(count: number, fault: Fault, test: (request: IncomingMessage) => unknown = () => true) {
  return (request: IncomingMessage) => (test(request) && count-- > 0 ? fault : undefined);
}
