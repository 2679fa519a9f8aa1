import { expect, test } from '@jest/globals';
import { BLOCKS } from '../../support/manual.js';
import { typeErrorsIn } from '../../support/type-check.js';

/** What the manual's fragments take for granted. */
const GIVEN = `
  import type * as client from 'stowage-client';
  import type * as react from 'stowage-client/react';
  import type * as server from 'stowage-client/server';

  declare global {
    const createClient: typeof client.createClient;
    const filter: typeof client.filter;
    const mintToken: typeof server.mintToken;
    const Picture: typeof react.Picture;
    const UploadButton: typeof react.UploadButton;
    const useFiles: typeof react.useFiles;
    const useUpload: typeof react.useUpload;

    const stowage: client.Stowage, admin: client.Stowage;
    const project: client.Stowage & { id: string };
    const file: client.StowageFile;
    const secret: string, tag: string, text: string;
    const user: { id: string }, customer: { id: string }, ticket: { id: number };
    const picked: File, data: Blob, input: HTMLInputElement;
    function userOf(request: Request): Promise<{ id: string; team: string } | null>;
    function attach(id: string): Promise<void>;
    function save(id: string): void;
    function onUploaded(file: client.StowageFile): void;
    function FileIcon(): null;
  }
`;

/** A block that starts with a file's name is compiled in a real application, by test/package. */
const isWholeFile = (code) => /^\/\/ [\w/.]+\.tsx?\n/.test(code);

test("the manual's TypeScript compiles against the client's types", () => {
  const sources = BLOCKS.filter(
    ({ language, code }) => /^tsx?$/.test(language) && !isWholeFile(code),
  ).map(({ name, language, code }) => [`${name.replace(/\W+/g, '-')}.${language}`, code]);
  expect(sources).not.toEqual([]);
  expect(typeErrorsIn({ 'given.ts': GIVEN, ...Object.fromEntries(sources) })).toEqual([]);
});
