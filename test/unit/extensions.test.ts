import { describe, expect, test } from '@jest/globals';
import { fileTypeFromBuffer, supportedExtensions } from 'file-type';
import { accepts, mayAccept } from '../../lib/rules/policy/accept.js';
import { EXE, HTML, starting } from '../support/documents.js';
import { identityOf } from '../support/identity.js';
import { SMALLEST } from '../support/signatures.js';

const PROGRAMS = {
  exe: EXE,
  elf: starting('\x7fELF\x02\x01'),
  macho: starting('\xcf\xfa\xed\xfe'),
};
/** The detector finds these by details that the smallest file lacks. */
const FOUND_AS = { nef: 'tif', '3mf': 'zip', 'tar.gz': 'gz' };

describe.each([...supportedExtensions])('a policy that accepts .%s', (extension) => {
  const [name, accept] = [`a.${extension}`, [`.${extension.toLowerCase()}`]];
  const takes = async (content) => accepts(accept, await identityOf(name, [Buffer.from(content)]));

  test('takes a real file of it', async () => {
    const content = SMALLEST.get(extension);
    const { ext, mime } = await fileTypeFromBuffer(content);
    expect(ext).toBe(FOUND_AS[extension] ?? extension);
    expect([mayAccept(accept, { name, type: mime }), await takes(content)]).toEqual([true, true]);
  });

  test('takes no program or page under that name', async () => {
    const disguised = { ...PROGRAMS, html: HTML, sh: '#!/bin/sh\nrm -r a\n' };
    delete disguised[extension];
    for (const [what, content] of Object.entries(disguised))
      expect([what, await takes(content)]).toEqual([what, false]);
  });
});
