// Starts a Spark Connect server for the specs and samples. Run directly, it serves until it is interrupted.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { hasPython, pythonWith } from './python';
import { commandFor, javaTool, LOOPBACK, type Command } from './spark-commands';
import { canGetJars } from './spark-jars';
import { DEFAULT_SERVER, RELEASES, serverNamed, variableFor, type Release, type ServerName } from './spark-releases';

const START_TIMEOUT_MS = 300_000;
const STARTED = /Spark Connect server started at: .*:(\d+)/;

export interface SparkServer {
  /** The connection string, `sc://127.0.0.1:<port>`. */
  readonly url: string;
  /** Ends the server and removes its files. That also happens when this process ends, however it ends. */
  stop(): Promise<void>;
}

/** What this machine lacks to run the server, or undefined when it lacks nothing. */
export function missingForSpark(name: ServerName = DEFAULT_SERVER): string | undefined {
  const { launcher, jars = [] }: Release = RELEASES[name];
  const has = (tool: 'java' | 'javac'): boolean => spawnSync(javaTool(tool), ['-version']).status === 0;
  if (launcher === 'spark' && !has('java')) return 'Java 17 or 21';
  if (launcher === 'loopback' && !has('javac')) return 'a JDK of Java 17';
  if (!canGetJars(jars)) return 'Maven';
  return hasPython() ? undefined : 'Python 3.10 or later, with venv';
}

/** The path of a Python that has the server's pinned packages. Installs them on first use. */
export function sparkPython(name: ServerName = DEFAULT_SERVER): string {
  return pythonWith(RELEASES[name].folder, RELEASES[name].packages);
}

/** Starts a server on a free loopback port, and installs it first if need be. It does not keep this process alive. */
export async function startSparkServer(name: ServerName = DEFAULT_SERVER): Promise<SparkServer> {
  const missing = missingForSpark(name);
  if (missing) throw new Error(`${RELEASES[name].title} needs ${missing}.`);
  const python = sparkPython(name);
  const scratch = mkdtempSync(join(tmpdir(), 'rowcast-spark-'));
  try {
    return await supervise(python, scratch, commandFor(RELEASES[name], python, scratch));
  } catch (error) {
    rmSync(scratch, { recursive: true, force: true });
    throw error;
  }
}

async function supervise(python: string, scratch: string, { args, env }: Command): Promise<SparkServer> {
  const supervisor = spawn(python, [join(__dirname, 'spark-supervisor.py'), scratch, ...args], {
    env: { ...process.env, ...env, SPARK_REMOTE: undefined },
    stdio: ['pipe', 'ignore', 'pipe'],
    // Out of reach of Ctrl-C, which would end the supervisor before it has cleaned up.
    detached: true,
  });
  const closed = new Promise((resolve) => supervisor.once('close', resolve));
  const stop = async (): Promise<void> => {
    supervisor.ref();
    supervisor.stdin.end();
    await closed;
  };

  const timer = setTimeout(stop, START_TIMEOUT_MS);
  const port = await portIn(supervisor.stderr).finally(() => clearTimeout(timer));
  for (const handle of [supervisor, supervisor.stdin as Socket, supervisor.stderr as Socket]) handle.unref();
  return { url: `sc://${LOOPBACK}:${port}`, stop };
}

async function portIn(log: NodeJS.ReadableStream): Promise<string> {
  const lines: string[] = [];
  let port: string | undefined;
  for await (const line of createInterface({ input: log })) {
    port = STARTED.exec(line)?.[1];
    if (port) break;
    lines.push(line);
  }
  if (!port) throw new Error(`The server did not start:\n${lines.join('\n')}`);
  // A server whose log nobody reads would stall.
  log.resume();
  return port;
}

async function serve(name: ServerName): Promise<void> {
  const { url } = await startSparkServer(name);
  console.log(`${RELEASES[name].title} is at ${url} (process ${process.pid}). Press Ctrl-C to stop it.`);
  console.log(`For programs: SPARK_REMOTE=${url}\nFor the specs: ${variableFor(name)}=${url}`);
  setInterval(() => {}, 2 ** 30);
}

async function main([name = DEFAULT_SERVER]: string[]): Promise<void> {
  try {
    await serve(serverNamed(name));
  } catch (error) {
    console.error((error as Error).message);
    process.exitCode = 1;
  }
}

if (require.main === module) void main(process.argv.slice(2));
