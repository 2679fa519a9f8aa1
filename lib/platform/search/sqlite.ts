import type { Database, Sqlite3Static, SqlValue } from '@sqlite.org/sqlite-wasm';
import { LRUCache } from 'lru-cache';
import { lazy } from '../aws/environment.js';

/** A database that never changes. `read` gives undefined for bytes that are not at hand. */
export interface DatabaseFile {
  name: string;
  size: number;
  read(offset: number, length: number): Uint8Array | undefined;
}

const VFS = 'segments';

/** The file of the statement that is running. SQLite calls back synchronously, so there is only ever one. */
let current: DatabaseFile | undefined;

function installFileSystem({ capi, wasm, vfs }: Sqlite3Static): void {
  const OK = 0;
  const io = new capi.sqlite3_io_methods();
  Object.assign(io, { $iVersion: 1 });
  const system = new capi.sqlite3_vfs();
  Object.assign(system, { $iVersion: 1, $szOsFile: 8, $mxPathname: 512 });
  vfs.installVfs({
    io: {
      struct: io,
      methods: {
        xRead(_file, target, length, offset) {
          const bytes = current?.read(Number(offset), length);
          if (bytes?.length !== length) return capi.SQLITE_IOERR_READ;
          wasm.heap8u().set(bytes, target);
          return OK;
        },
        xFileSize: (_file, size) => (wasm.poke(size, current?.size ?? 0, 'i64'), OK),
        xDeviceCharacteristics: () => capi.SQLITE_IOCAP_IMMUTABLE,
        xFileControl: () => capi.SQLITE_NOTFOUND,
        xClose: () => OK,
      },
    },
    vfs: {
      struct: system,
      name: VFS,
      methods: {
        xOpen(_system, _name, file, flags, flagsOut) {
          wasm.pokePtr(file, io.pointer);
          if (flagsOut) wasm.poke32(flagsOut, flags);
          return OK;
        },
        xFullPathname: (_system, name, length, target) => (wasm.cstrncpy(target, name, length), OK),
        xAccess: (_system, _name, _flags, exists) => (wasm.poke32(exists, 0), OK),
      },
    },
  });
}

/** It is imported on demand, so that a request which does not search does not pay for it. */
export const loadSqlite = lazy(async (): Promise<Sqlite3Static> => {
  const sqlite = await (await import('@sqlite.org/sqlite-wasm')).default();
  installFileSystem(sqlite);
  // It would log every statement that stops for lack of a block.
  Object.assign(sqlite.config, { warn: () => undefined });
  return sqlite;
});

const connections = new LRUCache<string, Database>({ max: 64, dispose: (db) => db.close() });

/** The first value that a statement gives. It throws where `file` could not supply a byte. */
export function selectValue(
  { oo1 }: Sqlite3Static,
  file: DatabaseFile,
  sql: string,
  values: SqlValue[],
): SqlValue | undefined {
  current = file;
  try {
    let db = connections.get(file.name);
    if (!db) {
      db = new oo1.DB({ filename: file.name, flags: 'r', vfs: VFS });
      connections.set(file.name, db);
      // The blocks are cached already.
      db.exec('PRAGMA cache_size = -256');
    }
    return db.selectValue(sql, values);
  } finally {
    current = undefined;
  }
}
