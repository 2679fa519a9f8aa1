import type { ChildProcess } from 'node:child_process';
import { readSync, writeSync } from 'node:fs';
import type { Duplex } from 'node:stream';
import type { Range } from '../kind/source.js';

// PDFium asks for bytes and cannot wait for a message. So the process has a pipe of its own, on which it
// writes a range as two numbers, and blocks until it has read a length and so many bytes.

const PIPE = 4;

function readExactly(length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  for (let at = 0; at < length;) {
    const count = readSync(PIPE, bytes, at, length - at, null);
    // The function has ended.
    if (count === 0) process.kill(process.pid, 'SIGKILL');
    at += count;
  }
  return bytes;
}

/** In the inspector process. */
export function fetchNow(range: Range): Buffer {
  writeSync(PIPE, Float64Array.from(range));
  const length = readExactly(4).readUInt32LE();
  if (length === 0) throw new Error('The function has stopped this job.');
  return readExactly(length);
}

// Node makes a socket of each further pipe.
export const pipeTo = (child: ChildProcess): Duplex & { unref(): void } =>
  child.stdio[PIPE] as Duplex & { unref(): void };

/** In the function. `answer` gives undefined to refuse. The result stops the serving. */
export function serveBlockingReads(
  child: ChildProcess,
  answer: (range: Range) => Promise<Buffer | undefined>,
): () => void {
  const pipe = pipeTo(child);
  // A write of 16 bytes to a pipe is never split, and the process waits after each.
  const onData = (asked: Buffer): void =>
    void answer([asked.readDoubleLE(0), asked.readDoubleLE(8)]).then((bytes = Buffer.alloc(0)) => {
      pipe.write(new Uint8Array(Uint32Array.of(bytes.length).buffer));
      pipe.write(bytes);
    });
  pipe.on('data', onData);
  return () => pipe.off('data', onData);
}
