import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** Sees each piece of traffic before it is passed on. `'drop'` loses the piece; `'cut'` also breaks every connection. */
export type Rule = (data: Buffer) => 'cut' | 'drop' | undefined;

/** A loopback relay in front of the test server, for breaking connections at a chosen byte. */
export class Proxy {
  onRequest: Rule | undefined;
  onResponse: Rule | undefined;
  /** While true, new connections are broken at once. */
  isDown = false;
  /** While true, new connections are accepted and never answered. */
  isSilent = false;
  cuts = 0;
  responseBytes = 0;
  private readonly sent: Buffer[] = [];
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer((client) => this.relay(client));

  private constructor(private readonly targetPort: number) {}

  static async before(url: string): Promise<Proxy> {
    const proxy = new Proxy(Number(new URL(url).port));
    await once(proxy.server.listen(0, '127.0.0.1'), 'listening');
    return proxy;
  }

  get url(): string {
    return `sc://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  /** How often the client has put this text on the wire, whether or not it got through. */
  timesSent(text: string): number {
    return Buffer.concat(this.sent).toString('latin1').split(text).length - 1;
  }

  cut(): void {
    this.cuts++;
    for (const socket of this.sockets) socket.destroy();
  }

  async close(): Promise<void> {
    this.cut();
    await once(this.server.close(), 'close');
  }

  private relay(client: Socket): void {
    if (this.isDown) return void client.destroy();
    if (this.isSilent) return void this.sockets.add(client);
    const server = connect(this.targetPort, '127.0.0.1');
    this.pass(client, server, (data) => {
      this.sent.push(data);
      return this.onRequest?.(data);
    });
    this.pass(server, client, (data) => {
      this.responseBytes += data.length;
      return this.onResponse?.(data);
    });
  }

  private pass(from: Socket, to: Socket, rule: Rule): void {
    this.sockets.add(from.setNoDelay());
    from.on('data', (data) => {
      const verdict = rule(data);
      if (verdict === 'cut') this.cut();
      else if (verdict !== 'drop') to.write(data);
    });
    from.on('error', () => {});
    from.on('close', () => {
      this.sockets.delete(from);
      to.destroy();
    });
  }
}

/** Cuts at the first piece that has this text. */
export function cutAt(text: string): Rule {
  let hasCut = false;
  return (data) => {
    if (hasCut || !data.includes(text)) return undefined;
    hasCut = true;
    return 'cut';
  };
}

/** Cuts each time this many more bytes have passed. */
export function cutEvery(bytes: number, times: number): Rule {
  let passed = 0;
  return (data) => {
    passed += data.length;
    if (passed < bytes || times === 0) return undefined;
    [passed, times] = [0, times - 1];
    return 'cut';
  };
}
